using System.Collections.Concurrent;
using System.Text.Json;
using Espalier.Classes;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Map;
using Espalier.Silo.Embedded;

namespace Espalier.Tests;

/// <summary>What a job holds in memory, and asks of the store, must not grow with the corpus.</summary>
public sealed class LargeCorpusTests : IDisposable
{
    private static readonly CoverageOperation Coverage = new(new CoverageOptions());

    private readonly TemporaryFolder _folder = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ATerabyteHasShardsOfTheUsualSize()
    {
        CorpusFile[] inputs = [new("huge", new("huge", 1L << 40, "1"), ConllUFormat.Instance)];
        var cut = CorpusCut.Of(inputs, CorpusCut.MinShardBytes, CorpusCut.DefaultMaxShardBytes);
        var planner = new ShardPlanner(cut, (_, _, _) => throw new NotSupportedException(), () => 2, Cancellation);
        Shard shard = await planner.Plan(inputs.ToAsyncEnumerable()).ElementAtAsync(100_000, Cancellation);
        Assert.Equal((100_000L << 19, 1 << 19), (shard.Pieces[0].Start, shard.Pieces[0].Length));
    }

    [Fact]
    public async Task OfAMillionFilesThePlannerTakesOnlyThoseThatItNeeds()
    {
        int listed = 0;
        IEnumerable<CorpusFile> inputs = Enumerable.Range(0, 1_000_000)
            .Select(number => new CorpusFile($"{listed++}", new($"{number}", 100, "1"), null));
        var planner = new ShardPlanner(new CorpusCut(1_000_000, 100_000_000, 512 << 10), Read, () => 2, Cancellation);
        var numbers = new List<int>();
        await foreach (Shard shard in planner.Plan(inputs.ToAsyncEnumerable()).Take(4))
        {
            numbers.AddRange(shard.Pieces.Select(piece => piece.Input));
            planner.Release(shard);
        }

        Assert.Equal(Enumerable.Range(0, 4 * 512), numbers);
        Assert.InRange(listed, numbers.Count, 10_000);

        static Task<ShardResult> Read(string step, int window, string argument)
        {
            ReadingRequest request = JsonSerializer.Deserialize(argument, InputJson.Default.ReadingRequest)!;
            var shard = new Shard([.. request.Inputs.Select(
                (input, index) => new ShardPiece(request.FirstInput + index, input) { Stretch = new() })]);
            string note = JsonSerializer.Serialize(new([shard], []), InputJson.Default.ReadingResult);
            return Task.FromResult(new ShardResult { Note = note });
        }
    }

    [Fact]
    public async Task SmallFilesShareTasksAndKeepTheirOwnCounts()
    {
        const int Files = 2_100;
        for (int file = 0; file < Files; file++)
        {
            string sentences = string.Concat(Enumerable.Repeat("1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n\n", file % 3));
            File.WriteAllText(_folder[$"{file:D4}.conllu"], sentences);
        }

        await using var silo = new EmbeddedSilo(threads: 1, WorkingFolder.Temporary());
        var folder = JobFolder.Create(silo.Store);
        var accesses = new ConcurrentQueue<string>();
        var watched = new JobFolder(new SiloStore(silo.Store, (_, location) => accesses.Enqueue(location)), folder.Id);
        CorpusFile[] inputs =
            [.. silo.Store.ListPinned(_folder["*.conllu"]).Select(file => new CorpusFile(file.Location, file, null))];
        MapJob job = MapJob.Create(watched, Coverage, inputs, null);
        int tasks = 0;
        MapReport report = await silo.Jobs.Map(
            folder, job, Stream.Null, status => tasks = status.ShardsBySilo.Values.Sum(), Cancellation);

        Assert.DoesNotContain(accesses, location => location.EndsWith(".conllu", StringComparison.Ordinal));
        Assert.Equal(
            inputs.Select((input, file) => (input.Name, (long)file % 3)),
            report.Inputs.Select(input => (input.Name, input.Sentences)));
        Assert.InRange(tasks, 2, Files / 100);
    }

    [Fact]
    public async Task WhatCannotFitOneBlobIsRefusedBeforeAnyWork()
    {
        await using MortalCluster cluster = await MortalCluster.Start(1);
        var folder = JobFolder.Create(cluster.Store);
        CorpusFile[] inputs = [new("huge", new("huge", 1L << 40, "1"), null)];
        MapJob job = MapJob.Create(folder, new ParseOperation("model", inputs[0].File), inputs, "az://results/one");
        EspalierException error = await Assert.ThrowsAsync<EspalierException>(
            () => cluster.Jobs.Client.Run(folder, job, _ => { }, Cancellation));
        Assert.Contains("--output az://container/folder/", error.Message, StringComparison.Ordinal);
    }
}
