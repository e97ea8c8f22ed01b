using System.Buffers;

namespace Espalier.Formats.Treebanks;

/// <summary>The graphs of the SDP shared tasks. The format of 2015 adds a header and a column of frames.</summary>
internal sealed class SdpFormat(string name, string storedName, params string[] extensions)
    : TreebankFormat(name, storedName, extensions)
{
    public static CorpusFormat Of2014 { get; } = new SdpFormat("sdp2014", "Sdp2014");

    public static CorpusFormat Of2015 { get; } = new SdpFormat("sdp2015", "Sdp2015", "SDP");

    public override bool IsSdp => true;

    private bool HasFrames => this == Of2015;

    public override Evidence Detect(FormatSample sample) => sample.First.Rows switch
    {
        _ when HasFrames => sample.First.Comments.Exists(line => line.StartsWith("#SDP 2015", StringComparison.Ordinal))
            ? Evidence.Header
            : Evidence.None,
        [[_, _, _, _, "+" or "-", "+" or "-", ..], ..] when sample.Named is not Conll2009Format => Evidence.CellValues,
        [{ Length: 4 }, ..] when sample.First.Comments.Count > 0 && sample.Named is not ConllUFormat =>
            Evidence.CellValues,
        _ => Evidence.None,
    };

    public override RowParser CreateRowParser(string input, PlusColumns? columns, Annotation annotation) =>
        new SdpRowParser(input, HasFrames, annotation);

    public override ReadOnlySpan<byte> Header(PlusColumns? columns = null) => HasFrames ? "#SDP 2015\n"u8 : default;

    /// <summary>Needs the arcs ordered by dependent and then by head, and every head among the predicates.</summary>
    public override void WriteRows(Sentence sentence, IBufferWriter<byte> output)
    {
        List<GraphArc> arcs = sentence.Arcs;
        int next = 0;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            bool TakeArc(int head) =>
                next < arcs.Count && arcs[next].Dependent == word && arcs[next].Head == head && ++next > 0;

            output.Write(sentence.Word(word, Column.Id));
            WriteCell(output, sentence.Word(word, Column.Form));
            WriteCell(output, sentence.Word(word, Column.Lemma));
            WriteCell(output, sentence.Word(word, Column.Xpos));
            WriteCell(output, TakeArc(0) ? "+"u8 : "-"u8);
            WriteCell(output, sentence.Predicates.BinarySearch(word) >= 0 ? "+"u8 : "-"u8);
            if (HasFrames)
            {
                WriteCell(output, sentence.Word(word, Column.Misc));
            }

            foreach (int predicate in sentence.Predicates)
            {
                WriteCell(output, TakeArc(predicate) ? sentence[arcs[next - 1].Label] : "_"u8);
            }

            output.Write("\n"u8);
        }

        if (next != arcs.Count)
        {
            throw new InvalidOperationException("The arcs are out of order, or the head of one is no predicate.");
        }
    }

    private static void WriteCell(IBufferWriter<byte> output, ReadOnlySpan<byte> cell)
    {
        output.Write("\t"u8);
        output.Write(cell);
    }
}
