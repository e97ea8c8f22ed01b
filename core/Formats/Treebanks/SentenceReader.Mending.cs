using System.Text;

namespace Espalier.Formats.Treebanks;

/// <summary>The slow path: lines that did not read as a clean sentence are mended, and then read or refused.</summary>
internal sealed partial class SentenceReader
{
    /// <summary>Bounds the memory for lines that never reach a blank one.</summary>
    private const int MostLines = 20 * Limits.SentenceWords;

    private readonly Queue<List<RawLine>> _mended = [];

    /// <summary>The lines of the last sentence, if it was mended.</summary>
    private List<RawLine>? _source;

    /// <summary>False while sentences that had no blank line between them are still to come.</summary>
    public bool IsAtPosition => _mended.Count == 0;

    public override void Reject(Sentence sentence, SentenceException fault) =>
        Reject(_source ?? LinesOf(sentence), OnError == OnError.Stop ? throw Locate(fault) : Locate(fault));

    /// <summary>A zero byte may lie in a comment or an arc's label, which are no cells of a row.</summary>
    private static Finding? FindZeroByte(List<RawLine> lines) =>
        lines.Find(line => line.Original.Contains((byte)0)) is { } zero
            ? new Finding(zero.Number, IsError: true, Finding.ZeroByte)
            : null;

    private void RejectBytes(Sentence sentence, SentenceException fault)
    {
        List<RawLine> lines = _source ?? LinesOf(sentence);
        InputException located = FindZeroByte(lines) is { } zero ? new(Name, zero.Line, zero.Cause) : Locate(fault);
        Reject(lines, OnError == OnError.Stop ? throw located : located);
    }

    private void Reject(List<RawLine> lines, InputException fault) => Report?.Invoke(
        new Finding(fault.Line, IsError: true, fault.Cause)
        {
            Text = [.. lines.SelectMany(line => line.Original.Append((byte)'\n'))],
        });

    private void Warn(long line, string cause)
    {
        if (OnError == OnError.List)
        {
            Report?.Invoke(Finding.Warning(line, cause));
        }
    }

    /// <summary>The lines that the fast path took, which the sentence still holds as they came.</summary>
    private List<RawLine> LinesOf(Sentence sentence)
    {
        var lines = new List<RawLine>();
        ReadOnlySpan<byte> rest = sentence[_leadingLines];
        for (int end; (end = rest.IndexOf((byte)'\n')) >= 0; rest = rest[(end + 1)..])
        {
            lines.Add(new RawLine(_firstLine + lines.Count, rest[..end]));
        }

        _rowLines.ForEach(row => lines.Add(new RawLine(_firstLine + lines.Count, sentence[row])));
        return lines;
    }

    /// <summary>Takes the lines from the one that the fast path did not take, up to the next blank one.</summary>
    private void MendRest(Sentence sentence, ReadOnlySpan<byte> line, InputException? fault)
    {
        List<RawLine> lines = LinesOf(sentence);
        long bytes = lines.Sum(each => (long)each.Original.Length);
        do
        {
            if (Cells.IsBlank(line))
            {
                Mend(lines, Encoding.Latin1.GetString(line));
                return;
            }

            lines.Add(new RawLine(_lines.Count, line));
            if ((bytes += line.Length) > Limits.SentenceBytes || lines.Count > MostLines)
            {
                throw fault ?? TooLong(_lines.Count);
            }
        }
        while (ReadLine(out line));

        Mend(lines, closing: null);
    }

    private void Mend(List<RawLine> lines, string? closing)
    {
        if (closing != "")
        {
            string cause = closing is null ? "the final blank line is missing" : "the blank line holds spaces or tabs";
            Warn(_lines.Count, cause);
        }

        // Without ids, a row that has lost its tabs could not be told from a title.
        bool isMalt = Format is MaltTabFormat;
        bool hasIds = !isMalt && Columns is null or { Places: [(int)Column.Id, ..] };
        LineMender.Mend(lines, closing, _atTop && !isMalt, hasIds, Warn).ForEach(_mended.Enqueue);
    }

    /// <summary>False if the lines hold no sentence, or one that is left out.</summary>
    private bool ReadMended(Sentence sentence)
    {
        List<RawLine> lines = _source = _mended.Dequeue();
        List<Finding> findings = [];
        _rows.Findings = OnError == OnError.List ? findings : null;
        try
        {
            Parse(sentence, lines, findings);
        }
        finally
        {
            _rows.Findings = null;
        }

        // Any other fault of such a sentence is likely a consequence, and its message would not show the byte.
        findings = FindZeroByte(lines) is { } zero ? [zero] : findings;
        Finding? error = findings.Find(finding => finding.IsError);
        if (OnError == OnError.List)
        {
            findings.ForEach(finding => Report?.Invoke(finding));
        }
        else if (error is not null)
        {
            var fault = new InputException(Name, error.Line, error.Cause);
            Reject(lines, OnError == OnError.Skip ? fault : throw fault);
        }

        return error is null && sentence.RowCount > 0;
    }

    private void Parse(Sentence sentence, List<RawLine> lines, List<Finding> findings)
    {
        sentence.Clear(Format);
        var rowLines = new List<long>();
        bool isNumbered = true;
        foreach (RawLine line in lines.TakeWhile(_ => findings.Count == 0 || OnError == OnError.List))
        {
            byte[] bytes = line.Bytes();
            if (sentence.NodeCount >= Limits.SentenceWords)
            {
                findings.Add(new Finding(line.Number, IsError: true, TooLong(line.Number).Cause));
                return;
            }

            if (!_rows.IsComment(bytes))
            {
                rowLines.Add(sentence.Line = line.Number);
                sentence.Line -= sentence.RowCount;
                isNumbered &= AddRow(sentence, line, findings, isNumbered);
            }
            else if (sentence.RowCount > 0)
            {
                findings.Add(new Finding(line.Number, IsError: true, "a comment stands inside a sentence"));
            }
            else if (!IsHeader(bytes))
            {
                sentence.AddComment(bytes);
            }
        }

        if (rowLines.Count == 0 && !sentence.Comments.IsEmpty)
        {
            findings.Add(new Finding(lines[0].Number, IsError: true, NoSentence));
        }
        else if (rowLines.Count > 0 && isNumbered && (findings.Count == 0 || OnError == OnError.List))
        {
            Finish(sentence, rowLines, findings);
        }
    }

    /// <summary>
    /// A bad row gets a stand-in, so that later rows can be checked. False if the sentence as a whole cannot be: the
    /// row's id is in doubt, or the format has columns that the stand-in lacks.
    /// </summary>
    private bool AddRow(Sentence sentence, RawLine line, List<Finding> findings, bool isNumbered)
    {
        int rows = sentence.RowCount;
        try
        {
            _rows.AddRow(sentence, sentence.Store(line.Bytes()));
            return true;
        }
        catch (InputException fault)
        {
            // One missing row would put every later id at fault.
            if (isNumbered || !fault.Cause.StartsWith(RowParser.ExpectedId, StringComparison.Ordinal))
            {
                findings.Add(new Finding(line.Number, IsError: true, fault.Cause));
            }

            RowKind kind = line.Id.Contains('-') ? RowKind.MultiwordToken
                : line.Id.Contains('.') ? RowKind.EmptyNode : RowKind.Word;
            Span<Slice> cells = sentence.RowCount == rows ? sentence.AddRow(kind) : sentence.Cells(rows);
            cells.Fill(Sentence.Underscore);
            cells[(int)Column.Head] = sentence.Store("0"u8);
            return Format is ConllFormat
                && (kind != RowKind.Word || line.Id == FormattableString.Invariant($"{sentence.WordCount}"));
        }
    }

    /// <summary>A misplaced comment shifts the rows after it, so faults come by row and then get lines.</summary>
    private void Finish(Sentence sentence, List<long> rowLines, List<Finding> findings)
    {
        int earlier = findings.Count;
        sentence.Line = 0;
        try
        {
            _rows.Finish(sentence);
        }
        catch (InputException fault)
        {
            findings.Add(new Finding(fault.Line, IsError: true, fault.Cause));
        }

        sentence.Line = rowLines[0];
        for (int index = earlier; index < findings.Count; index++)
        {
            findings[index] = findings[index] with { Line = rowLines[(int)findings[index].Line] };
        }
    }
}
