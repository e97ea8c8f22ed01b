using System.Text.Json.Nodes;

namespace Espalier.Tests;

/// <summary>The models and grammars that users stored with a release give what they gave then.</summary>
public sealed class ReleasedFileTests
{
    public static TheoryData<string> Versions => [.. Release.Versions];

    public static TheoryData<string, string> Models =>
    [
        .. Release.Versions.SelectMany(version => Directory.GetFiles(new Release(version)["models"], "*.model")
            .Select(file => (version, Path.GetFileNameWithoutExtension(file)))),
    ];

    [Theory]
    [MemberData(nameof(Models))]
    public async Task AModelParsesAndDescribesItselfAsItDid(string version, string name)
    {
        var release = new Release(version);
        string model = release[$"models/{name}.model"];
        string input = File.ReadAllText(release[$"inputs/{release.Json("models/inputs.json")[name]}"]);

        Outcome[] outcomes =
            await Task.WhenAll(Cli.Pipe(input, "parse", "--model", model), Cli.Run("info", model, "--json"));

        Assert.Equal(File.ReadAllText(release[$"models/{name}.parsed"]), outcomes[0].Success());
        Release.AssertKeeps(release.Json($"models/{name}.json"), JsonNode.Parse(outcomes[1].Success()));
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task AGrammarIsBinarisedAndExportedAsItWas(string version)
    {
        var release = new Release(version);
        using var folder = new TemporaryFolder();

        Outcome outcome = await Cli.Run(
            "grammar", "binarize", release["grammars/extracted.grammar"], "--json",
            "--output", folder["binarised.grammar"], "--disco-dop", folder["binarised"]);
        Outcome reopened = await Cli.Run("grammar", "binarize", release["grammars/binarised.grammar"], "--json");

        JsonNode report = release.Json("grammars/binarised.json");
        Release.AssertKeeps(report, JsonNode.Parse(outcome.Success()));
        Release.AssertKeeps(report["after"], JsonNode.Parse(reopened.Success())!["before"]);
        string[] files = ["binarised.grammar", "binarised.rules", "binarised.lex"];
        Assert.All(files, file => release.AssertSameBytes($"grammars/{file}", folder[file]));
    }
}
