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
