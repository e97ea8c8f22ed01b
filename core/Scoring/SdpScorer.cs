using System.Runtime.InteropServices;
using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Scoring;

/// <summary>The SemEval SDP metrics. Graphs are paired by position, and a top counts as an arc from node 0.</summary>
internal sealed class SdpScorer(EvaluationOptions options)
{
    private readonly Sentence _gold = new();
    private readonly Sentence _system = new();
    private readonly Totals _withTops = new();
    private readonly Totals _withoutTops = new();

    public EvaluationReport Run(SentenceReader gold, SentenceReader system)
    {
        // Not ||: both files must move on, so that the shorter one is noticed.
        while (gold.Read(_gold) | system.Read(_system))
        {
            RequireSameWords(gold, system);
            Score(_withTops, leastHead: 0);
            Score(_withoutTops, leastHead: 1);
        }

        return new(gold.Format, [.. _withTops.Metrics(""), .. _withoutTops.Metrics(EvaluationReport.WithoutTops)]);
    }

    public static bool TouchesPunctuation(Sentence graph, GraphArc arc) =>
        IsPunctuation(graph, arc.Head) || IsPunctuation(graph, arc.Dependent);

    private static TextPlace Place(SentenceReader reader, Sentence sentence, int word) =>
        sentence.WordCount == 0 ? TextPlace.End(reader)
        : word > sentence.WordCount ? new(reader.Name, sentence.Line + word - 1, "the end of the sentence")
        : TextPlace.Token(reader, sentence, word - 1);

    private void RequireSameWords(SentenceReader gold, SentenceReader system)
    {
        for (int word = 1; word <= Math.Max(_gold.WordCount, _system.WordCount); word++)
        {
            if (word > Math.Min(_gold.WordCount, _system.WordCount)
                || !_gold.Word(word, Column.Form).SequenceEqual(_system.Word(word, Column.Form)))
            {
                throw TextPlace.Difference(Place(gold, _gold, word), Place(system, _system, word));
            }
        }
    }

    /// <summary>A merge: both lists are ordered by dependent and then by head, and hold each pair once.</summary>
    private void Score(Totals totals, int leastHead)
    {
        ReadOnlySpan<GraphArc> found = CollectionsMarshal.AsSpan(_system.Arcs);
        int gold = 0, system = 0, unlabelled = 0, labelled = 0, next = 0;
        foreach (GraphArc arc in found)
        {
            system += IsScored(arc, leastHead) ? 1 : 0;
        }

        foreach (GraphArc arc in _gold.Arcs)
        {
            if (!IsScored(arc, leastHead))
            {
                continue;
            }

            gold++;
            while (next < found.Length && Order(found[next]) < Order(arc))
            {
                next++;
            }

            if (next < found.Length && Order(found[next]) == Order(arc))
            {
                unlabelled++;
                labelled += _gold[arc.Label].SequenceEqual(_system[found[next].Label]) ? 1 : 0;
            }
        }

        totals.Add(gold, system, unlabelled, labelled);

        static long Order(GraphArc arc) => ((long)arc.Dependent << 32) + arc.Head;
    }

    private bool IsScored(GraphArc arc, int leastHead) =>
        arc.Head >= leastHead && !(options.NoPunctuation && TouchesPunctuation(_gold, arc));

    private static bool IsPunctuation(Sentence graph, int node) =>
        node > 0 && graph.Word(node, Column.Xpos) is [var tag] && ".,:()"u8.Contains(tag);

    private sealed class Totals
    {
        private long _graphs, _gold, _system, _unlabelled, _labelled, _unlabelledGraphs, _labelledGraphs;

        public void Add(int gold, int system, int unlabelled, int labelled)
        {
            _graphs++;
            _gold += gold;
            _system += system;
            _unlabelled += unlabelled;
            _labelled += labelled;
            _unlabelledGraphs += unlabelled == gold && gold == system ? 1 : 0;
            _labelledGraphs += labelled == gold && gold == system ? 1 : 0;
        }

        public Metric[] Metrics(string suffix) =>
        [
            new("LF" + suffix, _labelled, _gold, _system),
            new("LM" + suffix, _labelledGraphs, _graphs, _graphs),
            new("UF" + suffix, _unlabelled, _gold, _system),
            new("UM" + suffix, _unlabelledGraphs, _graphs, _graphs),
        ];
    }
}
