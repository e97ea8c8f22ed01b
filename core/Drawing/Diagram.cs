using Espalier.Classes;
using Espalier.Formats;

namespace Espalier.Drawing;

internal enum ArcMark
{
    Plain,

    /// <summary>Picked out: it breaks a class, or the system has it wrong.</summary>
    Lit,

    /// <summary>A gold arc that the system lacks.</summary>
    Missed,
}

internal sealed record DiagramNode(string Id, string Form, string Tag, bool IsEmpty, bool IsLit = false);

/// <summary>A drawn arc. Nodes count from 1, and head 0 is the root.</summary>
internal sealed record DiagramArc(int Head, int Dependent, string Label, ArcMark Mark = ArcMark.Plain)
{
    public Edge Edge => Edge.Between(Head, Dependent);

    /// <summary>The probability that it is right, if the parse gives one.</summary>
    public double? Confidence { get; init; }

    public bool IsUnsure => Confidence < Formats.Confidence.Unsure;

    /// <summary>The label as it is drawn, which for an unsure arc includes its confidence.</summary>
    public string Caption => IsUnsure ? FormattableString.Invariant($"{Label} {Confidence:F2}") : Label;
}

/// <summary>What is drawn of a sentence, in any medium. Node <c>i</c> is at index <c>i - 1</c>.</summary>
internal sealed record Diagram(IReadOnlyList<DiagramNode> Nodes, IReadOnlyList<DiagramArc> Arcs)
{
    public bool IsRightToLeft =>
        Nodes.Sum(node => DisplayText.IsRightToLeft(node.Form) switch { true => 1, false => -1, null => 0 }) > 0;

    public bool HasMarks => Arcs.Any(arc => arc.Mark != ArcMark.Plain) || Nodes.Any(node => node.IsLit);

    /// <summary>The tree over the words or, for SDP and where asked, the graph over the nodes.</summary>
    public static Diagram Of(Sentence sentence, bool graph = false)
    {
        string Text(int row, Column column) => DisplayText.Text(sentence.Cell(row, column));
        DiagramNode NodeAt(int row) => new(
            Text(row, Column.Id),
            Text(row, Column.Form),
            Text(row, Cells.IsUnset(sentence.Cell(row, Column.Upos)) ? Column.Xpos : Column.Upos),
            sentence.KindOf(row) == RowKind.EmptyNode);

        if (graph || sentence.Format.IsSdp)
        {
            return new(
                [.. Enumerable.Range(1, sentence.NodeCount).Select(node => NodeAt(sentence.RowOfNode(node)))],
                [.. sentence.Arcs.Select(arc => new DiagramArc(
                    arc.Head,
                    arc.Dependent,
                    arc.Head == 0 && sentence.Format.IsSdp ? "top" : DisplayText.Text(sentence[arc.Label])))]);
        }

        IEnumerable<int> words = Enumerable.Range(1, sentence.WordCount);
        return new(
            [.. words.Select(word => NodeAt(sentence.RowOfWord(word)))],
            [.. words.Select(word =>
                new DiagramArc(sentence.Heads[word], word, Text(sentence.RowOfWord(word), Column.Deprel))
                {
                    Confidence = Confidence.Of(sentence, word),
                })]);
    }

    /// <summary>The <c>sent_id</c> of CoNLL-U or the id line of SDP, if there is one.</summary>
    public static string? IdOf(Sentence sentence)
    {
        foreach (Range range in sentence.Comments.Split((byte)'\n'))
        {
            string comment = DisplayText.Text(sentence.Comments[range]).TrimStart('#', ' ');
            if (sentence.Format.IsSdp)
            {
                return comment == "" ? null : comment.Split(' ')[0];
            }

            if (comment.Split('=', 2, StringSplitOptions.TrimEntries) is ["sent_id", var id])
            {
                return id;
            }
        }

        return null;
    }

    public static string NameOf(Sentence sentence, long number) =>
        FormattableString.Invariant($"sentence {number}") + (IdOf(sentence) is { } id ? $" ({id})" : "");

    /// <summary>
    /// Lights a violation's arcs, and its words with their subtrees. An arc that exists only once punctuation is
    /// removed has its ends lit instead.
    /// </summary>
    public Diagram Light(Violation violation)
    {
        ILookup<int, DiagramArc> outgoing = Arcs.ToLookup(arc => arc.Head);
        HashSet<Edge> edges = [];
        for (var heads = new Stack<int>(violation.Words); heads.TryPop(out int head);)
        {
            outgoing[head].Where(arc => edges.Add(arc.Edge)).ToList().ForEach(arc => heads.Push(arc.Dependent));
        }

        IEnumerable<int> ends = violation.Edges.Except(Arcs.Select(arc => arc.Edge))
            .SelectMany(edge => new[] { edge.Left, edge.Right });
        return Light(edges.Concat(violation.Edges), violation.Words.Concat(ends));
    }

    public Diagram Light(IEnumerable<Edge> edges, IEnumerable<int> nodes)
    {
        HashSet<Edge> litEdges = [.. edges];
        HashSet<int> litNodes = [.. nodes];
        return new(
            [.. Nodes.Select((node, index) => node with { IsLit = litNodes.Contains(index + 1) })],
            [.. Arcs.Select(arc => litEdges.Contains(arc.Edge) ? arc with { Mark = ArcMark.Lit } : arc)]);
    }

    /// <summary>
    /// Both analyses in one, with each difference also said in its label. Null if their nodes are not the same.
    /// </summary>
    public Diagram? Against(Diagram gold)
    {
        if (!Nodes.Select(node => (node.Id, node.Form)).SequenceEqual(gold.Nodes.Select(node => (node.Id, node.Form))))
        {
            return null;
        }

        var sameArc = EqualityComparer<DiagramArc>.Create(
            (one, other) => (one!.Head, one.Dependent, one.Label) == (other!.Head, other.Dependent, other.Label),
            arc => arc.Dependent);
        HashSet<DiagramArc> right = new(gold.Arcs, sameArc);
        List<DiagramArc> missed = [.. gold.Arcs.Except(Arcs, sameArc)], arcs = [.. Arcs.Where(right.Contains)];
        foreach (DiagramArc arc in Arcs.Where(arc => !right.Contains(arc)))
        {
            DiagramArc? twin = missed.Find(other => (other.Head, other.Dependent) == (arc.Head, arc.Dependent));
            string label = twin is null ? $"system: {arc.Label}" : $"{arc.Label} (gold: {twin.Label})";
            arcs.Add(arc with { Label = label, Mark = ArcMark.Lit });
            missed.Remove(twin!);
        }

        return new(
            [.. Nodes.Zip(gold.Nodes, (node, other) =>
                node.Tag == other.Tag ? node : node with { Tag = $"{node.Tag} (gold: {other.Tag})", IsLit = true })],
            [.. arcs, .. missed.Select(arc => arc with { Label = $"gold: {arc.Label}", Mark = ArcMark.Missed })]);
    }

    /// <summary>
    /// Each arc's height, from 1: above every shorter arc that it overlaps. Arcs from the root are above all others.
    /// </summary>
    /// <param name="mayTouch">Whether two arcs of one height may end at the same node.</param>
    public int[] Levels(bool mayTouch)
    {
        int[] levels = new int[Arcs.Count], afterNode = new int[Nodes.Count + 1];
        var ends = new HashSet<(int Node, int Level)>();
        foreach ((int index, DiagramArc arc) in Arcs.Index().Where(each => each.Item.Head != 0)
            .OrderBy(each => each.Item.Edge.Right - each.Item.Edge.Left))
        {
            (int left, int right) = arc.Edge;
            int gaps = Math.Max(1, right - left), level = 1 + new ArraySegment<int>(afterNode, left, gaps).Max();
            while (!mayTouch && (ends.Contains((left, level)) || ends.Contains((right, level))))
            {
                level++;
            }

            ends.UnionWith([(left, level), (right, level)]);
            Array.Fill(afterNode, levels[index] = level, left, gaps);
        }

        int top = afterNode.Max() + 1;
        return [.. levels.Select(level => level == 0 ? top : level)];
    }
}
