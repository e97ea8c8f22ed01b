using System.Text.Json.Nodes;
using Espalier.Formats.Detection;
using Espalier.Scoring;

namespace Espalier.Tests;

public sealed class CompareTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TreeScoresAreThoseOfEvalAndTheModelIsThatOfTrain()
    {
        Outcome outcome = await Cli.Run(
            "compare", Samples.Train, Samples.Test, "--dev", Samples.Dev, "--parsers", "mst,sibling", "--epochs", "3",
            "--no-punct", "--json", "-o", _folder.Path, "--html", _folder["page.html"], "--tables", _folder.Path);

        Assert.Equal(outcome.Success(), File.ReadAllText(_folder["results.json"]));
        Assert.Equal(Samples.Model, File.ReadAllBytes(_folder["sibling.model"]));
        JsonNode results = JsonNode.Parse(outcome.Output)!;
        Assert.Equal(Samples.Model.Length, (int)results["parsers"]![1]!["model-bytes"]!);
        Assert.NotEmpty(results["conjunct-heads"]!.AsArray());
        AssertAgreesWithEval(Samples.Test, "mst.parsed.conllu", "UAS", "LAS", "UCM", "Root");
        Assert.StartsWith(
            $"mst,{results["parsers"]![0]!["UAS"]},",
            File.ReadLines(_folder["parsers.csv"]).ElementAt(1),
            StringComparison.Ordinal);
        Assert.Matches(
            "(?s)Accuracy against speed.*by its length.*Learning curves.*<polyline.*Mistakes of sibling.*class='lit'",
            File.ReadAllText(_folder["page.html"]));
    }

    [Fact]
    public async Task GraphsGetTheirOwnMetrics()
    {
        Outcome outcome = await Cli.Run(
            "compare", Samples.Graphs, Samples.Graphs, "--parsers", "noncrossing,1ec-p2", "--epochs", "1", "--no-punct",
            "-o", _folder.Path, "--html", _folder["page.html"]);

        Assert.Matches(@"(?s)parser +UF +LF .*arc length.*noncrossing \+ 1ec-p2.*bootstrap", outcome.Success());
        AssertAgreesWithEval(Samples.Graphs, "noncrossing.parsed.sdp", "UF", "LF", "UM");
        Assert.Matches("(?s)>LF<.*Mistakes of 1ec-p2", File.ReadAllText(_folder["page.html"]));
    }

    [Fact]
    public async Task VariantsAndOtherToolsStandSideBySide()
    {
        Outcome outcome = await Cli.Run(
            "compare", Samples.Train, Samples.Test, "--dev", Samples.Dev, "--epochs", "1", "--json",
            "--parsers", "sibling,sibling:epochs=3", "--parsed", "oracle=" + Samples.Test,
            "-o", _folder.Path, "--html", _folder["page.html"]);

        JsonNode results = JsonNode.Parse(outcome.Success())!;
        JsonArray parsers = results["parsers"]!.AsArray();
        Assert.Equal(["sibling", "sibling:epochs=3", "oracle"], parsers.Select(parser => (string)parser!["name"]!));
        Assert.Equal(Samples.Model, File.ReadAllBytes(_folder["sibling+epochs=3.model"]));
        Assert.NotEqual(Samples.Model, File.ReadAllBytes(_folder["sibling.model"]));
        Assert.Equal(100, (double)parsers[2]!["LAS"]!);
        Assert.Null(parsers[2]!["words-per-second"]);
        Assert.Equal(100, (double)results["subject-verb-object"]![0]!["parsers"]!["oracle"]!);
        Assert.DoesNotContain("NaN", File.ReadAllText(_folder["page.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task OtherToolsAloneTrainNothing() => Assert.Matches(
        @"(?s)^Parsers.*\nright +100.00",
        (await Cli.Run(
            "compare", Samples.Train, Samples.Test, "--parsed", "right=" + Samples.Test, "--html", _folder["a.html"]))
            .Success());

    [Theory]
    [InlineData("ternary:beam=2", "'beam=2' is not a setting of ternary")]
    [InlineData("sibling:epochs=many", "'many' is not a whole number")]
    public async Task ABadVariantIsNamed(string parsers, string message) =>
        (await Cli.Run("compare", Samples.Train, Samples.Test, "--parsers", parsers)).Failure(2, message);

    [Fact]
    public async Task AGraphParserIsRefusedForTrees() =>
        (await Cli.Run("compare", Samples.Train, Samples.Test, "--parsers", "mst,1ec-p2"))
            .Failure(2, "no parser '1ec-p2' for trees");

    private void AssertAgreesWithEval(string gold, string parsed, params string[] metrics)
    {
        JsonNode first = JsonNode.Parse(File.ReadAllText(_folder["results.json"]))!["parsers"]![0]!;
        EvaluationReport report = Evaluation.Run(
            annotation => CorpusFormats.OpenTreebank(File.OpenRead(gold), gold, annotation),
            annotation => CorpusFormats.OpenTreebank(File.OpenRead(_folder[parsed]), parsed, annotation),
            new EvaluationOptions { NoPunctuation = true });
        Assert.All(metrics, metric => Assert.Equal(report.Percentages[metric], (double)first[metric]!));
    }
}
