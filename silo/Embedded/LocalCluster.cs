using System.Net;
using Espalier.Grains.Contracts;
using Espalier.Grains.Coordination;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Microsoft.Extensions.Logging;

namespace Espalier.Silo.Embedded;

/// <summary>
/// The grains of an embedded silo, as plain objects. Starting Orleans takes over a second of CPU time, and a cluster of
/// one needs none of its membership, directory or messaging. All that it needs is that a grain runs one turn at a time,
/// which an exclusive task scheduler gives.
/// </summary>
/// <remarks>The proxies are private, or Orleans's code generator would register them as grain classes.</remarks>
internal sealed class LocalCluster(IStore store, Worker worker, ILogger logger) : ClusterAccess
{
    private readonly ShardGrain _shards = new(worker);
    private readonly GaugeProxy _gauge = new(new GaugeGrain(worker));
    private readonly Dictionary<string, CoordinatorProxy> _coordinators = [];

    /// <summary>It only names the silo. Nothing listens there.</summary>
    public override SiloAddress LocalSilo { get; } = SiloAddress.New(IPAddress.Loopback, 0, 1);

    public override IEnumerable<SiloAddress> Silos => [LocalSilo];

    public override IEnumerable<ClusterMember> Members => [new(LocalSilo, SiloStatus.Active, "embedded")];

    /// <summary>The worker locks for itself, so this grain needs no scheduler.</summary>
    public override IShardGrain ShardGrainOn(SiloAddress silo) => _shards;

    public override IGaugeGrain GaugeOn(SiloAddress silo) => _gauge;

    public override ICoordinatorGrain CoordinatorOf(string job)
    {
        lock (_coordinators)
        {
            if (!_coordinators.TryGetValue(job, out CoordinatorProxy? proxy))
            {
                var folder = new JobFolder(store, job);
                var state = new FolderJobState(folder);
                _coordinators[job] = proxy = new(new Coordinator(folder, state, worker, this, logger), state);
            }

            return proxy;
        }
    }

    protected override bool IsActive(SiloAddress silo) => true;

    private abstract class Proxy
    {
        private readonly TaskScheduler _scheduler = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;

        /// <summary>Queues a call, in order. As in Orleans, the grain does not inherit its caller's span.</summary>
        protected Task<T> Enqueue<T>(Func<T> call)
        {
            using AsyncFlowControl suppressed = ExecutionContext.SuppressFlow();
            return Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.DenyChildAttach, _scheduler);
        }
    }

    private sealed class GaugeProxy(GaugeGrain gauge) : Proxy, IGaugeGrain
    {
        public Task<SiloLoad> Read() => Enqueue(gauge.Read).Unwrap();
    }

    private sealed class CoordinatorProxy(Coordinator coordinator, FolderJobState state) : Proxy, ICoordinatorGrain
    {
        private bool _isActive;

        public Task Start() => Enqueue(() => Active().Start()).Unwrap();

        public Task Wake() => Enqueue(() => Active().Wake()).Unwrap();

        public Task<JobStatus> Status(long seenRevision) => Enqueue(() => Active().Status(seenRevision)).Unwrap();

        public Task<ShardCell[]> Shards() => Enqueue(() => Active().Shards()).Unwrap();

        public Task<byte[]?> History() => Enqueue(() => Active().History()).Unwrap();

        public Task<byte[]?> Preview() => Enqueue(() => Active().Preview()).Unwrap();

        public Task Cancel() => Enqueue(() => Active().Cancel()).Unwrap();

        public Task<bool> Forget() => Enqueue(() => Active().Forget()).Unwrap();

        /// <summary>The first call reads the state, and takes up a job that a killed process left running.</summary>
        private Coordinator Active()
        {
            if (!_isActive)
            {
                state.Read();
                _isActive = true;
                _ = coordinator.Activate();
            }

            return coordinator;
        }
    }
}
