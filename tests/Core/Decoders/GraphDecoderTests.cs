using Espalier.Classes;
using Espalier.Decoders;
using Espalier.Decoders.Graphs;
using Espalier.Formats;
using Espalier.Tests.Reference;

namespace Espalier.Tests.Decoders;

public sealed class GraphDecoderTests
{
    private static readonly DecoderBudget ChartOnly = DecoderBudget.Default with { Shortcuts = false };

    public static TheoryData<string> Names => ["noncrossing", "1ec-p2-beltless", "1ec-p2"];

    [Theory]
    [MemberData(nameof(Names))]
    public void FindsWhatExhaustiveSearchFinds(string name)
    {
        var random = new Random(1);
        ComponentDecoder[] decoders = [Create(name, ChartOnly), Create(name, DecoderBudget.Default)];
        for (int size = 1; size <= 7; size++)
        {
            Edge[] crossable = [.. NaiveGraph.Complete(size, 2).Where(edge => edge != new Edge(0, size - 1))];
            Edge[] free = [.. NaiveGraph.Complete(size).Except(crossable)];
            Edge[][] graphs =
            [
                .. Enumerable.Range(0, 1 << crossable.Length)
                    .Select(bits => crossable.Where((_, index) => (bits >> index & 1) == 1).ToArray())
                    .Where(edges => (NaiveGraph.Classes(size, edges) & ClassNames.Graph(name)) != 0),
            ];
            for (int round = 0; round < 60; round++)
            {
                ScoreMatrix scores = RandomScores.Of(random, size - 1);
                double Weight(Edge edge) =>
                    Math.Max(0, scores[edge.Left, edge.Right]) + Math.Max(0, scores[edge.Right, edge.Left]);
                double best = free.Sum(Weight) + graphs.Max(edges => edges.Sum(Weight));
                Assert.All(decoders, each => Assert.Equal((best, true), (Run(name, each, scores), each.IsExact)));

                double OneArc(Edge edge) =>
                    Math.Max(0, Math.Max(scores[edge.Left, edge.Right], scores[edge.Right, edge.Left]));
                List<(int Head, int Dependent)> arcs = [];
                new OneArcPerPairDecoder(decoders[1]).Decode(scores, arcs);
                Assert.DoesNotContain(arcs, arc => arcs.Contains((arc.Dependent, arc.Head)));
                Assert.Equal(
                    free.Sum(OneArc) + graphs.Max(edges => edges.Sum(OneArc)),
                    arcs.Sum(arc => scores[arc.Head, arc.Dependent]));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ShortcutsChangeNoScoreOfLongerSentences(string name)
    {
        var random = new Random(2);
        var (chart, quick) = (Create(name, ChartOnly), Create(name, DecoderBudget.Default));
        for (int round = 0; round < 300; round++)
        {
            double density = random.GetItems([0.02, 0.05, 0.1, 1], 1)[0];
            ScoreMatrix scores = RandomScores.Of(
                random.Next(7, 30), (_, _) => random.NextDouble() < density ? random.Next(99) / 8.0 : -1);
            Assert.Equal(Run(name, chart, scores), Run(name, quick, scores));
        }
    }

    [Theory]
    [InlineData("03 15 24", 2, 2)]
    [InlineData("02 13 14 24", 4, 4)]
    [InlineData("02 24 04 13 35 15", 5, 6)]
    [InlineData("02 24 46 06 13 35 57 17", 7, 8)]
    [InlineData("02 24 46 68 08 13 35 57 79 19", 9, 10)]
    [InlineData("02 24 46 16 13 35 05", 6, 6)]
    public void SolvesBeltsAndTheCasesThatThePrintedRulesMiss(string edges, int beltless, int best)
    {
        ScoreMatrix scores = RandomScores.Of(9, (head, dependent) => edges.Split().Count($"{head}{dependent}".Equals));
        foreach (DecoderBudget budget in new[] { ChartOnly, DecoderBudget.Default, new(0, 0) })
        {
            Assert.Equal(best, Run("1ec-p2", Create("1ec-p2", budget), scores));
            Assert.Equal(beltless, Run("1ec-p2-beltless", Create("1ec-p2-beltless", budget), scores));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void PastTheBudgetGivesAGoodGraphOfTheClass(string name)
    {
        var random = new Random(3);
        var (exact, poor) = (Create(name, ChartOnly), Create(name, new(1 << 20, 0)));
        (double best, double found) = (0, 0);
        for (int round = 0; round < 200; round++)
        {
            ScoreMatrix scores = RandomScores.Of(random.Next(12, 20), (_, _) => random.Next(-150, 100));
            (best, found) = (best + Run(name, exact, scores), found + Run(name, poor, scores));
            Assert.False(poor.IsExact);
        }

        Assert.InRange(found / best, 0.85, 1);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void TakesTheLongestSentence(string name)
    {
        ScoreMatrix scores = RandomScores.Of(Limits.SentenceWords - 1, (head, word) => 5 - Math.Abs(head - word));
        ComponentDecoder decoder = Create(name, DecoderBudget.Parsing);
        Assert.True(Run(name, decoder, scores) > 10 * Limits.SentenceWords);
        Assert.False(decoder.IsExact);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AllocatesNothingOnceWarm(string name)
    {
        var random = new Random(4);
        ScoreMatrix scores = RandomScores.Of(20, (_, _) => random.Next(-50, 50));
        List<(int, int)> arcs = [];
        ComponentDecoder[] decoders = [Create(name, DecoderBudget.Default), Create(name, new(1 << 20, 2000))];
        foreach (ComponentDecoder decoder in decoders)
        {
            decoder.Decode(scores, arcs);
            long before = GC.GetAllocatedBytesForCurrentThread();
            decoder.Decode(scores, arcs);
            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ReturnsTheGoldGraphExactlyWhenItIsInTheClass(string name)
    {
        var analyser = new GraphAnalyser();
        ComponentDecoder[] decoders = [Create(name, DecoderBudget.Default), Create(name, ChartOnly)];
        List<(int, int)> arcs = [];
        string[] files = ["dm-gold", "psd-gold", "dm-silver-test"];
        foreach (Sentence sentence in
            files.SelectMany(file => Corpus.Load(TestData.Shared($"data/sdp/{file}.sdp"), Annotation.Graph)))
        {
            HashSet<(int Head, int Word)> gold =
                [.. sentence.Arcs.Where(arc => arc.Head != 0).Select(arc => (arc.Head, arc.Dependent))];
            ScoreMatrix scores =
                RandomScores.Of(sentence.NodeCount, (head, word) => gold.Contains((head, word)) ? 1 : -1);
            GraphClasses classes =
                analyser.Analyse(scores.Size, [.. gold.Select(arc => Edge.Between(arc.Head, arc.Word))]);
            foreach (ComponentDecoder decoder in decoders)
            {
                decoder.Decode(scores, arcs);
                Assert.Equal(((classes & ClassNames.Graph(name)) != 0, true), (gold.SetEquals(arcs), decoder.IsExact));
            }
        }
    }

    private static ComponentDecoder Create(string name, DecoderBudget budget) => name == "noncrossing"
        ? new NoncrossingDecoder(budget)
        : new OneEndpointCrossingDecoder(name == "1ec-p2", budget);

    /// <summary>Checks the arcs' order and class, and gives their score.</summary>
    private static double Run(string name, ComponentDecoder decoder, ScoreMatrix scores)
    {
        List<(int Head, int Dependent)> arcs = [];
        decoder.Decode(scores, arcs);
        Assert.Equal(arcs.Distinct().OrderBy(arc => (arc.Dependent, arc.Head)), arcs);
        Edge[] edges = [.. arcs.Select(arc => Edge.Between(arc.Head, arc.Dependent))];
        Assert.True(new GraphAnalyser().Analyse(scores.Size, edges).HasFlag(ClassNames.Graph(name)));
        return arcs.Sum(arc => scores[arc.Head, arc.Dependent]);
    }
}
