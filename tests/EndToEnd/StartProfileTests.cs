namespace Espalier.Tests;

public sealed class StartProfileTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task AParseIsTheSameWithAProfileThatIsWholeCutShortOrOutOfReach()
    {
        Assert.SkipWhen(Environment.ProcessorCount == 1, "a profile needs a second core");
        File.WriteAllBytes(_folder["model"], Samples.Model);
        string expected = await Filter(_folder["cache"]);
        string profile = Assert.Single(Directory.GetFiles(_folder["cache/start"]));

        Assert.Equal(expected, await Filter(_folder["cache"]));
        byte[] whole = File.ReadAllBytes(profile);
        File.WriteAllBytes(profile, whole[..(whole.Length / 2)]);
        Assert.Equal(expected, await Filter(_folder["cache"]));
        Assert.Equal([profile], Directory.GetFiles(_folder["cache/start"]));
        Assert.Equal(expected, await Filter(_folder["model/cache"]));
    }

    [Fact]
    public async Task ACommandThatRunsOnWritesItsProfileBeforeItEnds()
    {
        Assert.SkipWhen(Environment.ProcessorCount == 1, "a profile needs a second core");
        File.WriteAllBytes(_folder["model"], Samples.Model);
        using var cli = new Cli(["parse", "-m", _folder["model"]], ("ESPALIER_CACHE", _folder["cache"]));
        Task<Outcome> outcome = cli.Finish();
        while (!File.Exists(_folder["cache/start/filter"]) && !outcome.IsCompleted)
        {
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        Assert.False(outcome.IsCompleted);
        cli.Input.Close();
        (await outcome).Success();
    }

    private async Task<string> Filter(string cache)
    {
        using var cli = new Cli(["parse", "-m", _folder["model"]], ("ESPALIER_CACHE", cache));
        Task<Outcome> outcome = cli.Finish();
        await cli.Input.WriteAsync(File.ReadAllText(Samples.Test));
        cli.Input.Close();
        return (await outcome).Success();
    }
}
