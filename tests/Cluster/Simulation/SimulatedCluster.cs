using System.Net;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Workers;

namespace Espalier.Tests.Simulation;

/// <summary>The real dispatcher, in virtual time, with models of silos in place of the shard grains.</summary>
internal sealed class SimulatedCluster : IClusterView
{
    /// <summary>How many times as long a straggler takes.</summary>
    public const int Slowdown = 10;

    /// <summary>A round trip between silos.</summary>
    private static readonly TimeSpan Latency = TimeSpan.FromMilliseconds(2);

    /// <summary>What each call costs the coordinator's one thread. Calls queue for it.</summary>
    private static readonly TimeSpan CallCost = TimeSpan.FromMicroseconds(100);

    private readonly Dictionary<SiloAddress, SimulatedSilo> _silos = [];
    private readonly JobState _state = new();
    private readonly Random _random = new(1);
    private TimeSpan _coordinatorIsFreeAt;

    public SimulatedCluster(int silos, int threads)
    {
        Counters = new JobCounters(() => _state);
        for (int index = 0; index < silos; index++)
        {
            _silos[SiloAddress.New(IPAddress.Loopback, 1 + index, 1)] = new SimulatedSilo(this, threads);
        }

        Members = [.. _silos.Values];
    }

    public VirtualTime Time { get; } = new();

    public JobCounters Counters { get; }

    public SimulatedSilo[] Members { get; }

    /// <summary>The mean time that a task needs on a thread. Each differs from it by up to a quarter.</summary>
    public TimeSpan TaskTime { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The time that a reading task needs: 16 MiB of an archive at 100 MiB a second.</summary>
    public TimeSpan ReadingTime { get; init; } = TimeSpan.FromMilliseconds(160);

    /// <summary>The share of attempts that are stragglers wherever they run.</summary>
    public double SlowAttempts { get; init; }

    public ClusterTimings Timings { get; init; } = ClusterTimings.Default;

    public long Calls { get; private set; }

    /// <summary>The thread time of all attempts, also of those that were stopped.</summary>
    public TimeSpan Occupied { get; set; }

    public IEnumerable<SiloAddress> Silos => _silos.Keys;

    public static IAsyncEnumerable<ShardTask> Tasks(int count) =>
        AsyncEnumerable.Range(0, count).Select(shard => new ShardTask("job", "map", 0, shard));

    public IShardGrain ShardGrainOn(SiloAddress silo) => _silos[silo];

    /// <summary>Makes every so-manyth silo a straggler.</summary>
    public void SlowDownOneSiloIn(int count) =>
        Array.ForEach([.. Members.Where((_, index) => index % count == count / 2)], silo => silo.IsSlow = true);

    /// <summary>The time that a task needs on a healthy silo.</summary>
    public TimeSpan WorkOf(ShardTask task) =>
        task.Step == "map" ? TaskTime * (0.75 + (task.Shard * 0.6180339887 % 1 / 2)) : ReadingTime;

    public bool DrawsSlowAttempt() => _random.NextDouble() < SlowAttempts;

    /// <summary>Carries a reply back to the coordinator.</summary>
    public void Reply<T>(TaskCompletionSource<T> call, T reply)
    {
        Calls++;
        TimeSpan arrival = Time.Now + Latency;
        _coordinatorIsFreeAt = (_coordinatorIsFreeAt > arrival ? _coordinatorIsFreeAt : arrival) + CallCost;
        Time.After(_coordinatorIsFreeAt - Time.Now, () => call.SetResult(reply));
    }

    public T Drive<T>(Func<Dispatcher, Task<T>> job) => Time.Run(async () =>
    {
        var dispatcher = new Dispatcher(this, Timings, Time, Counters);
        await dispatcher.Open(CancellationToken.None);
        return await job(dispatcher);
    });

    /// <summary>
    /// Runs one batch. Useful is the share of all threads' time, from the start to the last result, that the tasks
    /// would need on healthy silos: idling, lost attempts and the slowness of stragglers all count against it.
    /// </summary>
    public (double Useful, double Occupied) RunBatch(int tasks) =>
        Measure(dispatcher => dispatcher.Run(Tasks(tasks), tasks).Select(finished => finished.Task));

    /// <summary>The same for a map job over archives. Reading them does not count as useful.</summary>
    public (double Useful, double Occupied) RunCrawl(int archives, int shardsInArchive) =>
        Measure(dispatcher => new SimulatedCrawl(dispatcher, archives, shardsInArchive).Run());

    private (double, double) Measure(Func<Dispatcher, IAsyncEnumerable<ShardTask>> run) => Drive(async dispatcher =>
    {
        (TimeSpan work, int next) = (TimeSpan.Zero, 0);
        await foreach (ShardTask task in run(dispatcher))
        {
            work += task.Shard == next++ ? WorkOf(task) : throw new InvalidOperationException("Out of order.");
        }

        TimeSpan capacity = Time.Now * Members.Sum(silo => silo.Report.Threads);
        return (work / capacity, Occupied / capacity);
    });
}
