using System.Collections.Concurrent;
using System.IO.Compression;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Silo.Embedded;
using Espalier.Training;

namespace Espalier.Tests;

/// <summary>An archive that is spread over many tasks must give what its plain content gives.</summary>
public sealed class ArchiveJobTests : IDisposable
{
    private static readonly Lazy<byte[]> Model = new(() =>
        LocalTrainer.Train(new TrainingOptions { Epochs = 1 }, [TestData.Sample("en_sample-train.conllu")], null));

    private readonly TemporaryFolder _folder = new();

    public ArchiveJobTests()
    {
        File.WriteAllBytes(_folder["model"], Model.Value);
        string sample = File.ReadAllText(TestData.Sample("en_sample-train.conllu"));
        File.WriteAllText(_folder["plain"], string.Concat(Enumerable.Repeat(sample, (1 << 20) / sample.Length)));
        using var packed = new GZipStream(File.Create(_folder["corpus.gz"]), CompressionLevel.Fastest);
        packed.Write(File.ReadAllBytes(_folder["plain"]));
    }

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task SilosKilledInsideAnArchiveChangeNoByteAndLittleOfItIsStored(bool writesFolder)
    {
        byte[] expected = await ParseEmbedded("plain", threads: 1);
        await using MortalCluster cluster = await MortalCluster.Start(2);
        var (stored, all) = (new ConcurrentDictionary<string, bool>(), new ConcurrentDictionary<string, bool>());
        var deaths = new ConcurrentQueue<Task>();
        (int mostStored, int writes, int deletions) = (0, 0, 0);
        cluster.Watch = (silo, access, location) =>
        {
            if (!location.Contains("/stretches/", StringComparison.Ordinal))
            {
                return;
            }

            if (access == Access.Written && all.TryAdd(location, true))
            {
                stored[location] = true;
                mostStored = Math.Max(mostStored, stored.Count);
            }

            // One victim has the archive open. The other dies as it deletes a stretch whose result it has not stored.
            if ((access == Access.Write && Interlocked.Increment(ref writes) == 20)
                || (access == Access.Delete && stored.TryRemove(location, out _)
                    && Interlocked.Increment(ref deletions) == 40))
            {
                cluster.Store.Delete(location);
                cluster.CutOff(silo);
                deaths.Enqueue(Task.Run(() => cluster.Replace(silo)));
            }
        };

        var folder = JobFolder.Create(cluster.Store);
        MapJob job = Parse(folder, "corpus.gz", writesFolder ? _folder["parts/"] : _folder["output"]);
        await cluster.Jobs.Client.Submit(folder, job, Cancellation);
        JobSummary ended = await cluster.Jobs.Follow(folder.Id, _ => { }, Cancellation)
            .WaitAsync(Wait.Patience, Cancellation);
        await Task.WhenAll(deaths);

        Assert.Equal((JobPhase.Succeeded, null, 2), (ended.Status.Phase, ended.Status.Error, deaths.Count));
        IReadOnlyList<string> files = cluster.Store.List(writesFolder ? _folder["parts/*.conllu"] : _folder["output"]);
        Assert.InRange(files.Count, writesFolder ? 4 : 1, writesFolder ? 8 : 1);
        Assert.Equal(expected, files.SelectMany(File.ReadAllBytes).ToArray());
        Assert.InRange(all.Count, 55, 70);
        Assert.InRange(mostStored, 1, 32);
        await cluster.AssertNothingIsLeft();
    }

    [Fact]
    public async Task ThreadsChangeNoByteOfAPackedOutput()
    {
        byte[] one = await ParseEmbedded("corpus.gz", threads: 1, "conllu.gz");
        Assert.Equal(one, await ParseEmbedded("corpus.gz", threads: 3, "conllu.gz"));
        using var unpacked = new MemoryStream();
        using var packed = new GZipStream(new MemoryStream(one), CompressionMode.Decompress);
        packed.CopyTo(unpacked);
        Assert.Equal(await ParseEmbedded("plain", threads: 2), unpacked.ToArray());
    }

    private async Task<byte[]> ParseEmbedded(string input, int threads, string? to = null)
    {
        await using var silo = new EmbeddedSilo(threads, WorkingFolder.Temporary());
        var folder = JobFolder.Create(silo.Store);
        using var output = new MemoryStream();
        await silo.Jobs.Map(folder, Parse(folder, input, null, to), output, _ => { }, Cancellation);
        return output.ToArray();
    }

    private MapJob Parse(JobFolder folder, string input, string? output, string? to = null)
    {
        IStore store = folder.Store;
        var operation = new ParseOperation("model", store.Pin(_folder["model"]));
        CorpusFile[] inputs = [new(input, store.Pin(_folder[input]), null)];
        if (output?.EndsWith('/') != true)
        {
            MapJob job = MapJob.Create(folder, operation, inputs, output, to);
            return job with { Cut = job.Cut! with { ShardBytes = 16 << 10 } };
        }

        var manifest = FolderManifest.For(operation, store, to, null, null, null) with { PartSize = 200_000 };
        inputs = new PartFolder(store, output).Prepare(manifest, inputs, default).Inputs;
        MapJob parts = MapJob.Create(folder, operation, inputs, output, to, manifest);
        return parts with { Cut = parts.Cut! with { Folder = parts.Cut.Folder! with { MostShardBytes = 16 << 10 } } };
    }
}
