using System.Globalization;
using Espalier.Drawing;
using Espalier.Scoring;
using Espalier.Tests.Formats;
using Espalier.Tests.Scoring;
using Espalier.Tests.Search;

namespace Espalier.Tests.Alternatives;

/// <summary>Scoring, searching and drawing a parse that has confidences or ranks.</summary>
public sealed class UsingConfidenceTests
{
    private static readonly string Parsed = Inline.Tabbed("""
        1 Dogs dog NOUN _ _ 2 nsubj 2:nsubj|3:nsubj Confidence=0.90
        2 chase chase VERB _ _ 0 root 0:root Confidence=0.99
        3 cats cat NOUN _ _ 2 obj 2:obj SpaceAfter=No|Confidence=0.42
        """);

    private static readonly string Gold = Inline.Tabbed("""
        1 Dogs dog NOUN _ _ 2 nsubj:pass _ _
        2 chase chase VERB _ _ 0 root _ _
        3 cats cat NOUN _ _ 1 conj _ _
        """);

    [Fact]
    public void TheScoresAreThoseOfTheirDefinitions()
    {
        var random = new SeededRandom(23);
        (int Percent, bool IsRight)[] words = [.. Enumerable.Range(0, 400).Select(_ => random.Below(101))
            .Select(percent => (percent, random.Below(120) < percent))];
        string Sentence(string relation, string misc) => $"1\tHi\t_\t_\t_\t_\t0\t{relation}\t_\t{misc}\n\n";

        ConfidenceScores scores = Scores.Of(
            string.Concat(words.Select(_ => Sentence("root", "_"))),
            string.Concat(words.Select(word => Sentence(
                word.IsRight ? "root:sub" : "dep",
                "Confidence=" + (word.Percent / 100.0).ToString(CultureInfo.InvariantCulture))))).Confidence!;

        IEnumerable<double> pairs =
            from right in words
            from wrong in words
            where right.IsRight && !wrong.IsRight
            select (Math.Sign(right.Percent - wrong.Percent) + 1) / 2.0;
        double gaps = words.GroupBy(word => Math.Min(9, word.Percent / 10))
            .Sum(bin => Math.Abs(bin.Sum(word => (word.Percent / 100.0) - (word.IsRight ? 1 : 0))));
        Assert.Equal(pairs.Average(), scores.AreaUnderCurve!.Value, tolerance: 1e-12);
        Assert.Equal(gaps / words.Length, scores.CalibrationError, tolerance: 1e-12);
    }

    [Fact]
    public void TheTableEndsWithTheBinsOnlyIfThereAreConfidences()
    {
        Assert.EndsWith(
            """
            0.4 to 0.5 |         1 |    0.4200 |    0.0000
            0.9 to 1.0 |         2 |    0.9450 |    1.0000
            Area under the ROC curve (AUC): 1.0000
            Calibration error (ECE): 0.1767

            """,
            Scores.Of(Gold, Parsed).ToTable());
        Assert.Null(Scores.Of(Parsed, Gold).Confidence);
        Assert.Null(Scores.Of(Parsed, Parsed).Confidence!.AreaUnderCurve);
    }

    [Fact]
    public void OfRankedTreesTheFirstIsScoredAndTheBestIsTheOracle()
    {
        static string Ranked(params string[] trees) =>
            string.Concat(trees.Select((tree, index) => $"# rank = {index + 1}\n# score = -{index}\n{tree}"));

        EvaluationReport report =
            Scores.Of(Gold + Gold + Gold, Ranked(Parsed, Gold, Parsed) + Ranked(Gold, Parsed) + Ranked(Parsed));

        Assert.Equal(((7, 9, 9), (8, 9, 9)), (report.Counts("LAS"), report.Counts("OracleLAS")));
        Assert.DoesNotContain(Scores.Of(Gold, Parsed).Metrics, metric => metric.Name == "OracleLAS");
    }

    [Theory]
    [InlineData("pattern { V -[nsubj|obj]-> X }", 0.42, 2)]
    [InlineData("pattern { V -[nsubj|obj]-> X }", 0.9, 1)]
    [InlineData("pattern { V -[nsubj|obj]-> X }", 0.91, 0)]
    [InlineData("pattern { V -[nsubj]-> S; V -[obj]-> O }", 0.5, 0)]
    [InlineData("pattern { V -[nsubj]-> S } with { V -[obj]-> O }", 0.5, 0)]
    [InlineData("pattern { V -[nsubj]-> S } without { V -[obj]-> O }", 0.5, 0)]
    [InlineData("pattern { V -[E:nsubj]-> S }", 0.5, 1)]
    [InlineData("pattern { N [upos=NOUN] }", 1, 2)]
    public void ASearchKeepsTheMatchesWhoseArcsPass(string request, double least, int matches) =>
        Assert.Equal(matches, Searched.Count(Parsed, request, new SearchOptions { MinConfidence = least }).Matches);

    [Fact]
    public void ASearchRefusesAParseWithoutConfidencesAndAThresholdThatIsNoProbability()
    {
        static SearchCounts Count(string treebank, double least) =>
            Searched.Count(treebank, "pattern { X -> Y }", new SearchOptions { MinConfidence = least });

        Assert.Contains(
            ":5: the word has no Confidence", Assert.Throws<InputException>(() => Count(Parsed + Gold, 0.5)).Message);
        Assert.Throws<EspalierException>(() => Count(Parsed, 90));
        Assert.Throws<EspalierException>(() => Count(Parsed, double.NaN));
    }

    [Fact]
    public void OnlyAnUnsureArcIsShadedAndAConfidenceIsNoDifference()
    {
        var diagram = Diagram.Of(Corpus.Parse(Parsed)[0]);
        var plain = Diagram.Of(Corpus.Parse(Parsed.Replace("Confidence", "Other", StringComparison.Ordinal))[0]);

        string line = Assert.Single(TerminalDiagram.ToText(diagram).Split('\n'), line => line.StartsWith('?'));
        Assert.EndsWith("obj 0.42 ← 2", line);
        Assert.Equal(2, ArcDiagram.ToSvg(diagram).Split("class='unsure'").Length);
        Assert.DoesNotContain("unsure", ArcDiagram.ToSvg(plain));
        Assert.False(diagram.Against(plain)!.HasMarks);
    }
}
