using Espalier.Classes;
using Espalier.Comparison;
using Espalier.Formats;
using Espalier.Scoring;

namespace Espalier.Tests.Scoring;

public sealed class ComparisonTests
{
    [Fact]
    public void TheOracleTakesWholeSentencesAndNotSingleArcs()
    {
        ParserComparison comparison = Compare("2 0 2 3; 0 1", "2 0 2 2; 2 0", "3 0 2 2; 0 1", "3 0 2 3; 2 0");

        Assert.Equal([50, 66.67, 50], comparison.Summaries().Select(each => Math.Round(each.Accuracy.Unlabelled, 2)));
        OracleRow[] oracles = comparison.Oracles();
        Assert.Equal([83.33, 50, 83.33, 83.33], oracles.Select(each => Math.Round(each.Accuracy.Unlabelled, 2)));
        Assert.Equal((50, 100), (oracles[0].Accuracy.Complete, oracles[0].Accuracy.Root));
        Assert.Equal((0, 50), (oracles[1].Accuracy.Complete, oracles[1].Accuracy.Root));
    }

    [Fact]
    public void AWrongArcCountsAtItsGoldLengthAndAtItsOwn()
    {
        BinRow[] rows = Compare("0 1 1 3", "0 1 2 3").AccuracyByArcLength();

        Assert.Equal([("root", 1, 100), ("1", 2, 80), ("2", 1, 0)], Cells(rows));
    }

    [Fact]
    public void SentencesOfTenAndElevenWordsPart()
    {
        const string Ten = "0 1 1 1 1 1 1 1 1";
        ParserComparison comparison =
            Compare($"{Ten} 1 1; {Ten} 1; {Ten} 1", $"{Ten} 1 1; {Ten} 2; {Ten} 1");

        Assert.Equal([("1-10", 2, 95), ("11-20", 1, 100)], Cells(comparison.AccuracyBySentenceLength()));
        Assert.Equal([("1-10", 2, 2.5), ("11-20", 1, 1)], Cells(comparison.TimeBySentenceLength()));
        Assert.Equal(31 / 0.006, comparison.Summaries()[0].WordsPerSecond!.Value, 3);
    }

    /// <summary>"Tom and the pretty Jerry", which Jin, Lee and Lee give the distances 0 and 2.</summary>
    [Theory]
    [InlineData("2 0/C 5 5 2")]
    [InlineData("0 5/C 5 5 1/N/conj")]
    [InlineData("0 1/C 5 5 1")]
    [InlineData("0 1/C 5 5 2")]
    [InlineData("5 5/C 5 5 0")]
    public void EverySchemeGivesThePapersConjunctHeads(string tree) =>
        Assert.Equal([new(1, 0), new(5, 2)], Conjuncts.Of(Trees(tree)[0], ["C"]));

    [Fact]
    public void ConjunctHeadsAreScoredByTheirOwnHeads()
    {
        BinRow[] rows = Compare("2 0/C 5 5 2; 2/C 0", "2 0 5 5 1; 2 0").ConjunctHeadsByDistance(["C"]);

        Assert.Equal([("0", 1, 100), ("2", 1, 0), ("all", 2, 50)], Cells(rows));
    }

    [Fact]
    public void ASubjectVerbObjectStructureNeedsBothArcs()
    {
        // The second tree has a clause inside its object. The third has its subject on the right, and does not count.
        const string Gold = "2/N/nsubj 0 2/N/obj; 2/N/SBJ 0 2/N/OBJ 5/N/nsubj:pass 3 5/N/obj; 0 1/N/nsubj 1/N/obj";

        BinRow[] rows = Compare(Gold, "2 0 2; 2 0 2 5 3 3; 0 1 2").TransitiveClausesByVerb();

        Assert.Equal([("root", 2, 100), ("all", 3, 66.67)], Cells(rows));
    }

    [Fact]
    public void TheBootstrapApproachesTheBinomialDistribution()
    {
        // The first parser wins one sentence of four. A draw holds it k times, and is extreme unless k = 1.
        ArcCounts right = new(1, 1, 1, 0), wrong = new(1, 1, 0, 0);
        ArcCounts[][] parsers = [[right, right, wrong, right], [wrong, right, wrong, right]];

        Difference difference = new PairedBootstrap(parsers, labelled: false, 1).Between(0, 1);

        Assert.Equal((25, 0, 75), (difference.Points, difference.Low, difference.High));
        Assert.Equal(1 - Math.Pow(0.75, 3), difference.P, 0.02);
        Assert.Equal(difference, new PairedBootstrap(parsers, labelled: false, 1).Between(0, 1));
        Assert.NotEqual(difference, new PairedBootstrap(parsers, labelled: false, 2).Between(0, 1));
        Assert.Equal(new Difference(0, 0, 0, 1), new PairedBootstrap(parsers, labelled: true, 1).Between(0, 1));
    }

    [Fact]
    public void TriSiblingsNeedThreeDependentsOnOneSide()
    {
        var processor = new CoverageProcessor(new CoverageOptions());
        var tally = new Tally();
        Trees("4 4 4 0 4 4 4; 3 3 0 3 3; 0 1 1 1 1 5; 0 0 0")
            .ForEach(tree => processor.Process(tree, new System.Buffers.ArrayBufferWriter<byte>()));
        processor.Summarise(tally);
        processor.Summarise(tally);

        Assert.Equal(new TriSiblings(Heads: 4, Left: 1, Right: 2), CoverageReport.From(tally).TriSiblings);
    }

    private static IEnumerable<(string, long, double)> Cells(BinRow[] rows) =>
        rows.Select(row => (row.Bin, row.Count, Math.Round(row.Figures[0], 2)));

    /// <summary>Each parser takes one millisecond for the first sentence, two for the second, and so on.</summary>
    private static ParserComparison Compare(string gold, params string[] outputs) => new(
        Trees(gold),
        [.. outputs.Select(Trees).Select(trees => new ParserRun(
            "parser", trees, new([.. trees.Select((_, at) => TimeSpan.FromMilliseconds(at + 1))], default, 0)))],
        new EvaluationOptions());

    /// <summary>Sentences between semicolons, with each word as head, head/tag or head/tag/relation.</summary>
    private static List<Sentence> Trees(string text) => Corpus.Parse(string.Concat(text.Split("; ").Select(tree =>
        string.Concat(tree.Split(' ').Select(word => word.Split('/')).Select((word, at) =>
            $"{at + 1}\tw\t_\t{word.ElementAtOrDefault(1) ?? "N"}\t_\t_\t{word[0]}\t"
            + $"{word.ElementAtOrDefault(2) ?? "dep"}\t_\t_\n")) + "\n")));
}
