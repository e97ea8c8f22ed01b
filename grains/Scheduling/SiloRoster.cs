using Espalier.Grains.Contracts;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Keeps track of which silos can take a job's tasks. It follows the membership, asks each silo about itself, and
/// learns from how tasks end. A silo of another version gets no task, as it might compute it differently.
/// </summary>
/// <param name="cluster">The silos.</param>
/// <param name="timings">How often to ask, and how long to wait.</param>
/// <param name="now">The dispatcher's clock.</param>
/// <param name="onTrouble">Told of a silo whose tasks should now be started elsewhere too.</param>
/// <param name="onAnswer">Told when a silo has answered, and so may have free lanes.</param>
internal sealed class SiloRoster(
    IClusterView cluster, ClusterTimings timings, Func<TimeSpan> now, Action<SiloState> onTrouble, Action onAnswer)
{
    /// <summary>A silo is slow once this many of its tasks in a row were finished first by their backups.</summary>
    private const int MaxOvertaken = 3;

    private readonly Dictionary<SiloAddress, SiloState> _silos = [];
    private readonly SortedSet<SiloState> _free = new(Comparer<SiloState>.Create((a, b) => a.Rank.CompareTo(b.Rank)));
    private int _joined;

    /// <summary>Whether some silo is neither slow nor in other trouble. If none is, the slow ones are used.</summary>
    private bool _hasFitSilo;

    /// <summary>The silos of this version, and those that have not yet said theirs.</summary>
    public IEnumerable<SiloState> Silos => _silos.Values.Where(IsSameVersion);

    /// <summary>
    /// The silos with a free lane, the best first. Idle threads come before lanes that would wait for one, and the
    /// least loaded silo first, so that a small batch is spread too. A silo that had a setback comes later, or it
    /// would take the task that it has just given back, again and again.
    /// </summary>
    public SortedSet<SiloState> Free => _free;

    /// <summary>The threads of the silos that take work.</summary>
    public int Threads { get; private set; }

    public int Lanes { get; private set; }

    /// <summary>Follows the membership and sends the questions that are due. Completes with their answers.</summary>
    public Task Refresh()
    {
        HashSet<SiloAddress> active = [.. cluster.Silos];
        foreach (SiloState gone in _silos.Values.Where(silo => !active.Contains(silo.Address)).ToList())
        {
            _silos.Remove(gone.Address);
            gone.IsSilent = true;
            Update(gone);
        }

        foreach (SiloAddress address in active.Where(address => !_silos.ContainsKey(address)).Order().ToList())
        {
            _silos[address] = new SiloState(address, cluster.ShardGrainOn(address), _joined++);
        }

        TimeSpan time = now();
        _hasFitSilo = Silos.Any(IsFit);
        var questions = new List<Task>();
        foreach (SiloState silo in _silos.Values)
        {
            silo.IsSilent |= time - silo.AskedAt > timings.Silence;
            silo.Refusal = silo.Refusal?.Until > time ? silo.Refusal : null;
            Update(silo);
            if (silo.AskedAt is null && (silo.IsResting || time >= silo.NextQuestion))
            {
                questions.Add(Ask(silo));
            }
        }

        Recount();
        return Task.WhenAll(questions);
    }

    /// <summary>Brings the totals up to date. Otherwise they are as of the last refresh.</summary>
    public void Recount() => (Threads, Lanes) = _silos.Values.Where(silo => silo.TakesWork)
        .Aggregate((Threads: 0, Lanes: 0), (sum, silo) => (sum.Threads + silo.Threads, sum.Lanes + silo.Lanes));

    /// <summary>Takes note of how a task ended on a silo.</summary>
    public void Record(SiloState silo, ShardReply reply)
    {
        if (reply.Result is not null)
        {
            (silo.LastSetback, silo.Overtaken) = (TimeSpan.Zero, 0);
            return;
        }

        (silo.LastSetback, silo.IsResting) = (now(), true);
        if (reply.Outcome == ShardOutcome.Refused)
        {
            silo.Refusal = (reply.Failure!, now() + timings.Suspension);
        }
    }

    /// <summary>Takes note that a task which started later elsewhere has finished first.</summary>
    public void RecordOvertaken(SiloState silo)
    {
        silo.LastSetback = now();
        if (++silo.Overtaken >= MaxOvertaken)
        {
            silo.SlowUntil = now() + timings.Suspension;
        }

        Update(silo);
    }

    /// <summary>Must follow every change to a silo or to its attempts.</summary>
    public void Update(SiloState silo)
    {
        _free.Remove(silo);
        bool wasInTrouble = silo.IsInTrouble;
        silo.IsInTrouble = IsDown(silo) || (_hasFitSilo && IsSlow(silo));
        silo.TakesWork = IsWilling(silo) && !silo.IsInTrouble;
        double load = (double)silo.Attempts.Count / Math.Max(1, silo.Threads);
        silo.Rank = (!silo.HasIdleThread, silo.LastSetback, load, silo.Number + 1);
        if (silo is { TakesWork: true, IsResting: false } && silo.Attempts.Count < silo.Lanes)
        {
            _free.Add(silo);
        }

        if (silo.IsInTrouble && !wasInTrouble)
        {
            onTrouble(silo);
        }
    }

    /// <summary>What storage said, if it refuses every silo but those given, which are known to be refused.</summary>
    public string? RefusalOfAll(ICollection<SiloState> known) =>
        Silos.All(silo => silo.RefusalMessage is not null || known.Contains(silo))
            ? Silos.Select(silo => silo.RefusalMessage).FirstOrDefault(message => message is not null)
            : null;

    private static bool IsSameVersion(SiloState silo) => silo.Report?.Version is null or JobState.CurrentVersion;

    private static bool IsWilling(SiloState silo) =>
        silo.Report is { Version: JobState.CurrentVersion, Condition: not SiloCondition.Draining };

    private static bool IsDown(SiloState silo) => silo.IsSilent || silo.LacksStorage || silo.Refusal is not null;

    private bool IsSlow(SiloState silo) => silo.Report?.Condition == SiloCondition.Stalling || now() < silo.SlowUntil;

    private bool IsFit(SiloState silo) => IsWilling(silo) && !IsDown(silo) && !IsSlow(silo);

    private async Task Ask(SiloState silo)
    {
        silo.AskedAt = now();
        try
        {
            silo.Report = await silo.Grain.Describe();
            (silo.IsSilent, silo.IsResting) = (!_silos.ContainsKey(silo.Address), false);
            if (!_hasFitSilo && IsFit(silo))
            {
                _hasFitSilo = true;
                _silos.Values.ToList().ForEach(Update);
            }

            // In a large cluster each silo is asked less often, so that there are at most 1,000 questions a second.
            silo.NextQuestion = now() + Max(timings.Poll, TimeSpan.FromMilliseconds(_silos.Count));
        }
        catch (Exception)
        {
            silo.IsSilent = true;
        }

        silo.AskedAt = null;
        Update(silo);
        onAnswer();

        static TimeSpan Max(TimeSpan a, TimeSpan b) => a > b ? a : b;
    }
}
