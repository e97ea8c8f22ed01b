using System.Text.Json.Nodes;

namespace Espalier.Tests;

/// <summary>Every command here has a local release in <c>ESPALIER_TREEBANKS</c>, so nothing is downloaded.</summary>
public sealed class ModelsTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public ModelsTests() => FrenchRelease.Write(_folder["release"]);

    [Fact]
    public async Task AModelIsAddedUsedByNameListedAndRemoved()
    {
        (await Run("", "parse", "--model", "fr")).Failure(1, "get it with 'espalier models add fr'");
        Assert.Matches(
            @"fr_sequoia +French .*default for fr", (await Run("", "models", "list", "--available")).Success());

        string added = (await Run("", "models", "add", "french", "--preset", "fast")).Success();
        Assert.Matches(@"(?s)licence +CC0 1\.0\ncredit +The test suite\n.* LAS\nF1 .*100\.00\n.*--model fr\n", added);

        Outcome parsed = await Run("L’ami voit le chat.", "parse", "--model", "fr");
        Assert.Contains("1\tL’\tle\tDET\t", parsed.Success(), StringComparison.Ordinal);
        Assert.Equal("", parsed.Error);
        Outcome foreign = await Run("Der Hund läuft über die Straße.", "parse", "--model", "fr_sequoia");
        foreign.Failure(0, "may be in another language");

        JsonNode listed = JsonNode.Parse((await Run("", "models", "list", "--json")).Success())!["models"]![0]!;
        Assert.Equal(("fr_sequoia", 100.0), ((string?)listed["name"], (double)listed["scores"]!["LAS"]!));
        (await Run("", "models", "add", "fr")).Failure(0, "was added before");

        (await Run("", "models", "remove", "fr")).Success();
        Assert.Empty(Directory.GetFileSystemEntries(_folder["models"]));
    }

    [Fact]
    public async Task ATreebankWithOnlyATestFileIsDividedAndItsInvisibleWordsDoNotStopTheScoring()
    {
        string folder = _folder["release/UD_French-Sequoia"];
        File.Delete(Path.Join(folder, "fr_sequoia-ud-train.conllu"));
        File.AppendAllText(
            Path.Join(folder, "fr_sequoia-ud-test.conllu"),
            "1\tchat\u200B\tchat\tNOUN\t_\t_\t0\troot\t_\t_\n2\t\u200E\t_\tPUNCT\t_\t_\t1\tpunct\t_\t_\n\n");

        Outcome added = await Run("", "models", "add", "fr", "--preset", "fast", "--quiet");

        added.Failure(0, "has no training file");
        Assert.Contains("Scores on the last tenth of fr_sequoia-ud-test", added.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("prase", "there is no command 'prase'; did you mean 'parse'?")]
    [InlineData("evaluate a b", "did you mean 'eval'?")]
    [InlineData("models get de", "there is no command 'get'; the commands are add, list, remove")]
    public async Task AnUnknownCommandIsNamedWithTheNearest(string line, string message) =>
        (await Run("", line.Split(' '))).Failure(2, message);

    public void Dispose() => _folder.Dispose();

    private async Task<Outcome> Run(string input, params string[] arguments)
    {
        using var cli = new Cli(
            arguments, ("ESPALIER_TREEBANKS", _folder["release"]), ("ESPALIER_MODELS", _folder["models"]));
        Task<Outcome> outcome = cli.Finish();
        await cli.Input.WriteAsync(input);
        cli.Input.Close();
        return await outcome;
    }
}
