using System.IO.Compression;
using Espalier.Training;

namespace Espalier.Tests;

public sealed class ResumeTests : IDisposable
{
    private const int Epochs = 8;
    private const string Resuming = "resuming an interrupted run";

    private static readonly Lazy<byte[]> Undisturbed =
        new(() => LocalTrainer.Train(new TrainingOptions { Epochs = Epochs }, [Samples.Train], Samples.Dev));

    private readonly TemporaryFolder _folder = new();

    public ResumeTests() => File.Copy(Samples.Train, Corpus);

    private string Corpus => _folder["train.conllu"];

    private string State => _folder["state"];

    private string[] Train => ["train", Corpus, "--dev", Samples.Dev, "-m", _folder["model"], "--epochs", $"{Epochs}"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task TrainingGoesOnFromItsCheckpointToTheSameBytes(bool killed)
    {
        await Stop(Train, HasEpoch, killed);
        Assert.False(File.Exists(_folder["model"]));

        Outcome outcome = await Finish([.. Train, "--threads", "1", "--quiet"]);

        Assert.Matches(Resuming + @".* epoch \d+ done", outcome.Error);
        Assert.Equal(Undisturbed.Value, File.ReadAllBytes(_folder["model"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task ParsingKeepsItsFinishedShards(bool killed)
    {
        File.WriteAllBytes(_folder["model"], Samples.Model);
        string text = string.Concat(Enumerable.Repeat(File.ReadAllText(Samples.Train), 40));
        using (var packed = new StreamWriter(new GZipStream(File.Create(_folder["in.gz"]), CompressionLevel.Fastest)))
        {
            packed.Write(text);
        }

        string[] parse = ["parse", _folder["in.gz"], "-m", _folder["model"], "-o", _folder["out"], "--threads", "1"];
        await Stop(parse, () => Find("map-1.json").Length > 0, killed);

        Outcome resumed = await Finish(parse);
        string bytes = File.ReadAllText(_folder["out"]);
        Outcome again = await Finish(parse);

        Assert.Matches(Resuming + @".*: [1-9]\d* shard", resumed.Error);
        Assert.DoesNotContain(Resuming, again.Error, StringComparison.Ordinal);
        Assert.Equal(File.ReadAllText(_folder["out"]), bytes);
    }

    [Fact]
    public async Task AChangedInputStartsAfresh()
    {
        File.Copy(Samples.Test, Corpus, overwrite: true);
        await Stop(Train, HasEpoch, killed: true);
        File.Copy(Samples.Train, Corpus, overwrite: true);

        Outcome outcome = await Finish(Train);

        Assert.Contains("starting afresh", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(Undisturbed.Value, File.ReadAllBytes(_folder["model"]));
    }

    [Fact]
    public async Task ASecondIdenticalCommandWorksApart()
    {
        using Cli first = Start(Train);
        await first.Until(HasEpoch);
        first.Signal("STOP");

        using Cli second = Start(Train);
        Outcome outcome = await second.Finish();
        outcome.Success();
        Assert.Contains("already running", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(Undisturbed.Value, File.ReadAllBytes(_folder["model"]));

        File.Delete(_folder["model"]);
        first.Signal("CONT");
        (await first.Finish()).Success();
        Assert.Equal(Undisturbed.Value, File.ReadAllBytes(_folder["model"]));
    }

    [Fact]
    public async Task OtherOptionsAreAnotherJobWhoseFolderIsPrivateAndExpires()
    {
        await Stop([.. Train, "--seed", "77"], HasEpoch, killed: true);
        string abandoned = Assert.Single(Directory.GetDirectories(State));
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal("700", Convert.ToString((int)File.GetUnixFileMode(abandoned), 8));
        }

        File.WriteAllText(Corpus, "1\tnot a treebank\n");
        await Fail();
        Assert.Equal([abandoned], Directory.GetDirectories(State));

        string stranger = Directory.CreateDirectory(Path.Join(State, "not-ours")).FullName;
        foreach (string folder in Directory.GetDirectories(State, "*", SearchOption.AllDirectories))
        {
            Directory.SetLastWriteTimeUtc(folder, DateTime.UtcNow.AddDays(-8));
        }

        await Fail();
        Assert.Equal([stranger], Directory.GetFileSystemEntries(State));

        async Task Fail()
        {
            using Cli cli = Start([.. Train, "--format", "conllu"]);
            (await cli.Finish()).Failure(1, Corpus + ":1: ");
        }
    }

    [Fact]
    public async Task AnUnusableStateFolderCostsOnlyTheCheckpoint()
    {
        File.WriteAllText(State, "");
        using Cli cli = Start(Train);

        Outcome outcome = await cli.Finish();

        outcome.Success();
        Assert.Contains("cannot be resumed; set ESPALIER_STATE", outcome.Error, StringComparison.Ordinal);
    }

    private Cli Start(string[] arguments) => new(arguments, ("ESPALIER_STATE", State));

    private async Task Stop(string[] arguments, Func<bool> when, bool killed)
    {
        using Cli cli = Start(arguments);
        await cli.Until(when);
        cli.Signal(killed ? "KILL" : "INT");
        Assert.Equal(killed ? 137 : 130, (await cli.Finish()).ExitCode);
    }

    private async Task<Outcome> Finish(string[] arguments)
    {
        using Cli cli = Start(arguments);
        Outcome outcome = await cli.Finish();
        outcome.Success();
        Assert.Empty(Directory.GetFileSystemEntries(State));
        return outcome;
    }

    private bool HasEpoch() =>
        Find("job.state.json").Any(path => File.ReadAllText(path).Contains("\"loss\"", StringComparison.Ordinal));

    private string[] Find(string name)
    {
        try
        {
            return Directory.GetFiles(State, name, SearchOption.AllDirectories);
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }
}
