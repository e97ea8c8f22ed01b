using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Espalier.Formats.Tables;

/// <summary>Spreads CoNLL-U over the columns of one row group of the <see cref="WordTable"/>.</summary>
internal sealed class WordTableBuilder
{
    private readonly ColumnChunkWriter[] _columns;
    private readonly ColumnChunkWriter? _confidence;
    private readonly (ColumnChunkWriter Rank, ColumnChunkWriter Score)? _ranks;
    private readonly (byte[] Name, byte[] Prefix)[] _documentComments;
    private readonly SurfaceText _text = new();
    private readonly ArrayBufferWriter<byte> _lines = new();

    /// <param name="columns">Empty writers for the table's columns.</param>
    /// <param name="keptFields">The names of the kept fields.</param>
    /// <param name="derived">The columns that the table ends with.</param>
    public WordTableBuilder(ColumnChunkWriter[] columns, IReadOnlyList<string> keptFields, DerivedColumns derived)
    {
        _columns = columns[..^derived.Columns.Length];
        _confidence = derived.HasConfidence ? columns[_columns.Length] : null;
        _ranks = derived.HasRanks ? (columns[^2], columns[^1]) : null;
        _documentComments =
        [
            .. keptFields.Prepend(WordTable.DocumentId).Select(
                name => (Encoding.UTF8.GetBytes(name), Encoding.UTF8.GetBytes(WordTable.CommentPrefix(name)))),
        ];
        Documents = Array.ConvertAll(_documentComments, _ => new DocumentColumn());
    }

    /// <summary><c>doc_id</c> and then the kept fields, which are left for the caller to write.</summary>
    public DocumentColumn[] Documents { get; }

    /// <summary>Adds whole sentences as this product writes them: valid, with one blank line after each.</summary>
    public void Add(ReadOnlySpan<byte> conllu)
    {
        for (int length; !conllu.IsEmpty; conllu = conllu[(length + 1)..])
        {
            length = conllu.IndexOf("\n\n"u8) + 1;
            int commentBytes = 0;
            while (commentBytes < length && conllu[commentBytes] == '#')
            {
                commentBytes += conllu[commentBytes..].IndexOf((byte)'\n') + 1;
            }

            int words = AddRows(conllu[commentBytes..length]);
            AddComments(conllu[..commentBytes], words > 0 ? words : throw NotConllU());
            if (_ranks is var (ranks, scores))
            {
                (int Rank, double Score)? ranked = RankComments.In(conllu[..commentBytes]);
                for (int word = 0; word < words; word++)
                {
                    AddOrNull(ranks, ranked?.Rank);
                    AddOrNull(scores, ranked?.Score);
                }
            }
        }
    }

    private static EspalierException NotConllU() =>
        new("the word table holds only sentences with words, in the ten columns of CoNLL-U");

    private static void AddOrNull(ColumnChunkWriter column, ReadOnlySpan<byte> value)
    {
        if (value.IsEmpty)
        {
            column.AddNull();
        }
        else
        {
            column.Add(value);
        }
    }

    private static void AddOrNull<T>(ColumnChunkWriter column, T? number)
        where T : unmanaged
    {
        if (number is { } value)
        {
            column.Add(value);
        }
        else
        {
            column.AddNull();
        }
    }

    [MethodImpl(Hot.Path)]
    private int AddRows(ReadOnlySpan<byte> rows)
    {
        (ColumnChunkWriter tokens, ColumnChunkWriter emptyNodes) = (_columns[^2], _columns[^1]);
        ReadOnlySpan<byte> token = default;
        int words = 0;
        _text.Clear();
        _lines.ResetWrittenCount();
        for (int length; !rows.IsEmpty; rows = rows[(length + 1)..])
        {
            length = rows.IndexOf((byte)'\n');
            ReadOnlySpan<byte> line = rows[..length];
            int digits = line.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
            switch (digits > 0 ? line[digits] : 0)
            {
                case '-':
                    _text.AddMultiwordToken(token = line);
                    break;
                case '.':
                    _lines.Write(_lines.WrittenCount > 0 ? "\n"u8 : default);
                    _lines.Write(line);
                    break;
                case '\t':
                    // A word's empty nodes are known only when the next word comes.
                    if (words++ > 0)
                    {
                        AddOrNull(emptyNodes, _lines.WrittenSpan);
                        _lines.ResetWrittenCount();
                    }

                    AddWord(words, line[(digits + 1)..]);
                    AddOrNull(tokens, token);
                    token = default;
                    break;
                default:
                    throw NotConllU();
            }
        }

        AddOrNull(emptyNodes, _lines.WrittenSpan);
        return words;
    }

    [MethodImpl(Hot.Path)]
    private void AddWord(int id, ReadOnlySpan<byte> cells)
    {
        _columns[WordTable.FirstWordColumn].Add(id);
        ReadOnlySpan<byte> form = default;
        for (Column column = Column.Form; column <= Column.Misc; column++)
        {
            int length = column == Column.Misc ? cells.Length : cells.IndexOf((byte)'\t');
            ReadOnlySpan<byte> cell = length >= 0 ? cells[..length] : throw NotConllU();
            ColumnChunkWriter writer = _columns[WordTable.FirstWordColumn + (int)column];
            form = column == Column.Form ? cell : form;

            // An underscore is a real form, and the real lemma of that form.
            if (Cells.IsUnset(cell) && (column > Column.Lemma || !Cells.IsUnset(form)))
            {
                writer.AddNull();
            }
            else if (column == Column.Head)
            {
                writer.Add(Cells.Number(cell) is >= 0 and int head ? head : throw new EspalierException(
                    $"HEAD {Symbols.Quote(cell)} is not a number, so the word table cannot hold it"));
            }
            else
            {
                writer.Add(cell);
            }

            cells = column == Column.Misc ? cells : cells[(length + 1)..];
        }

        _text.AddWord(id, form, cells);
        if (_confidence is not null)
        {
            AddOrNull(_confidence, Confidence.In(cells));
        }
    }

    private void AddComments(ReadOnlySpan<byte> comments, int words)
    {
        // The last comment for each column gives its value, and only that one can be replaced by the column's name.
        Span<int> sources = stackalloc int[Documents.Length];
        sources.Fill(-1);
        (int idSource, bool opensDocument) = (-1, false);
        byte[]? sentenceId = null;
        for (int start = 0, length; start < comments.Length; start += length + 1)
        {
            ReadOnlySpan<byte> line = comments.Slice(start, length = comments[start..].IndexOf((byte)'\n'));
            if (line.StartsWith("# sent_id = "u8))
            {
                (idSource, sentenceId) = (start, line["# sent_id = "u8.Length..].ToArray());
            }

            opensDocument |= WordTable.OpensDocument(line);
            for (int column = 0; column < sources.Length; column++)
            {
                sources[column] = line.StartsWith(_documentComments[column].Prefix) ? start : sources[column];
            }
        }

        for (int column = 0; column < sources.Length; column++)
        {
            if (sources[column] >= 0)
            {
                ReadOnlySpan<byte> rest = comments[(sources[column] + _documentComments[column].Prefix.Length)..];
                string written = Encoding.UTF8.GetString(rest[..rest.IndexOf((byte)'\n')]);
                string? value = CommentValue.Unescape(written);
                Documents[column].Set(value ?? written);
                sources[column] = value is null ? -1 : sources[column];
            }
            else if (opensDocument)
            {
                Documents[column].Set(null);
            }

            Documents[column].Extend(words);
        }

        _columns[1].Repeat(sentenceId, words);
        _columns[^3].Add(Abbreviate(comments, idSource, sources));
        _columns[^3].Repeat(null, words - 1);
    }

    /// <summary>The comments, with a name in place of each that the other columns can give back.</summary>
    private ReadOnlySpan<byte> Abbreviate(ReadOnlySpan<byte> comments, int idSource, scoped ReadOnlySpan<int> sources)
    {
        _lines.ResetWrittenCount();
        for (int start = 0, length; start < comments.Length; start += length + 1)
        {
            ReadOnlySpan<byte> line = comments.Slice(start, length = comments[start..].IndexOf((byte)'\n'));
            _lines.Write(start > 0 ? "\n"u8 : default);
            _lines.Write(start == idSource ? "sent_id"u8
                : sources.IndexOf(start) is >= 0 and int column ? _documentComments[column].Name
                : line.StartsWith("# text = "u8) && line["# text = "u8.Length..].SequenceEqual(_text.Text) ? "text"u8
                : line);
        }

        return _lines.WrittenSpan;
    }
}
