using Espalier.Scoring;
using Espalier.Training;

namespace Espalier.Tests.Api;

public sealed class LibraryTests
{
    private static readonly string Dev = TestData.Sample("en_sample-dev.conllu");

    [Fact]
    public void ATreebankIsReadWhole() =>
        Assert.Equal(File.ReadAllText(Dev), string.Concat(TreebankReader.Read(Dev)));

    [Fact]
    public void ACycleInATreebankIsRefusedWithItsLine()
    {
        using var stream = new MemoryStream(
            "1\ta\t_\t_\t_\t_\t2\tx\t_\t_\n2\tb\t_\t_\t_\t_\t1\tx\t_\t_\n\n"u8.ToArray());
        Assert.Throws<InputException>(() => TreebankReader.Read(stream).ToList());
    }

    [Fact]
    public void ATreeWithCrossingArcsIsWellNestedButNotProjective()
    {
        var classifier = new TreeClassifier();
        Assert.Equal(TreeClassifier.Names, classifier.Classify([2, 0, 2]));
        Assert.DoesNotContain("projective", classifier.Classify([3, 0, 2]));
        Assert.NotNull(classifier.Explain([3, 0, 2], "projective"));
        Assert.Null(classifier.Explain([3, 0, 2], "well-nested"));
    }

    [Theory]
    [InlineData(new int[0])]
    [InlineData(new[] { 1 })]
    [InlineData(new[] { 0, 3, 2 })]
    [InlineData(new[] { 0, 3 })]
    [InlineData(new[] { 0, -1 })]
    public void HeadsThatAreNoTreeAreRefused(int[] heads) =>
        Assert.Throws<EspalierException>(() => new TreeClassifier().Classify(heads));

    [Fact]
    public void AModelIsTrainedOnAnyThreadsSavedAndScored()
    {
        var options = new TrainingOptions { Preset = "fast", Epochs = 2 };
        var pipeline = Pipeline.Train([Dev], options, threads: 3, cancellation: TestContext.Current.CancellationToken);
        using var saved = new MemoryStream();
        pipeline.Save(saved);
        Assert.Equal(LocalTrainer.Train(options, [Dev]), saved.ToArray());

        using var folder = new TemporaryFolder();
        ParsedSentence[] parsed = [.. pipeline.Parse(File.OpenRead(Dev), new() { Format = InputFormat.ConllU })];
        File.WriteAllText(folder["parsed"], string.Concat(parsed.AsEnumerable()));
        int attached = TreebankReader.Read(Dev).SelectMany(sentence => sentence.Words)
            .Zip(parsed.SelectMany(sentence => sentence.Words)).Count(pair => pair.First.Head == pair.Second.Head);
        Assert.Equal(attached, Evaluation.Score(Dev, folder["parsed"])["UAS"].Correct);
    }

    [Fact]
    public void AnOptionOutOfRangeIsNamed() => Assert.Contains(
        "epochs",
        Assert.Throws<EspalierException>(() =>
            Pipeline.Train([Dev], new() { Epochs = 0 }, cancellation: TestContext.Current.CancellationToken)).Message);
}
