using System.Text.Json;
using Espalier.Classes;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Grammar;
using Espalier.Silo.Embedded;
using Espalier.Training;

namespace Espalier.Tests;

/// <summary>Each job runs on three silos and on an embedded one.</summary>
public sealed class SameResultsTests(ThreeSilos cluster) : IClassFixture<ThreeSilos>, IAsyncDisposable
{
    private const int Copies = 8;

    private static readonly string Training = TestData.Sample("en_sample-train.conllu");
    private static readonly string Dev = TestData.Sample("en_sample-dev.conllu");
    private static readonly TrainingOptions Options = new() { Epochs = 3, Shards = 6 };

    private readonly TemporaryFolder _folder = new();
    private readonly EmbeddedSilo _embedded = new(threads: 2, WorkingFolder.Temporary());
    private JobStatus? _lastStatus;

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask DisposeAsync()
    {
        await _embedded.DisposeAsync();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("fast")]
    [InlineData("balanced")]
    [InlineData("accurate")]
    public async Task TheModelIsTheSameAsWithoutAnySilo(string preset)
    {
        TrainingOptions options = Options with { Preset = preset };
        byte[] expected = LocalTrainer.Train(options, [Training], Dev);

        Assert.Equal(expected, await Train(options, _embedded.Jobs, _embedded.Store));
        Assert.Equal(expected, await Train(options, cluster.Jobs, cluster.Store));
        AssertAllSilosWorkedAndLeftNothing();
    }

    [Theory]
    [InlineData(false, null)]
    [InlineData(true, 3)]
    public async Task TheParseIsTheSame(bool confidence, int? trees)
    {
        File.WriteAllBytes(_folder["model"], LocalTrainer.Train(Options, [Training], Dev));
        await AssertSameMap(new ParseOperation("model", cluster.Store.Pin(_folder["model"]))
        {
            Options = new() { Confidence = confidence, KBest = trees },
        });
    }

    [Fact]
    public Task TheCountsAreTheSame() =>
        AssertSameMap(new CoverageOperation(new CoverageOptions(false, false, "projective")));

    [Fact]
    public Task TheGrammarIsTheSame() => AssertSameMap(new ExtractOperation(new ExtractionOptions()));

    [Fact]
    public async Task ACheckpointIsDeletedOnceItIsNeitherTheLatestNorTheBest()
    {
        var folder = JobFolder.Create(cluster.Store);
        var job = new TrainJob(Options with { Epochs = 8 }, Pin(folder, Training), Pin(folder, Dev), _folder["model"]);
        var seen = new List<int>();

        await cluster.Jobs.Train(folder, job, Stream.Null, _ => seen.Add(CountCheckpoints(folder)), Cancellation);

        // The best, the latest, and the one being written.
        Assert.InRange(seen.Max(), 1, 3);
    }

    private static int CountCheckpoints(JobFolder folder)
    {
        try
        {
            return Directory.GetDirectories(folder.Work + "training", "checkpoint-*").Length;
        }
        catch (DirectoryNotFoundException)
        {
            return 0;
        }
    }

    private static CorpusFile[] Pin(JobFolder folder, string path) =>
        [new JobInputs(folder, null, Cancellation).FromStore(path)];

    private async Task AssertSameMap(MapOperation operation)
    {
        File.WriteAllText(_folder["corpus"], string.Concat(Enumerable.Repeat(File.ReadAllText(Training), Copies)));

        (byte[] expected, MapReport alone) = await Map(_embedded.Jobs, _embedded.Store, operation);
        (byte[] output, MapReport report) = await Map(cluster.Jobs, cluster.Store, operation);

        Assert.NotEmpty(expected);
        Assert.Equal(expected, output);
        Assert.Equal(Copies * Corpus.Load(Training).Count, report.Inputs[0].Sentences);
        Assert.Equal(JsonSerializer.Serialize(alone), JsonSerializer.Serialize(report));
        AssertAllSilosWorkedAndLeftNothing();
    }

    private void AssertAllSilosWorkedAndLeftNothing()
    {
        Assert.Equal(ThreeSilos.Count, _lastStatus!.ShardsBySilo.Count(silo => silo.Value > 0));
        Assert.Empty(cluster.Store.List(cluster.Store.Root + "/jobs"));
    }

    private async Task<byte[]> Train(TrainingOptions options, JobClient jobs, IStore store)
    {
        var folder = JobFolder.Create(store);
        using var model = new MemoryStream();
        var job = new TrainJob(options, Pin(folder, Training), Pin(folder, Dev), Output: null);
        await jobs.Train(folder, job, model, status => _lastStatus = status, Cancellation);
        return model.ToArray();
    }

    private async Task<(byte[] Output, MapReport Report)> Map(JobClient jobs, IStore store, MapOperation operation)
    {
        var folder = JobFolder.Create(store);
        using var output = new MemoryStream();
        string? file = operation is ExtractOperation ? _folder[folder.Id] : null;
        var job = MapJob.Create(folder, operation, [new("corpus", store.Pin(_folder["corpus"]), null)], file);
        MapReport report = await jobs.Map(folder, job, output, status => _lastStatus = status, Cancellation);
        return (file is null ? output.ToArray() : File.ReadAllBytes(file), report);
    }
}
