using System.Buffers;
using Espalier.Features;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier.Tests.Learning;

public sealed class SilverDataTests
{
    private static readonly string Small = TestData.Sample("en_sample-dev.conllu");
    private static readonly string Large = TestData.Sample("en_sample-train.conllu");
    private static readonly string Test = TestData.Sample("en_sample-test.conllu");

    [Fact]
    public void EachEpochHasTheTreebankAndEachCycleTheSilverData()
    {
        var shape = new TrainingShape(100, 100, 0, Shards: 3, 4, RoundsPerEpoch: 2, [new("parser", 8, [])]);
        var stage = new Stage(new("parser"), false, true) { SilverEpochs = 4 };
        var plan = new TrainingPlan(shape, [stage], [], []) { Silver = new(120, 1120) };

        var seen = Enumerable.Range(1, 8).SelectMany(round => Enumerable.Range(0, 3).SelectMany(shard =>
                plan.Deal(0, 1, round, shard)))
            .SelectMany(run => Enumerable.Range((int)run.Start, (int)(run.End - run.Start))).CountBy(number => number);

        Assert.Equal(
            Enumerable.Range(0, 1120).Where(n => n is < 100 or >= 120)
                .Select(n => KeyValuePair.Create(n, n < 100 ? 4 : 1)),
            seen.OrderBy(pair => pair.Key));
    }

    [Fact]
    public void AParserGainsFromSilverData()
    {
        double Score(bool withSilver)
        {
            var store = new LocalTrainer.MemoryStore();
            TrainingInput[] inputs =
                [store.Load(Small, false), store.Load(Test, true), store.Load(Large, false) with { IsSilver = true }];
            var epochs = new List<EpochReport>();
            LocalTrainer.Run(
                new(new() { Preset = "fast", Epochs = 6 }, inputs[..(withSilver ? 3 : 2)]), store, epochs.Add);
            return epochs.Max(epoch => epoch.Scores[^1]);
        }

        Assert.InRange(Score(withSilver: true) - Score(withSilver: false), 2, 100);
    }

    /// <summary>The words are random letters without a context, so only their classes tell their tags.</summary>
    [Fact]
    public void TheTaggerTagsAnUnknownWordByItsClass()
    {
        using var folder = new TemporaryFolder();
        var random = new Random(1);
        string[] words = [.. Enumerable.Range(0, 4000).Select(_ => random.GetString("abcdefghijklmnopqrstuvwxyz", 9))];
        string Treebank(int start, int count) => string.Concat(Enumerable.Range(start, count)
            .Select(at => $"1\t{words[at]}\t_\t{(at % 2 == 0 ? "NOUN" : "VERB")}\t_\t_\t0\troot\t_\t_\n\n"));
        File.WriteAllText(folder["train"], Treebank(0, 1000));
        File.WriteAllText(folder["dev"], Treebank(1000, 200));
        File.WriteAllLines(folder["vec"], words.Select((word, at) =>
            FormattableString.Invariant($"{word} {(at % 2 == 0 ? 1 : -1)} {random.NextDouble() / 10}")));
        var store = new LocalTrainer.MemoryStore();
        TrainingInput[] inputs = [store.Load(folder["train"], false), store.Load(folder["dev"], true)];
        store.Inputs.Add(File.ReadAllBytes(folder["vec"]));
        var epochs = new List<EpochReport>();

        byte[] model = LocalTrainer.Run(
            new(new() { Parser = "tagger", Epochs = 5 }, inputs) { Vectors = new("vec") }, store, epochs.Add,
            cancellation: TestContext.Current.CancellationToken);

        Assert.InRange(epochs[^1].Scores[0], 95, 100);
        Assert.Equal([WordResources.Classes], Model.Load(model, "model").Parts[0].Component.Spec.Resources.Keys);
    }

    [Fact]
    public void SeveralRunsGiveTheMeanOfTheirWeights()
    {
        WeightTable Weights(int runs, int seed) => Model.Load(
            LocalTrainer.Train(new() { Preset = "fast", Epochs = 1, Runs = runs, Seed = seed }, [Small], Test), "model")
            .Parts[0].Weights;

        // The second run of seed 1 is the first run of this seed.
        (WeightTable first, WeightTable second, WeightTable mean) =
            (Weights(1, 1), Weights(1, 0x3779B980), Weights(2, 1));

        Assert.Equal(
            first.Values.ToArray().Zip(second.Values.ToArray(), (a, b) =>
                (short)Math.Round((a + b) / 2.0, MidpointRounding.AwayFromZero)),
            mean.Values.ToArray());
    }

    [Fact]
    public void CommonWordsSurviveATableThatIsTooSmallForTheRareOnes()
    {
        (WordCounts total, WordCounts shard, ArrayBufferWriter<byte> part) = (new(mostKeys: 64), new(), new());
        for (uint rare = 100; rare < 5000; rare++)
        {
            shard.Add(rare);
            shard.Add(rare % 3 == 0 ? 2u : 1u);
            if (rare % 100 == 99)
            {
                shard.MoveTo(part);
                total.Merge(part.WrittenSpan);
                part.Clear();
            }
        }

        Assert.Equal([1u, 2u], total.Commonest(10));
    }

    [Fact]
    public void ASampleHasItsShareOfTheSentences() => Assert.InRange(
        Enumerable.Range(0, 10_000).Count(n => WordKeys.IsSampled([(uint)n % 100, (uint)n / 100], 0.25)), 2350, 2650);
}
