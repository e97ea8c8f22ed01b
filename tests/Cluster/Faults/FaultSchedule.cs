using Espalier.Grains.Storage;

namespace Espalier.Tests;

internal enum FaultKind
{
    /// <summary>The silo dies, and another is started.</summary>
    Kill,

    /// <summary>All its storage requests, and all calls to it and from it, stand still.</summary>
    Pause,

    /// <summary>Storage refuses it.</summary>
    Refusal,

    /// <summary>Half of its writes and calls take effect, but seem to fail.</summary>
    LostReplies,

    /// <summary>Its storage requests hang, and then fail.</summary>
    StorageCut,

    /// <summary>Calls between it and the other silos fail, while it still reaches storage.</summary>
    NetworkCut,
}

/// <summary>One fault of a schedule.</summary>
/// <param name="Kind">What happens.</param>
/// <param name="Point">When: the cluster's writes count twice, once just before and once just after.</param>
/// <param name="Victim">To whom: 0 is the silo that makes that write, and others count on from it.</param>
/// <param name="Milliseconds">For how long.</param>
internal sealed record Fault(FaultKind Kind, int Point, int Victim, int Milliseconds);

/// <summary>
/// Inflicts a seed's faults on a cluster. The seed fixes the faults and the writes at which they strike, but not how
/// threads interleave, so a seed that fails may not fail every time.
/// </summary>
internal sealed class FaultSchedule
{
    private readonly MortalCluster _cluster;
    private readonly Random _random;
    private readonly Lock _lock = new();
    private readonly List<(Fault Fault, string Silo, Task Over)> _struck = [];
    private int _points;

    /// <param name="cluster">The cluster, whose watchers this replaces.</param>
    /// <param name="seed">Chooses one to four faults.</param>
    /// <param name="points">How many points the job has without faults. With 0 there are none, to count them.</param>
    public FaultSchedule(MortalCluster cluster, int seed, int points)
    {
        (_cluster, _random) = (cluster, new Random(seed));
        for (int count = points == 0 ? 0 : _random.Next(1, 5); Faults.Count < count;)
        {
            var fault = new Fault(
                (FaultKind)_random.Next(6), _random.Next(1, points), _random.Next(2), _random.Next(50, 1200));

            // A job that is refused on every silo is right to fail, so at most one silo is.
            if (fault.Kind != FaultKind.Refusal || !Faults.Exists(other => other.Kind == FaultKind.Refusal))
            {
                Faults.Add(fault);
            }
        }

        (cluster.Watch, cluster.WatchCall) = (OnAccess, OnCall);
    }

    public List<Fault> Faults { get; } = [];

    public int Points => _points;

    /// <summary>Starts no further fault, waits for those that have struck to pass, and returns them.</summary>
    public async Task<Fault[]> End()
    {
        lock (_lock)
        {
            (_cluster.Watch, _cluster.WatchCall, _points) = (null, null, int.MinValue);
        }

        await Task.WhenAll(_struck.Select(struck => struck.Over));
        return [.. _struck.Select(struck => struck.Fault)];
    }

    private Task? Active(FaultKind kind, string? silo)
    {
        lock (_lock)
        {
            return _struck.Find(s => s.Fault.Kind == kind && s.Silo == silo && !s.Over.IsCompleted).Over;
        }
    }

    private bool LosesReply(string? silo)
    {
        lock (_lock)
        {
            return Active(FaultKind.LostReplies, silo) is not null && _random.Next(2) == 0;
        }
    }

    private void Strike(string writer)
    {
        lock (_lock)
        {
            _points++;
            foreach (Fault fault in Faults.Where(fault => fault.Point == _points))
            {
                string[] silos = _cluster.Silos;
                string silo = silos.Length == 0
                    ? writer
                    : silos[(Math.Max(0, Array.IndexOf(silos, writer)) + fault.Victim) % silos.Length];
                if (fault.Kind == FaultKind.Kill && silos.Length > 2)
                {
                    _cluster.CutOff(silo);
                    _struck.Add((fault, silo, Task.Run(() => _cluster.Replace(silo))));
                }
                else if (fault.Kind != FaultKind.Kill)
                {
                    _struck.Add((fault, silo, Task.Delay(fault.Milliseconds)));
                }
            }
        }
    }

    private void OnAccess(string silo, Access access, string location)
    {
        if (access is Access.Write or Access.Written)
        {
            Strike(silo);
        }

        Active(FaultKind.Pause, silo)?.Wait();
        if (Active(FaultKind.StorageCut, silo) is { } cut)
        {
            cut.Wait();
            throw new StoreUnavailableException("the request timed out");
        }

        if (access == Access.Written ? LosesReply(silo) : Active(FaultKind.Refusal, silo) is not null)
        {
            throw access == Access.Written
                ? new StoreUnavailableException("the reply was lost")
                : new StoreRefusedException("access was denied");
        }
    }

    private async Task OnCall(string? caller, string callee, Func<Task> call)
    {
        await Cross();
        await call();
        await Cross();
        if (LosesReply(callee))
        {
            throw new TimeoutException("the reply was lost");
        }

        async Task Cross()
        {
            await (Active(FaultKind.Pause, caller) ?? Task.CompletedTask);
            await (Active(FaultKind.Pause, callee) ?? Task.CompletedTask);
            if (caller is not null && caller != callee
                && (Active(FaultKind.NetworkCut, caller) ?? Active(FaultKind.NetworkCut, callee)) is { } cut)
            {
                await cut;
                throw new TimeoutException("the call timed out");
            }
        }
    }
}
