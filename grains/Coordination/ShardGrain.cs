using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;
using Orleans.Concurrency;

namespace Espalier.Grains.Coordination;

[Reentrant, SiloPlacement, GrainType("shard")]
internal sealed class ShardGrain(Worker worker) : Grain, IShardGrain
{
    private static readonly TimeSpan LongPoll = TimeSpan.FromMilliseconds(500);

    public Task<int> Threads() => Task.FromResult(worker.IsDraining ? 0 : worker.Pool.Threads);

    public Task<ShardReply> Run(ShardTask task, string? trace) => worker.Poll(task, LongPoll, trace);

    public Task Release(string job) => worker.Release(job);
}
