using Espalier.Pipelines;
using Espalier.Tests.Parsers;
using Espalier.Training;

namespace Espalier.Tests.Learning;

public sealed class ContinuedTrainingTests
{
    [Fact]
    public void AContinuedModelLearnsNewLabelsAndKeepsWhatItKnew()
    {
        using var folder = new TemporaryFolder();
        string more = folder["more.conllu"];
        File.WriteAllText(
            more, File.ReadAllText(TestData.Sample("en_sample-dev.conllu")).Replace("\tdet\t", "\tdeterminer\t"));
        byte[] origin = ModelFile.Write(Trained.OnSamples("mst"));
        Model Train(byte[]? from) =>
            Model.Load(LocalTrainer.Train(new() { Parser = "mst", Epochs = 8 }, [more], more, from: from), "model");

        (Model continued, Model fresh) = (Train(origin), Train(null));
        Assert.InRange(continued.LabelledScore(more), 97, 100);
        Assert.True(continued.LabelledScore(Trained.TrainingFile) > fresh.LabelledScore(Trained.TrainingFile) + 5);
    }

    [Fact]
    public void TheModelFixesTheParser()
    {
        Model origin = Trained.OnSamples("mst");
        Assert.Equal("mst", new TrainingOptions().Continuing(origin, "m").Parser);
        Assert.Throws<EspalierException>(() => new TrainingOptions { Parser = "sibling" }.Continuing(origin, "m"));
    }
}
