using System.Text.Json.Nodes;

namespace Espalier.Tests;

public sealed class ExperimentTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheSamplesRunWithNoOptions()
    {
        string output = (await Cli.Run("experiment", TestData.Sample(""))).Success();

        Assert.Matches(@"(?s)Coverage of en_sample.*well-nested.*is best.*Scores on .*\nLAS ", output);
        Assert.DoesNotMatch(@"\n(Tokens|UPOS|Lemmas|ELAS) ", output);
    }

    [Fact]
    public async Task TheChosenTreebankLeavesFilesThatAgreeWithTheSeparateCommands()
    {
        File.Copy(Samples.Train, _folder["a-train.conllu"]);
        File.Copy(Samples.Dev, _folder["a-dev.conllu"]);
        File.Copy(Samples.Test, _folder["a-test.conllu"]);
        File.Copy(Samples.Test, _folder["b-train.conllu"]);
        File.Copy(Samples.Dev, _folder["b-test.conllu"]);
        (await Cli.Run("experiment", _folder.Path)).Failure(2, "--treebank: a, b");

        Outcome outcome = await Cli.Run(
            "experiment", _folder.Path, "--treebank", "a", "--epochs", "3", "--output", _folder["run"], "--json",
            "--html", _folder["run/page.html"], "--tables", _folder["run"]);

        Assert.Equal(outcome.Success(), File.ReadAllText(_folder["run/results.json"]));
        Assert.Equal(Samples.Model, File.ReadAllBytes(_folder["run/parser.model"]));
        JsonNode scores = JsonNode.Parse(outcome.Output)!["scores"]!;
        Outcome separate = await Cli.Run("eval", Samples.Test, _folder["run/parsed.conllu"], "--json");
        Assert.True(JsonNode.DeepEquals(scores, JsonNode.Parse(separate.Success())));

        Assert.Equal(100, (double)scores["UPOS"]!);

        // Far above what attaching each word to its neighbour gives, and short of having seen the answers.
        Assert.InRange((double)scores["LAS"]!, 55, 99);
        Assert.EndsWith(
            FormattableString.Invariant($",{(double)scores["LAS"]!:F2}"),
            File.ReadLines(_folder["run/scores.csv"]).Single(row => row.StartsWith("LAS,", StringComparison.Ordinal)),
            StringComparison.Ordinal);
        Assert.Matches("(?s)Learning curves.*<polyline.*class='lit'", File.ReadAllText(_folder["run/page.html"]));
    }

    [Fact]
    public async Task AFolderWithoutATreebankIsRefused() =>
        (await Cli.Run("experiment", _folder.Path)).Failure(1, "no treebank here");

    [Theory]
    [InlineData("experiment")]
    [InlineData("coverage")]
    [InlineData("train")]
    [InlineData("parse")]
    [InlineData("eval")]
    public async Task HelpHasExamples(string command) =>
        Assert.Matches($@"Examples:\s+espalier {command} ", (await Cli.Run(command, "--help")).Success());
}
