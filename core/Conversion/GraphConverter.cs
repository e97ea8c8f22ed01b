using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Conversion;

/// <summary>
/// Between SDP and the columns of CoNLL-U. A top is an arc <c>0:root</c>, a frame is <c>Frame=</c> in MISC, and the
/// graph's id is <c>sent_id</c>.
/// </summary>
internal sealed class GraphConverter(ConversionOptions options, Losses losses)
{
    private readonly ArrayBufferWriter<byte> _cell = new();
    private readonly List<GraphArc> _arcs = [];
    private long _graphs;

    private static ReadOnlySpan<byte> IdKey => "# sent_id = "u8;

    private static ReadOnlySpan<byte> FrameKey => "Frame="u8;

    public void FromSdp(Sentence sentence)
    {
        int idle = sentence.Predicates.Count(word => !sentence.Arcs.Exists(arc => arc.Head == word));
        losses.Drop("PRED of predicates without an arc", "value", idle);
        if (sentence.Comments is [_, not (byte)' ', _, ..] comments && comments.Count((byte)'\n') == 1)
        {
            sentence.ClearComments();
            sentence.AddComment([.. IdKey, .. comments[1..^1]]);
        }

        if (options.Target.IsUniversal)
        {
            WriteDeps(sentence);
            return;
        }

        losses.Drop(sentence, Column.Misc, "frames");
        if (options.Target.IsText)
        {
            losses.Drop("the graphs", "arc", sentence.Arcs.Count);
        }
        else if (sentence.Arcs.Count > 0)
        {
            WriteTree(sentence);
        }
    }

    /// <summary>Leaves the arcs between words, numbered as words, in the order that the writer needs.</summary>
    public void ToSdp(Sentence sentence)
    {
        _arcs.Clear();
        if (sentence.Arcs.Count > 0 && !options.Basic)
        {
            TakeDeps(sentence);
        }
        else
        {
            TakeTree(sentence);
        }

        sentence.Arcs.Clear();
        foreach (GraphArc arc in _arcs.OrderBy(arc => (arc.Dependent, arc.Head)))
        {
            int row = sentence.RowOfWord(arc.Dependent);
            ReadOnlySpan<byte> label = sentence[arc.Label];
            if (sentence.Arcs is [.., var last] && (last.Head, last.Dependent) == (arc.Head, arc.Dependent))
            {
                Reject(sentence, row, "second arcs between two words");
            }
            else if (arc.Head > 0 && Cells.IsUnset(label))
            {
                Reject(sentence, row, "arcs without a label");
            }
            else
            {
                bool isLost = arc.Head == 0 && !label.SequenceEqual("root"u8) && !Cells.IsUnset(label);
                losses.Drop("labels of tops other than root", "value", isLost ? 1 : 0);
                sentence.Arcs.Add(arc);
            }
        }

        sentence.Predicates.AddRange(sentence.Arcs.Select(arc => arc.Head).Where(head => head > 0).Distinct().Order());
        KeepFrames(sentence);
        KeepId(sentence);
    }

    private static ReadOnlySpan<byte> LabelOf(Sentence sentence, GraphArc arc) =>
        arc.Head == 0 ? "root"u8 : sentence[arc.Label];

    private static int WordOf(Sentence sentence, int node) =>
        node == 0 ? 0 : Cells.Number(sentence.Cell(sentence.RowOfNode(node), Column.Id));

    private static ReadOnlySpan<byte> WithoutBar(Sentence sentence, int word, ReadOnlySpan<byte> value) =>
        value.Contains((byte)'|')
            ? throw new SentenceException(sentence, word - 1, $"CoNLL-U cannot hold the | in {Symbols.Quote(value)}")
            : value;

    private void WriteDeps(Sentence sentence)
    {
        for (int word = 1, next = 0; word <= sentence.WordCount; word++)
        {
            _cell.ResetWrittenCount();
            for (; next < sentence.Arcs.Count && sentence.Arcs[next] is var arc && arc.Dependent == word; next++)
            {
                _cell.Write("|"u8);
                _cell.Write(arc.Head == 0 ? "0"u8 : sentence.Word(arc.Head, Column.Id));
                _cell.Write(":"u8);
                _cell.Write(WithoutBar(sentence, word, LabelOf(sentence, arc)));
            }

            sentence.SetWord(word, Column.Deps, _cell.WrittenCount > 0 ? _cell.WrittenSpan[1..] : "_"u8);
            if (sentence.Word(word, Column.Misc) is var frame && !Cells.IsUnset(frame))
            {
                sentence.SetWord(word, Column.Misc, [.. FrameKey, .. WithoutBar(sentence, word, frame)]);
            }
        }
    }

    private static void WriteTree(Sentence sentence)
    {
        SentenceException NoTree(int word, string cause) => new(
            sentence, word - 1, $"the graph is no tree, as word {word} {cause}; only CoNLL-U and SDP can hold it");

        for (int word = 1; word <= sentence.WordCount; word++)
        {
            if (sentence.Arcs.Count(arc => arc.Dependent == word) is not 1 and int heads)
            {
                throw NoTree(word, $"has {heads} heads");
            }

            sentence.SetHead(word, sentence.Arcs[word - 1].Head);
            sentence.SetWord(word, Column.Deprel, LabelOf(sentence, sentence.Arcs[word - 1]));
        }

        for (int word = 1; word <= sentence.WordCount; word++)
        {
            for (int at = word, steps = 0; at > 0; at = sentence.Heads[at])
            {
                if (steps++ > sentence.WordCount)
                {
                    throw NoTree(at, "is on a cycle");
                }
            }
        }
    }

    private void TakeDeps(Sentence sentence)
    {
        foreach (GraphArc arc in sentence.Arcs)
        {
            (int head, int dependent) = (WordOf(sentence, arc.Head), WordOf(sentence, arc.Dependent));
            if (head < 0 || dependent < 0)
            {
                Reject(sentence, sentence.RowOfNode(arc.Dependent), "arcs of empty nodes");
            }
            else
            {
                _arcs.Add(new GraphArc(head, dependent, arc.Label));
            }
        }

        losses.Drop(sentence, Column.Head, "HEAD");
        losses.Drop(sentence, Column.Deprel, "DEPREL");
    }

    private void TakeTree(Sentence sentence)
    {
        losses.Drop(sentence, Column.Deps, "DEPS");
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            Slice label = sentence.Cells(sentence.RowOfWord(word))[(int)Column.Deprel];
            if (Cells.Number(sentence.Word(word, Column.Head)) is >= 0 and int head)
            {
                _arcs.Add(new GraphArc(head, word, label));
            }
            else
            {
                losses.Drop("DEPREL", "value", Cells.IsUnset(sentence[label]) ? 0 : 1);
            }
        }
    }

    private void Reject(Sentence sentence, int row, string arcs)
    {
        if (!options.DropArcs)
        {
            string basic = options.Basic || !sentence.HasAny(Column.Deps) ? "" : ", and --basic converts the trees";
            throw new SentenceException(sentence, row, $"SDP cannot hold {arcs}; --drop-arcs leaves them out{basic}");
        }

        losses.Drop(arcs, "arc");
    }

    private void KeepFrames(Sentence sentence)
    {
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<byte> misc = sentence.Word(word, Column.Misc);
            ReadOnlySpan<byte> frame = "_"u8;
            bool isLost = false;
            foreach (Range range in misc.Split((byte)'|'))
            {
                bool isFrame = options.Target == SdpFormat.Of2015 && Cells.IsUnset(frame)
                    && misc[range].StartsWith(FrameKey) && misc[range].Length > FrameKey.Length;
                frame = isFrame ? misc[range][FrameKey.Length..] : frame;
                isLost |= !isFrame && !Cells.IsUnset(misc);
            }

            losses.Drop("MISC", "value", isLost ? 1 : 0);
            sentence.SetWord(word, Column.Misc, frame);
        }
    }

    /// <summary>A graph needs an id line, so one without <c>sent_id</c> is numbered as in the shared task.</summary>
    private void KeepId(Sentence sentence)
    {
        ReadOnlySpan<byte> comments = sentence.Comments;
        ReadOnlySpan<byte> id = default;
        foreach (Range line in comments.Split((byte)'\n'))
        {
            id = id.IsEmpty && comments[line].StartsWith(IdKey) ? comments[line][IdKey.Length..] : id;
        }

        _graphs++;
        losses.Drop("comments", "line", comments.Count((byte)'\n') - (id.IsEmpty ? 0 : 1));
        sentence.ClearComments();
        sentence.AddComment(
            id.IsEmpty ? Encoding.ASCII.GetBytes(FormattableString.Invariant($"#2{_graphs:D7}")) : [(byte)'#', .. id]);
    }
}
