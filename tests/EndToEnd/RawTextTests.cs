using System.Text.Json;

namespace Espalier.Tests;

public sealed class RawTextTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    private static IEnumerable<string> Texts => TreebankReader.Read(Samples.Train).Select(sentence => sentence.Text);

    private string[] Train => ["train", Samples.Dev, "--preset", "fast", "--epochs", "1", "-m", _folder["model"]];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task AKilledChainGoesOnFromItsStepAndReportsWhatItSkipped()
    {
        File.WriteAllLines(
            _folder["raw.jsonl"], [.. Texts.Select(text => JsonSerializer.Serialize(new { body = text })), "{broken"]);
        string[] train = [.. Train, "--raw", _folder["raw.jsonl"], "--text-field", "body", "--on-error", "skip"];
        (string, string) state = ("ESPALIER_STATE", _folder["state"]);
        using (var first = new Cli(train, state))
        {
            await first.Until(() => HasFile("vectors.done"));
            first.Kill();
            await first.Finish();
        }

        using var second = new Cli(train, state);
        Outcome outcome = await second.Finish();

        outcome.Success();
        Assert.Matches(@"resuming an interrupted run .*step [3-6]/6", outcome.Error);
        Assert.Contains("{broken", File.ReadAllText(_folder["model.rejects"]), StringComparison.Ordinal);
        JsonElement training = await Training();
        long silver = training.GetProperty("silver-words").GetInt64();
        Assert.InRange(silver, 500, training.GetProperty("raw-words").GetInt64());
        Assert.Matches("counted in the raw text$", training.GetProperty("vectors").GetString());
    }

    [Fact]
    public async Task AUsersVectorsAreRecordedAndABadFileIsNamed()
    {
        File.WriteAllLines(_folder["vec"], ["3 2", "the 1 0", "a 0.9 0.1", "is -1 1"]);
        (await Cli.Run([.. Train, "--vectors", _folder["vec"]])).Success();
        Assert.Equal("3 words in 2 dimensions, from a file", (await Training()).GetProperty("vectors").GetString());

        File.AppendAllLines(_folder["vec"], ["of 1"]);
        (await Cli.Run([.. Train, "--vectors", _folder["vec"]])).Failure(1, "vec:5");
    }

    [Theory]
    [InlineData("--silver-words needs --raw", "--silver-words", "5")]
    [InlineData("has no teacher", "--raw", "-", "--parser", "biaffine", "--silver-words", "5")]
    public async Task AnOptionWithoutEffectIsRefused(string message, params string[] options) =>
        (await Cli.Run([.. Train, .. options])).Failure(2, message);

    private async Task<JsonElement> Training() =>
        JsonElement.Parse((await Cli.Run("info", _folder["model"], "--json")).Success()).GetProperty("training");

    private bool HasFile(string name)
    {
        try
        {
            return Directory.GetFiles(_folder["state"], name, SearchOption.AllDirectories).Length > 0;
        }
        catch (DirectoryNotFoundException)
        {
            return false;
        }
    }
}
