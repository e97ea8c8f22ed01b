using System.Text.RegularExpressions;
using Espalier.Learning;
using Espalier.Training;

namespace Espalier.Tests;

public sealed partial class TrainTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    private string ModelPath => _folder["model"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("1", "1")]
    [InlineData("4", "1")]
    [InlineData("2", "0")]
    public async Task TheModelDependsOnNeitherThreadsNorVectorInstructions(string threads, string vectors)
    {
        using var cli = new Cli(
            ["train", Samples.Train, "--dev", Samples.Dev, "--epochs", "3", "--model", ModelPath, "--threads", threads],
            ("DOTNET_EnableHWIntrinsic", vectors));

        Outcome outcome = await cli.Finish();

        Assert.Contains("is best", outcome.Success(), StringComparison.Ordinal);
        Assert.Equal(["1", "2", "3"], EpochLine().Matches(outcome.Error).Select(match => match.Groups[1].Value));
        Assert.Equal(Samples.Model, File.ReadAllBytes(ModelPath));
    }

    [Theory]
    [InlineData("fast", "DOTNET_EnableAVX2")]
    [InlineData("fast", "DOTNET_EnableHWIntrinsic")]
    [InlineData("balanced", "DOTNET_EnableAVX2")]
    [InlineData("accurate", "DOTNET_EnableAVX2")]
    [InlineData("accurate", "DOTNET_EnableHWIntrinsic")]
    public async Task APresetGivesTheSameModelWithNarrowVectorsOrNone(string preset, string disabled)
    {
        using var cli = new Cli(
            ["train", Samples.Train, "--dev", Samples.Dev, "--epochs", "2", "--preset", preset, "--model", ModelPath],
            (disabled, "0"));
        byte[] expected = LocalTrainer.Train(new() { Epochs = 2, Preset = preset }, [Samples.Train], Samples.Dev);

        (await cli.Finish()).Success();

        Assert.Equal(expected, File.ReadAllBytes(ModelPath));
    }

    [Fact]
    public async Task FromGoesOnFromAModel()
    {
        File.WriteAllBytes(_folder["origin"], Samples.Model);
        string[] line = ["train", Samples.Dev, "--from", _folder["origin"], "--epochs", "2", "--model", ModelPath];

        (await Cli.Run(line)).Success();

        Assert.Equal(
            LocalTrainer.Train(new() { Epochs = 2 }, [Samples.Dev], from: Samples.Model), File.ReadAllBytes(ModelPath));
        (await Cli.Run([.. line, "--parser", "mst"])).Failure(1, "holds the parser 'sibling'");
    }

    [Fact]
    public async Task EveryOptionReachesAJobThatReadsAPipeAndHasNoDevData()
    {
        var options = new TrainingOptions
        {
            Parser = "mst",
            Epochs = 2,
            Shards = 3,
            Seed = 7,
            Mixing = MixingRule.Uniform,
            MixEvery = 15,
        };
        string line = "--parser mst --epochs 2 --shards 3 --seed 7 --mixing uniform --mix-every 15 --quiet";

        Outcome outcome = await Cli.Pipe(
            File.ReadAllText(Samples.Train), ["train", "-", "--model", ModelPath, .. line.Split(' ')]);

        Assert.Contains("held-out", outcome.Success(), StringComparison.Ordinal);
        Assert.Empty(outcome.Error);
        Assert.Equal(LocalTrainer.Train(options, [Samples.Train]), File.ReadAllBytes(ModelPath));
    }

    [Fact]
    public async Task AFaultInTheDevDataNamesItsLineAndSparesTheOldModel()
    {
        string[] lines = File.ReadAllLines(Samples.Dev);
        File.WriteAllLines(_folder["dev.conllu"], [.. lines, "1\ta\t_\tX\t_\t_\tx\troot\t_\t_", ""]);
        File.WriteAllText(ModelPath, "old");

        Outcome outcome = await Cli.Run("train", Samples.Train, "--dev", _folder["dev.conllu"], "--model", ModelPath);

        outcome.Failure(1, $"{_folder["dev.conllu"]}:{lines.Length + 1}: ");
        Assert.Equal("old", File.ReadAllText(ModelPath));
    }

    [Fact]
    public async Task NoSentencesAreAnError() =>
        (await Cli.Pipe("", "train", "-", "--model", ModelPath)).Failure(1, "has no sentences");

    [Fact]
    public async Task GraphsDoNotTrainATreeParser() =>
        (await Cli.Run("train", Samples.Graphs, "--parser", "sibling", "--model", ModelPath))
            .Failure(1, Samples.Graphs);

    [Theory]
    [InlineData("--epochs", "0")]
    [InlineData("--parser", "oracle")]
    [InlineData("--mixing", "shaken")]
    public async Task AWrongOptionIsAUsageError(string option, string value) =>
        (await Cli.Run("train", Samples.Train, "--model", ModelPath, option, value)).Failure(2, $"'{value}'");

    [Fact]
    public async Task AnInterruptedJobThatCannotBeResumedLeavesNothing()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX signals");
        using var cli = new Cli(["train", Samples.Train, "--model", "-", "--epochs", "1000"]);
        await cli.Until(() => cli.WorkingFolders.Select(folder => Path.Join(folder, "jobs")).Where(Directory.Exists)
            .SelectMany(Directory.GetDirectories).Any(job => File.Exists(Path.Join(job, "work/training/plan"))));

        cli.Interrupt();

        (await cli.Finish()).Failure(130, "interrupted");
    }

    [GeneratedRegex(@"epoch +(\d+)  loss \d\.\d+  dev UAS [\d.]+ LAS [\d.]+")]
    private static partial Regex EpochLine();
}
