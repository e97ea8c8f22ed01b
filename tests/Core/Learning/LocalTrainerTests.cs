using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Learning;

public sealed class LocalTrainerTests
{
    private static readonly string Training = TestData.Sample("en_sample-train.conllu");
    private static readonly string Dev = TestData.Sample("en_sample-dev.conllu");
    private static readonly TrainingOptions Options = new() { Parser = "projective", Epochs = 3, Shards = 2 };

    [Fact]
    public void KeepsTheEpochWithTheBestDevScore()
    {
        var epochs = new List<EpochReport>();
        Model model = Model.Load(LocalTrainer.Train(Options, [Training], Dev, epochs.Add), "model");
        Assert.Equal([1, 2, 3], epochs.Select(report => report.Epoch));
        Assert.True(epochs[^1].Loss < epochs[0].Loss);

        EpochReport best = epochs.OrderBy(report => report.Scores[^1]).Last();
        Assert.Equal(best.Epoch, model.Training.Number("epochs"));
        Assert.Equal(best.Scores[^1], DevScore(model), precision: 9);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20)]
    public void AnEpochScoredBesideTheNextIsReportedAsIfItWereTheLast(int? mixEvery)
    {
        (int Epoch, double Loss, double Uas, double Las, bool IsBest)[] Reports(int epochs)
        {
            var reports = new List<EpochReport>();
            LocalTrainer.Train(Options with { Epochs = epochs, MixEvery = mixEvery }, [Training], Dev, reports.Add);
            return [.. reports.Select(each => (each.Epoch, each.Loss, each.Scores[0], each.Scores[1], each.IsBest))];
        }

        Assert.Equal([Reports(1)[^1], Reports(2)[^1]], Reports(3)[..2]);
    }

    [Fact]
    public void WithoutDevDataItTrainsAgainOnEverythingForTheBestNumberOfEpochs()
    {
        var epochs = new List<EpochReport>();
        byte[] model = LocalTrainer.Train(Options, [Training], onEpoch: epochs.Add);
        int best = epochs.Where(report => report.Stage == 0).OrderBy(report => report.Scores[^1]).Last().Epoch;
        Assert.Equal(best, epochs.Count(report => report.Stage == 1));
        Assert.Equal(best, Model.Load(model, "model").Training.Number("epochs"));
    }

    [Fact]
    public void TheModelDependsOnTheSeedButNotOnFilesOrLineEnds()
    {
        using var folder = new TemporaryFolder();
        string text = File.ReadAllText(Training);
        int middle = text.IndexOf("\n\n", text.Length / 3, StringComparison.Ordinal) + 2;
        File.WriteAllText(folder["a.conllu"], text[..middle].ReplaceLineEndings("\r\n"));
        File.WriteAllText(folder["b.conllu"], text[middle..]);

        TrainingOptions options = Options with { Epochs = 1, MixEvery = 25 };
        byte[] whole = LocalTrainer.Train(options, [Training], Dev);
        Assert.Equal(whole, LocalTrainer.Train(options, [folder["a.conllu"], folder["b.conllu"]], Dev));
        byte[] reseeded = LocalTrainer.Train(options with { Seed = 2 }, [Training], Dev);
        Assert.False(Weights(whole).SequenceEqual(Weights(reseeded)));

        static Span<short> Weights(byte[] model) => Model.Load(model, "model").Parts[0].Weights.Values;
    }

    [Fact]
    public void RefusesDataWithoutSentences()
    {
        using var folder = new TemporaryFolder();
        string empty = folder["empty.conllu"];
        File.WriteAllText(empty, "");
        Assert.Equal($"{empty}: the training data has no sentences", Fault(empty, Dev));
        Assert.Equal($"{empty}: the dev data has no sentences", Fault(Training, empty));

        static string Fault(string training, string dev) =>
            Assert.Throws<EspalierException>(() => LocalTrainer.Train(Options, [training], dev)).Message;
    }

    private static double DevScore(Model model)
    {
        Component component = model.Parts[0].Component;
        ParseProcessor parser = model.CreateProcessor();
        var counts = new Agreement[component.Metrics.Count];
        foreach ((Sentence gold, Sentence parsed) in Corpus.Load(Dev).Zip(Corpus.Load(Dev, Annotation.None)))
        {
            parser.Annotate(parsed);
            component.Compare(gold, parsed, counts);
        }

        return 100.0 * counts[^1].Correct / counts[^1].Gold;
    }
}
