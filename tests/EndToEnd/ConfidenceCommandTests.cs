using System.Text.Json;

namespace Espalier.Tests;

public sealed class ConfidenceCommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public ConfidenceCommandTests() => File.WriteAllBytes(Model, Samples.Model);

    private string Model => _folder["model"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheJobTheFilterAndTheLibraryAgreeAndEvalScoresTheResult()
    {
        string gold = File.ReadAllText(Samples.Test);
        string[] parse = ["parse", "--model", Model, "--confidence", "--k-best", "3"];
        string expected = string.Concat(
            Pipeline.Load(Model).Parse(gold, new() { Format = InputFormat.ConllU, Confidence = true, KBest = 3 }));

        Assert.Equal(expected, (await Cli.Run([.. parse, Samples.Test])).Success());
        Assert.Equal(expected, (await Cli.Pipe(gold, parse)).Success());
        using var scores =
            JsonDocument.Parse((await Cli.Pipe(expected, "eval", Samples.Test, "-", "--json")).Success());
        double Score(string name) => scores.RootElement.GetProperty(name).GetDouble();
        Assert.InRange(Score("ConfidenceAUC"), 0.65, 1);
        Assert.True(Score("OracleLAS") > Score("LAS"));
    }

    [Fact]
    public async Task ASearchThatParsesFindsWhatOneOfTheWordTableFinds()
    {
        string table = _folder["words.parquet"];
        string[] search = ["search", "pattern { X -> Y }", "--basic", "--min-confidence", "0.8", "--json"];
        static int Matches(Outcome outcome) =>
            JsonSerializer.Deserialize<JsonElement>(outcome.Success()).GetProperty("matches").GetInt32();
        ParsedWord[] words = [.. Pipeline.Load(Model)
            .Parse(File.ReadAllText(Samples.Test), new() { Format = InputFormat.ConllU, Confidence = true })
            .SelectMany(sentence => sentence.Words)];

        (await Cli.Run("parse", Samples.Test, "--model", Model, "--confidence", "--output", table)).Success();

        int sure = words.Count(word => word.Confidence >= 0.8);
        Assert.InRange(sure, 1, words.Length - 1);
        Assert.Equal(sure, Matches(await Cli.Run([.. search, table])));
        Assert.Equal(sure, Matches(await Cli.Run([.. search, Samples.Test, "--model", Model])));
    }

    [Fact]
    public async Task AReleasedModelGivesTreesButSaysThatItHasNoCalibration()
    {
        string[] parse = ["parse", "--model", new Release("0.1.0")["models/sibling.model"]];
        string gold = File.ReadAllText(Samples.Test);

        (await Cli.Pipe(gold, [.. parse, "--confidence"])).Failure(1, "this model has no calibration");
        Assert.Contains("# rank = 2\n", (await Cli.Pipe(gold, [.. parse, "--k-best", "2"])).Success());
    }

    [Fact]
    public async Task AKeptFieldCannotShareItsNameWithTheScore() =>
        (await Cli.Run("parse", Samples.Test, "--model", Model, "--k-best", "2", "--keep-field", "score"))
            .Failure(2, "--keep-field cannot keep");
}
