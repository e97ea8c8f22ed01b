using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;
using Orleans.Concurrency;
using Orleans.GrainDirectory;

namespace Espalier.Grains.Coordination;

/// <summary>The way from coordinators to a silo's <see cref="Worker"/>.</summary>
[Reentrant, SiloPlacement, GrainType(IShardGrain.TypeName), GrainDirectory(NoGrainDirectory.Name)]
internal sealed class ShardGrain(Worker worker) : IShardGrain
{
    public Task<SiloReport> Describe() => Task.FromResult(worker.Describe());

    public Task<ShardReply> Run(ShardTask task, TimeSpan wait, string? trace) => worker.Poll(task, wait, trace);

    public Task Stop(ShardTask task)
    {
        worker.Cancel(task);
        return Task.CompletedTask;
    }

    public Task Release(string job) => worker.Release(job);
}
