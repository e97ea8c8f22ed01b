using Espalier.Training;

namespace Espalier.Tests.Learning;

/// <summary>What training asks of its store.</summary>
public sealed class TrainingTrafficTests
{
    [Fact]
    public void AnEpochFetchesItsDataAboutOnceThoughThePlanIsSmall()
    {
        using var folder = new TemporaryFolder();
        string sample = File.ReadAllText(TestData.Sample("en_sample-dev.conllu"));
        File.WriteAllText(folder["train"], string.Concat(Enumerable.Repeat(sample, (6 << 20) / sample.Length)));
        var store = new WatchedStore();
        TrainingInput input = store.Files.Load(folder["train"], isDev: false);

        Run(new(new() { Parser = "lemmatiser", Shards = 2, Epochs = 1 }, [input]), store, TrainingStep.Pass);

        Assert.InRange(store.ExpectedBytes, 0.9 * input.Length, 1.15 * input.Length);
        Assert.Equal(3, store.Plan.SeekPoints.Length);
    }

    [Fact]
    public void AMixerAsksForAllOfAFewDeltasAtOnce()
    {
        const int Shards = 5;
        using var everyDelta = new Barrier(Shards);
        var store = new WatchedStore { BeforeRangeRead = () => Assert.True(everyDelta.SignalAndWait(60_000)) };
        TrainingInput input = store.Files.Load(TestData.Sample("en_sample-dev.conllu"), isDev: false);

        Run(new(new() { Parser = "lemmatiser", Shards = Shards }, [input]), store, TrainingStep.Mix);

        Assert.Equal(store.Plan.Shape.Ranges, everyDelta.CurrentPhaseNumber);
    }

    [Theory]
    [InlineData(2, 4)]
    [InlineData(256, 16)]
    [InlineData(1600, 100)]
    [InlineData(4096, 256)]
    public void MixersGrowWithTheShards(int shards, int mixers) => Assert.Equal(mixers, Planner.Mixers(shards));

    /// <summary>Runs a job up to and including a step, and counts the bytes of that step alone.</summary>
    private static void Run(TrainingSetup setup, WatchedStore store, TrainingStep last)
    {
        var worker = new TrainingWorker(setup, store);
        for (var state = new TrainingState(); state.Step <= last;)
        {
            (TrainingStep step, store.ExpectedBytes) = (state.Step, 0);
            state = state.Advance([.. state.Tasks(setup).Select(task => worker.Run(task, null, default))]);
            if (step == last)
            {
                return;
            }
        }
    }

    private sealed class WatchedStore : ITrainingStore
    {
        public LocalTrainer.MemoryStore Files { get; } = new();

        public double ExpectedBytes { get; set; }

        public Action? BeforeRangeRead { get; init; }

        public TrainingPlan Plan =>
            System.Text.Json.JsonSerializer.Deserialize(Read(WorkingFiles.Plan), TrainingJson.Default.TrainingPlan)!;

        public Stream OpenInput(int input, long offset, long expected)
        {
            ExpectedBytes += expected;
            return Files.OpenInput(input, offset, expected);
        }

        public byte[] Read(string name) => Files.Read(name);

        public void Read(string name, long offset, Span<byte> buffer)
        {
            if (offset == 0)
            {
                BeforeRangeRead?.Invoke();
            }

            Files.Read(name, offset, buffer);
        }

        public void Write(string name, ReadOnlyMemory<byte> bytes) => Files.Write(name, bytes);
    }
}
