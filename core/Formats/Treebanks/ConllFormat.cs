using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Formats.Treebanks;

/// <summary>The two formats whose ten columns are those of a <see cref="Sentence"/>.</summary>
internal abstract class ConllFormat(string name, string storedName, params string[] extensions)
    : TreebankFormat(name, storedName, extensions)
{
    public sealed override CorpusFormat Layout() => ConllUFormat.Instance;

    public sealed override RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation) =>
        new ConllRowParser(input, annotation);

    [MethodImpl(Hot.Path)]
    public sealed override void WriteRows(Sentence sentence, IBufferWriter<byte> output)
    {
        for (int row = 0; row < sentence.RowCount; row++)
        {
            ReadOnlySpan<Slice> cells = sentence.Cells(row);
            int length = cells.Length;
            foreach (Slice cell in cells)
            {
                length += cell.Length;
            }

            Span<byte> line = output.GetSpan(length + Sentence.Slack);
            int at = 0;
            foreach (Slice cell in cells)
            {
                // Nearly every cell fits in one vector. What is copied past its end is overwritten, or not counted.
                ReadOnlySpan<byte> bytes = sentence.WithSlack(cell);
                Vector256.Create(bytes).CopyTo(line[at..]);
                if (cell.Length > Vector256<byte>.Count)
                {
                    bytes.CopyTo(line[at..]);
                }

                at += cell.Length;
                line[at++] = (byte)'\t';
            }

            line[at - 1] = (byte)'\n';
            output.Advance(length);
        }
    }
}

internal sealed class ConllUFormat() : ConllFormat("conllu", "ConllU", "CONLLU")
{
    public static CorpusFormat Instance { get; } = new ConllUFormat();

    public override bool IsUniversal => true;

    /// <summary>Some UD treebanks name their ten columns, and are CoNLL-U all the same.</summary>
    public override Evidence Detect(FormatSample sample) =>
        PlusColumns.HeaderIn(sample.Head) is not null ? Evidence.Header
        : sample.Named == this || sample.First.Comments.Count > 0 || sample.First.Rows.Exists(Shows) ? Evidence.Syntax
        : Evidence.Default;

    private static bool Shows(string[] cells) => cells.Length == Sentence.ColumnCount
        && (!FirstSentence.IsNumber(cells[0]) || cells[8].Contains(':') || cells[9].Contains('='));
}

internal sealed class ConllXFormat() : ConllFormat("conllx", "ConllX", "CONLLX", "CONLL06", "CONLL07")
{
    public static CorpusFormat Instance { get; } = new ConllXFormat();

    public override Evidence Detect(FormatSample sample) =>
        sample.Named == this || sample.First.Rows.Exists(Shows) ? Evidence.Hint : Evidence.None;

    private static bool Shows(string[] cells) => cells.Length == Sentence.ColumnCount
        && (FirstSentence.IsNumber(cells[8]) || (cells[5] != "_" && !cells[5].Contains('='))
            || (cells[6] == "0" && cells[7] is not ("root" or "_")));
}
