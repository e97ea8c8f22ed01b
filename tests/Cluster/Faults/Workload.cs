using System.Text.Json;
using Espalier.Classes;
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
public sealed class Workload : IAsyncLifetime
{
    public static readonly string[] Kinds = ["train", "parse", "coverage"];

    private readonly TemporaryFolder _folder = new();
    private readonly Dictionary<string, byte[]> _expected = [];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        string sample = File.ReadAllText(TestData.Sample("en_sample-train.conllu"));
        File.WriteAllText(_folder["corpus"], string.Concat(Enumerable.Repeat(sample, 8)));
        await using var silo = new EmbeddedSilo(threads: 2, WorkingFolder.Temporary());
        foreach (string kind in Kinds)
        {
            var folder = JobFolder.Create(silo.Store);
            await silo.Jobs.Run(folder, Spec(kind, folder, _folder[kind]), _ => { }, Cancellation);
            _expected[kind] = ResultOf(folder);
        }
    }

    public ValueTask DisposeAsync()
    {
        _folder.Dispose();
        return ValueTask.CompletedTask;
    }

    internal async Task<JobFolder> Submit(MortalCluster cluster, string kind)
    {
        var folder = JobFolder.Create(cluster.Store);
        await cluster.Jobs.Client.Submit(folder, Spec(kind, folder, cluster[$"{folder.Id}.output"]), Cancellation);
        return folder;
    }

    /// <summary>Follows the job, which must end with the very bytes of the embedded run.</summary>
    internal async Task<JobStatus> AssertSameResult(MortalCluster cluster, JobFolder folder)
    {
        JobSummary job = await cluster.Jobs.Follow(folder.Id, _ => { }, Cancellation).WaitAsync(Wait.Patience);
        Assert.Equal((JobPhase.Succeeded, null), (job.Status.Phase, job.Status.Error));
        Assert.NotEmpty(_expected[job.Record.Kind]);
        Assert.Equal(_expected[job.Record.Kind], ResultOf(folder));
        return job.Status;
    }

    private static byte[] ResultOf(JobFolder folder) => folder.ReadRecord() is { Output: { } output }
        ? File.ReadAllBytes(output)
        : JsonSerializer.SerializeToUtf8Bytes(folder.ReadRecord().Report);

    private JobSpec Spec(string kind, JobFolder folder, string output)
    {
        return kind switch
        {
            "train" => new TrainJob(
                new TrainingOptions { Epochs = 2, Shards = 6 },
                Pin(TestData.Sample("en_sample-train.conllu")),
                Pin(TestData.Sample("en_sample-dev.conllu")),
                output),
            "parse" => new MapJob(
                new ParseOperation("model", folder.Store.Pin(_folder["train"])), Pin(_folder["corpus"]), output),
            _ => new MapJob(
                new CoverageOperation(new CoverageOptions(false, false, null)), Pin(_folder["corpus"]), null),
        };

        CorpusFile[] Pin(string path) => [new JobInputs(folder, null, Cancellation).FromStore(path)];
    }
}
