using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;

namespace Espalier.Tests.Simulation;

/// <summary>
/// A corpus of equal archives, cut by the real <see cref="ShardPlanner"/>. Its reading tasks run on the simulated
/// silos like any others, and their results are made up here.
/// </summary>
internal sealed class SimulatedCrawl(Dispatcher dispatcher, int archives, int shardsInArchive)
{
    private const int ShardBytes = CorpusCut.DefaultMaxShardBytes;

    private readonly Queue<Shard> _sent = new();
    private readonly CorpusFile[] _inputs = [.. Enumerable.Range(0, archives).Select(number =>
        new CorpusFile($"{number}.zst", new StoredFile("", (long)shardsInArchive * ShardBytes / 4, ""), null))];

    /// <summary>Yields the map tasks as they finish, in order.</summary>
    public async IAsyncEnumerable<ShardTask> Run()
    {
        var cut = CorpusCut.Of(_inputs, ShardBytes, ShardBytes);
        var planner = new ShardPlanner(cut, Read, () => dispatcher.Threads, CancellationToken.None);
        IAsyncEnumerable<ShardTask> tasks = planner.Plan(_inputs.ToAsyncEnumerable()).Select(shard =>
        {
            _sent.Enqueue(shard);
            return new ShardTask("job", "map", 0, shard.Index);
        });
        await foreach ((ShardTask task, _) in dispatcher.Run(tasks, archives * shardsInArchive))
        {
            planner.Release(_sent.Dequeue());
            yield return task;
        }

        async Task<ShardResult> Read(string step, int window, string argument)
        {
            await dispatcher.RunAside(new ShardTask("job", step, 0, window), step, CancellationToken.None);
            ReadingRequest request = JsonSerializer.Deserialize(argument, InputJson.Default.ReadingRequest)!;
            int left = shardsInArchive - (window * cut.WindowShards);
            var shard = new Shard([new ShardPiece(request.FirstInput, request.Inputs[0]) { Stretch = new() }]);
            var result = new ReadingResult(
                [.. Enumerable.Repeat(shard, Math.Min(left, cut.WindowShards))],
                left > cut.WindowShards ? [request] : []);
            return new ShardResult { Note = JsonSerializer.Serialize(result, InputJson.Default.ReadingResult) };
        }
    }
}
