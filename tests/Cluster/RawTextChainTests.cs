using System.Collections.Concurrent;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Jobs;
using Espalier.Grains.Storage;
using Espalier.Silo.Embedded;

namespace Espalier.Tests;

public sealed class RawTextChainTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task SilosThatDieBetweenTheStepsChangeNoByte()
    {
        IEnumerable<ParsedSentence> sentences = TreebankReader.Read(TestData.Sample("en_sample-train.conllu"));
        File.WriteAllLines(_folder["raw.txt"], sentences.Select(sentence => sentence.Text + "\n"));
        var stages = new List<string>();
        await using (var embedded = new EmbeddedSilo(threads: 1, WorkingFolder.Temporary()))
        {
            var alone = JobFolder.Create(embedded.Store);
            await embedded.Jobs.Train(
                alone, Job(alone, "expected"), Stream.Null, status => stages.Add(status.Progress.Stage), Cancellation);
        }

        await using MortalCluster cluster = await MortalCluster.Start(2);
        var deaths = new ConcurrentDictionary<string, Task>();
        cluster.Watch = (silo, access, location) =>
        {
            // The first two are written by the chain's coordinator, and the last by a task of a step.
            string? point = Array.Find(["words.done", "teacher.done", "unmerged/0"], location.EndsWith);
            if (access == Access.Written && point is not null && deaths.TryAdd(point, Task.CompletedTask))
            {
                cluster.CutOff(silo);
                deaths[point] = Task.Run(() => cluster.Replace(silo));
            }
        };
        var folder = JobFolder.Create(cluster.Store);
        await cluster.Jobs.Client.Submit(folder, Job(folder, "model"), Cancellation);
        JobSummary job = await cluster.Jobs.Follow(folder.Id, _ => { }, Cancellation);
        await Task.WhenAll(deaths.Values);

        Assert.Equal((JobPhase.Succeeded, null, 3), (job.Status.Phase, job.Status.Error, deaths.Count));
        Assert.Equal(File.ReadAllBytes(_folder["expected"]), File.ReadAllBytes(_folder["model"]));
        Assert.Contains(stages, stage => stage.StartsWith("step 4/6 (teacher)", StringComparison.Ordinal));
        Assert.Equal([folder.Id], JobFolder.RecordedIds(cluster.Store));
        await cluster.AssertNothingIsLeft();
    }

    private RawTextTrainJob Job(JobFolder folder, string output)
    {
        CorpusFile treebank = new JobInputs(folder, null, Cancellation)
            .FromStore(folder.Store.Pin(TestData.Sample("en_sample-dev.conllu")));
        var raw = new RawText([new("raw.txt", folder.Store.Pin(_folder["raw.txt"]), null)], new(), SilverWords: 600);
        return new(new() { Preset = "fast", Epochs = 1 }, [treebank], [treebank], _folder[output], raw);
    }
}
