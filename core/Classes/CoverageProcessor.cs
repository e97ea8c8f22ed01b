using System.Buffers;
using System.Text;
using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Classes;

/// <summary>Counts the sentences of each class, and writes those outside one class if the options name it.</summary>
/// <remarks>Read the sentences with <see cref="CoverageOptions.AnnotationFor"/>.</remarks>
internal sealed class CoverageProcessor : ISentenceProcessor
{
    private readonly CoverageOptions _options;
    private readonly TreeClasses _wantedTree;
    private readonly GraphClasses _wantedGraph;
    private readonly TreeAnalyser _trees = new();
    private readonly GraphAnalyser _graphs = new();
    private readonly PunctuationRemover _punctuation = new();
    private readonly CoverageCounts _counts = new();
    private readonly TriSiblingCounter _triSiblings = new();
    private readonly ArrayBufferWriter<byte> _written = new();
    private Edge[] _edges = [];

    /// <exception cref="EspalierException">No class has the name in <see cref="CoverageOptions.Outside"/>.</exception>
    public CoverageProcessor(CoverageOptions options)
    {
        _options = options;
        _wantedTree = ClassNames.Tree(options.Outside);
        _wantedGraph = ClassNames.Graph(options.Outside);
        if (options.Outside is not null && _wantedTree == 0 && _wantedGraph == 0)
        {
            string names = string.Join(", ", ClassNames.Trees.Union(ClassNames.Graphs));
            throw new EspalierException($"there is no class '{options.Outside}'; the classes are {names}");
        }
    }

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        if (Explain(sentence) is (_, var reason))
        {
            WriteWithReason(sentence, reason, output);
        }
    }

    /// <summary>
    /// Counts the sentence, and returns why it misses the wanted class if it does. The violation has the sentence's own
    /// numbers: of words in a tree, and of nodes in a graph.
    /// </summary>
    public (Violation Violation, string Reason)? Explain(Sentence sentence) =>
        _options.AnnotationFor(sentence.Format) == Annotation.Graph
            ? MeasureGraph(sentence) is { } ofGraph ? (ofGraph, ofGraph.Describe(NodeIds(sentence))) : null
            : MeasureTree(sentence) is { } ofTree ? (ofTree, ofTree.Text) : null;

    public void Summarise(Tally tally)
    {
        _counts.MoveTo(tally);
        _triSiblings.MoveTo(tally);
    }

    private Violation? MeasureTree(Sentence sentence)
    {
        if (_options.Outside is not null && _wantedTree == 0)
        {
            throw WrongKind(sentence, "trees", ClassNames.Trees);
        }

        ReadOnlySpan<int> heads = sentence.Heads;
        TreeClasses classes = _trees.Analyse(heads);
        if (_options.NoPunctuation)
        {
            TreeClasses withPunctuation = classes;
            heads = _punctuation.Remove(sentence);
            classes = _trees.Analyse(heads);
            _counts.AddHeadSplit(withPunctuation, classes);
        }

        _counts.AddTree(classes, _trees.BlockDegree);
        _triSiblings.Add(heads);
        return (classes & _wantedTree) == _wantedTree ? null : Renumber(_trees.Explain(heads, _wantedTree)!);
    }

    private Violation? MeasureGraph(Sentence sentence)
    {
        if (_options.Outside is not null && _wantedGraph == 0)
        {
            throw WrongKind(sentence, "graphs", ClassNames.Graphs);
        }

        if (sentence.Arcs.Count == 0 && !sentence.Format.IsSdp)
        {
            throw new SentenceException(sentence, 0, "the sentence has no DEPS, so there is no graph to measure");
        }

        ReadOnlySpan<Edge> edges = EdgesOf(sentence);
        GraphClasses classes = _graphs.Analyse(sentence.NodeCount + 1, edges);
        _counts.AddGraph(classes);
        return (classes & _wantedGraph) == _wantedGraph
            ? null
            : _graphs.Explain(sentence.NodeCount + 1, edges, _wantedGraph);
    }

    private Span<Edge> EdgesOf(Sentence sentence)
    {
        Span<Edge> edges = Buffers.Take(ref _edges, sentence.Arcs.Count);
        int count = 0;
        foreach (GraphArc arc in sentence.Arcs)
        {
            if (arc.Head != 0 && !IsLeftOut(sentence, arc.Head) && !IsLeftOut(sentence, arc.Dependent))
            {
                edges[count++] = Edge.Between(arc.Head, arc.Dependent);
            }
        }

        return edges[..count];
    }

    /// <summary>An empty node is never left out: its form <c>_</c> means that it has none.</summary>
    private bool IsLeftOut(Sentence sentence, int node) =>
        _options.NoPunctuation
        && sentence.KindOf(sentence.RowOfNode(node)) == RowKind.Word
        && Punctuation.IsPunctuation(sentence.Cell(sentence.RowOfNode(node), Column.Form));

    private Violation Renumber(Violation violation) => !_options.NoPunctuation ? violation : violation with
    {
        Words = [.. violation.Words.Select(_punctuation.Original)],
        Edges = [.. violation.Edges.Select(edge =>
            Edge.Between(_punctuation.Original(edge.Left), _punctuation.Original(edge.Right)))],
    };

    private static Func<int, string> NodeIds(Sentence sentence) =>
        node => Encoding.ASCII.GetString(sentence.Cell(sentence.RowOfNode(node), Column.Id));

    private SentenceException WrongKind(Sentence sentence, string kind, IReadOnlyList<string> names) =>
        new(sentence, 0, $"'{_options.Outside}' is not a class of {kind}; those are {string.Join(", ", names)}");

    /// <summary>
    /// SDP allows one comment line, the graph's id, so there the reason goes at the end of that line.
    /// </summary>
    private void WriteWithReason(Sentence sentence, string reason, IBufferWriter<byte> output)
    {
        if (!sentence.Format.HasComments)
        {
            // A comment would be read as a word.
            SentenceWriter.Write(sentence, output);
            return;
        }

        ReadOnlySpan<byte> comments = sentence.Comments;
        bool sameLine = sentence.Format.IsSdp && !comments.IsEmpty;
        output.Write(sameLine ? comments[..^1] : comments);
        Encoding.UTF8.GetBytes($"{(sameLine ? " " : "")}# outside {_options.Outside} = {reason}\n", output);
        _written.ResetWrittenCount();
        SentenceWriter.Write(sentence, _written);
        output.Write(_written.WrittenSpan[comments.Length..]);
    }
}
