using System.Collections.Concurrent;
using System.IO.Compression;
using System.Text.Json;
using Espalier.Classes;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Silo.Embedded;
using Espalier.Training;

namespace Espalier.Tests;

/// <summary>A job of each kind, and what it gives on an undisturbed embedded silo.</summary>
public class Workload : IAsyncLifetime
{
    public static readonly string[] Kinds = ["train", "parse", "coverage"];

    private readonly TemporaryFolder _folder = new();
    private readonly Dictionary<string, byte[]> _expected = [];
    private readonly ConcurrentDictionary<string, string> _kinds = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>The sample to train on, how often the corpus to parse repeats it, and the training shards.</summary>
    protected virtual (string Sample, int Copies, int Shards) Size => ("en_sample-train.conllu", 8, 6);

    public async ValueTask InitializeAsync()
    {
        string sample = File.ReadAllText(TestData.Sample(Size.Sample));
        File.WriteAllText(_folder["corpus"], string.Concat(Enumerable.Repeat(sample, Size.Copies)));
        using (var packed = new GZipStream(File.Create(_folder["corpus.gz"]), CompressionLevel.Fastest))
        {
            packed.Write(File.ReadAllBytes(_folder["corpus"]));
        }

        await using var silo = new EmbeddedSilo(threads: 2, WorkingFolder.Temporary());
        foreach (string kind in Kinds.Append("crawl"))
        {
            var folder = JobFolder.Create(silo.Store);
            await silo.Jobs.Run(folder, Spec(kind, folder, _folder[kind]), _ => { }, Cancellation);
            _expected[kind] = ResultOf(folder);
        }
    }

    public ValueTask DisposeAsync()
    {
        _folder.Dispose();
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    internal async Task<JobFolder> Submit(MortalCluster cluster, string kind)
    {
        var folder = JobFolder.Create(cluster.Store);
        _kinds[folder.Id] = kind;
        await cluster.Jobs.Client.Submit(folder, Spec(kind, folder, cluster[$"{folder.Id}.output"]), Cancellation);
        return folder;
    }

    /// <summary>Follows the job, which must end with the very bytes of the embedded run.</summary>
    internal async Task<JobStatus> AssertSameResult(MortalCluster cluster, JobFolder folder)
    {
        JobSummary job = await cluster.Jobs.Follow(folder.Id, _ => { }, Cancellation).WaitAsync(Wait.Patience);
        Assert.Equal((JobPhase.Succeeded, null), (job.Status.Phase, job.Status.Error));
        Assert.NotEmpty(_expected[_kinds[folder.Id]]);
        Assert.Equal(_expected[_kinds[folder.Id]], ResultOf(folder));
        return job.Status;
    }

    private static byte[] ResultOf(JobFolder folder) => folder.ReadRecord() is { Output: { } output }
        ? [.. folder.Store.List(output.EndsWith('/') ? output + "*.conllu" : output).SelectMany(File.ReadAllBytes)]
        : JsonSerializer.SerializeToUtf8Bytes(folder.ReadRecord().Report);

    private JobSpec Spec(string kind, JobFolder folder, string output)
    {
        return kind switch
        {
            "train" => new TrainJob(
                new TrainingOptions { Epochs = 2, Shards = Size.Shards },
                Pin(TestData.Sample(Size.Sample)),
                Pin(TestData.Sample("en_sample-dev.conllu")),
                output),
            "parse" => new MapJob(
                new ParseOperation("model", folder.Store.Pin(_folder["train"])), Pin(_folder["corpus"]), output),
            "crawl" => Crawl(folder, output + "/"),
            _ => new MapJob(
                new CoverageOperation(new CoverageOptions(false, false, null)), Pin(_folder["corpus"]), null),
        };

        CorpusFile[] Pin(string path) => [new JobInputs(folder, null, Cancellation).FromStore(path)];
    }

    /// <summary>Parses an archive into part files. Several reading tasks cut it, and a part has a few shards.</summary>
    private MapJob Crawl(JobFolder folder, string output)
    {
        IStore store = folder.Store;
        var operation = new ParseOperation("model", store.Pin(_folder["train"]));
        var manifest = FolderManifest.For(operation, store, null, null, null, null) with { PartSize = 40_000 };
        CorpusFile[] inputs = [new("corpus.gz", store.Pin(_folder["corpus.gz"]), null)];
        inputs = new PartFolder(store, output).Prepare(manifest, inputs, OnError.Stop).Inputs;
        MapJob job = MapJob.Create(folder, operation, inputs, output, null, manifest);
        FolderCut small = job.Cut!.Folder! with { LeastShardBytes = 16 << 10, MostShardBytes = 16 << 10 };
        return job with { Cut = job.Cut with { SmallFileBytes = 0, WindowShards = 2, Folder = small } };
    }
}

/// <summary>Jobs that compute next to nothing, for tests that run many.</summary>
public sealed class TinyWorkload : Workload
{
    public static readonly string[] CampaignKinds = ["train", "parse", "train", "crawl"];

    protected override (string Sample, int Copies, int Shards) Size => ("en_sample-test.conllu", 12, 3);
}
