using System.Buffers;
using System.Text;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>
/// CSV or TSV, as spreadsheets and pandas write them. The header is the first row that names the text column, so a
/// title may stand above it, and it shows the separator, whatever the file is called.
/// </summary>
internal sealed class DelimitedFormat(string name, string storedName, char usualSeparator, params string[] extensions)
    : RecordFormat(name, storedName, extensions)
{
    /// <summary>How far down the header may stand, in lines that are not blank.</summary>
    private const int HeaderLines = 20;

    /// <summary>The lines looked at if the name does not say that the file is a table.</summary>
    private const int UnnamedLines = 5;

    private const string Separators = "\t,;|";

    private static readonly SearchValues<byte> EmptyRowBytes = SearchValues.Create(" \t\r\n,;|\""u8);

    public static CorpusFormat Csv { get; } = new DelimitedFormat("csv", "Csv", ',', "CSV");

    public static CorpusFormat Tsv { get; } = new DelimitedFormat("tsv", "Tsv", '\t', "TSV");

    public override string Description => "a table of text";

    /// <summary>Treebanks are saved under these extensions too, and text under none.</summary>
    public override Evidence Detect(FormatSample sample)
    {
        bool isNamed = sample.Named == this;
        if (!isNamed && (sample.Named is DelimitedFormat or JsonLinesFormat || IsNamedTreebank(sample)))
        {
            return Evidence.None;
        }

        string[] lines = FirstLines(sample.Head, isNamed ? HeaderLines : UnnamedLines);
        int header = Array.FindIndex(lines, line => SeparatorOf(line, sample.TextField) is not null);
        bool isTreebank = sample.First.IsTreebank && !lines.Any(line => !line.StartsWith('#') && HasProse(line));
        if (isTreebank && !(isNamed && header == 0 && !lines[0].Any(char.IsAsciiDigit)))
        {
            return Evidence.None;
        }

        if (header < 0)
        {
            // The reader reports that the header is missing, with the option to give.
            return isNamed ? Evidence.RecordExtension : Evidence.None;
        }

        char separator = SeparatorOf(lines[header], sample.TextField)!.Value;
        return isNamed || ((separator == '\t') == (this == Tsv) && IsTable(lines.AsSpan(header), separator))
            ? Evidence.Records
            : Evidence.None;
    }

    public override RecordParser CreateParser(ReadRequest request) => new DelimitedRecordParser(request);

    protected override IBlockSource OpenBlocks(Stream stream, ReadRequest request) =>
        new Scanner(stream, request, this);

    private static string[] FirstLines(ReadOnlySpan<byte> head, int count)
    {
        var lines = new List<string>();
        head = head[Utf8Text.SkipSpace(head)..];
        foreach (Range range in head.SplitAny("\r\n"u8))
        {
            if (lines.Count == count)
            {
                break;
            }

            if (!IsEmptyRow(head[range]))
            {
                lines.Add(Symbols.Display(head[range]));
            }
        }

        return [.. lines];
    }

    private static bool HasProse(string line) => line.Count('\t'.Equals) < 5
        && line.Split('\t').Any(cell => IsMoreThanAWord(Encoding.UTF8.GetBytes(cell)));

    private static bool IsEmptyRow(ReadOnlySpan<byte> row) => !row.ContainsAnyExcept(EmptyRowBytes);

    private static string[] NamesIn(string line, char separator) =>
        Array.ConvertAll(line.Split(separator), cell => cell.Trim().Trim('"'));

    /// <summary>
    /// Tells a header from a line of prose that lists the word "text". Prose has spaces after its commas, so such a
    /// header must also name the id. The next row must have as many cells, unless quotes may hide some.
    /// </summary>
    private static bool IsTable(ReadOnlySpan<string> lines, char separator)
    {
        string[] names = NamesIn(lines[0], separator);
        bool isSpaced = separator != '\t' && lines[0].Contains($"{separator} ", StringComparison.Ordinal);
        return names.Length > 1 && !names.Any(name => name.Count(' '.Equals) > 2)
            && (!isSpaced || RecordParser.FindColumn(names, InputOptions.DefaultIdField, isId: true) >= 0)
            && lines is [_, var row, ..] && (row.Contains('"') || row.Split(separator).Length == names.Length);
    }

    /// <summary>The separator with which the line has a cell that names the field, or null.</summary>
    private char? SeparatorOf(string line, string field)
    {
        foreach (char separator in usualSeparator + Separators)
        {
            if (RecordParser.FindColumn(NamesIn(line, separator), field) >= 0)
            {
                return separator;
            }
        }

        return null;
    }

    /// <summary>Passes over titles, empty rows, and the header wherever it is repeated, as in joined files.</summary>
    private sealed class Scanner(Stream stream, ReadRequest request, DelimitedFormat format)
        : RecordScanner(stream, request.Name, DelimitedRow.MostBytes)
    {
        private byte[] _headerRow = [];
        private byte[] _firstLine = [];
        private int _titles;

        protected override (int Length, bool IsRecord) Scan(ReadOnlySpan<byte> text, bool isEnd)
        {
            if (text.StartsWith("\uFEFF"u8))
            {
                return (3, false);
            }

            if (Header is null)
            {
                int end = text.IndexOfAny("\r\n"u8) + 1;
                end = end == 0 && isEnd ? text.Length : end;
                TryHeader(text[..end].TrimEnd("\r\n"u8));
                return (end, false);
            }

            int length = DelimitedRow.Scan(text, (byte)Header[0], isEnd).Length;
            ReadOnlySpan<byte> row = text[..length].TrimEnd("\r\n"u8);
            return (length, !IsEmptyRow(row) && !(row.SequenceEqual(_headerRow) && row.Contains((byte)Header[0])));
        }

        protected override void CheckEnd()
        {
            if (Header is null && _titles > 0)
            {
                throw NoHeader();
            }
        }

        private void TryHeader(ReadOnlySpan<byte> line)
        {
            if (IsEmptyRow(line))
            {
                return;
            }

            string names = Symbols.Display(line);
            if (format.SeparatorOf(names, request.Options.TextField) is { } separator)
            {
                (Header, _headerRow) = (separator + names, line.ToArray());
                return;
            }

            _firstLine = _titles == 0 ? line.ToArray() : _firstLine;
            if (++_titles == HeaderLines)
            {
                throw NoHeader();
            }
        }

        private InputException NoHeader() => Fault(
            $"the table has no column '{request.Options.TextField}' (its first row is {Symbols.Quote(_firstLine)}); "
            + "--text-field names another, and a table needs a header",
            line: 1);
    }
}
