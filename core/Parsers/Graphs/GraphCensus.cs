using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Parsers.Graphs;

/// <summary>Counts the labels and tops of graphs, on top of the census of their pseudo trees.</summary>
internal sealed class GraphCensus(ISentenceProcessor trees) : ISentenceProcessor
{
    public const string Labels = "graph-labels";
    public const string SeveralTops = "several-tops";
    public const string Enhanced = "enhanced-graphs";
    public const string Semantic = "semantic-graphs";

    private readonly WordGraph _graph = new();
    private readonly LabelPatterns _patterns = new();
    private Tally _tally = new();

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        if (!sentence.Format.IsSdp && sentence.Arcs.Count == 0)
        {
            throw new SentenceException(
                sentence, 0, "a graph parser learns from SDP or from DEPS in CoNLL-U, and this sentence has no DEPS");
        }

        trees.Process(sentence, output);
        _graph.Read(sentence);
        _patterns.Read(sentence);
        _tally.Add(sentence.Format.IsSdp ? Semantic : Enhanced);
        _tally.Add(SeveralTops, _graph.Tops > 1 ? 1 : 0);
        foreach (GraphArc arc in _graph.Arcs.Where(arc => arc.Head > 0))
        {
            _tally.Add($"{Labels}/{Symbols.Decode(_patterns.Abstract(sentence, arc))}");
        }
    }

    public void Summarise(Tally tally)
    {
        trees.Summarise(tally);
        tally.Add(_tally.Counts);
        _tally = new Tally();
    }
}
