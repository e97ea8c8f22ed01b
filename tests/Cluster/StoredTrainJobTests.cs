using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Jobs;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Grains.Workers;
using Espalier.Training;

namespace Espalier.Tests.Cluster;

public sealed class StoredTrainJobTests
{
    [Theory]
    [InlineData(false, TrainingSetup.CurrentDefaults)]
    [InlineData(true, 0)]
    public void AJobKeepsTheDefaultsOfTheReleaseThatBeganIt(bool isFirstRelease, int defaults)
    {
        using var directory = new TemporaryFolder();
        var folder = new JobFolder(new FolderStore(directory["store"]), "job");
        var input = new CorpusFile("a", new StoredFile("a", 1, "1"), CorpusFormats.Parse("conllu"));
        var written = new TrainJob(new() { Preset = "accurate" }, [input], [], null);
        JobSpecs.Write(folder, isFirstRelease ? written with { Version = 1 } : written);

        var job = (TrainJob)JobSpecs.Of(new JobContext(folder, JobSpecs.Fetch));
        TrainingSetup setup = job.Describe();

        Assert.Equal(defaults, setup.Defaults);
        Assert.Equal(isFirstRelease ? "third-order" : Presets.Find("accurate")!.Parser, setup.Kinds[^1].Name);
    }
}
