using Espalier.Grains.Contracts;

namespace Espalier.Grains.Scheduling;

/// <summary>What one job's dispatcher knows of one silo. Times count from the dispatcher's start.</summary>
internal sealed class SiloState(SiloAddress address, IShardGrain grain, int number)
{
    public SiloAddress Address => address;

    public IShardGrain Grain => grain;

    /// <summary>The order in which the silos came, which breaks ties.</summary>
    public int Number => number;

    /// <summary>What the silo last said of itself.</summary>
    public SiloReport? Report { get; set; }

    /// <summary>When the question was sent that it has not yet answered, if there is one.</summary>
    public TimeSpan? AskedAt { get; set; }

    public TimeSpan NextQuestion { get; set; }

    /// <summary>Whether it has left the cluster or does not answer.</summary>
    public bool IsSilent { get; set; }

    /// <summary>Whether it gave a task back or lost one, and has not been asked about itself since.</summary>
    public bool IsResting { get; set; }

    /// <summary>When a task last ended here without a result, unless one has succeeded since; otherwise zero.</summary>
    public TimeSpan LastSetback { get; set; }

    /// <summary>How many of its tasks in a row were finished first by their backups.</summary>
    public int Overtaken { get; set; }

    public TimeSpan SlowUntil { get; set; }

    /// <summary>What storage said when it refused one of this job's tasks here, and until when that counts.</summary>
    public (string Message, TimeSpan Until)? Refusal { get; set; }

    public List<Attempt> Attempts { get; } = [];

    /// <summary>Whether its tasks should be started elsewhere too. The roster sets this.</summary>
    public bool IsInTrouble { get; set; }

    /// <summary>Whether it may be given tasks. The roster sets this.</summary>
    public bool TakesWork { get; set; }

    /// <summary>Its place among the silos with a free lane. The roster sets this.</summary>
    public (bool IsBusy, TimeSpan LastSetback, double Load, int Number) Rank { get; set; }

    public int Threads => Report?.Threads ?? 0;

    /// <summary>
    /// How many tasks the silo is given at once: more than it has threads, so that no thread idles while a task is on
    /// its way, reads its input or stores its result.
    /// </summary>
    public int Lanes => Threads + 2 + (Threads / 4);

    public bool HasIdleThread => Attempts.Count < Threads;

    public bool LacksStorage => Report?.Condition is SiloCondition.StorageUnreachable or SiloCondition.StorageRefused
        || Attempts.Exists(attempt => attempt.Phase == ShardPhase.WaitingForStorage);

    /// <summary>Why it is given no tasks, in words for the user, or null if nothing is known against it.</summary>
    public string? Trouble => IsSilent ? "it does not answer, or has left the cluster"
        : RefusalMessage is { } refusal ? $"storage refuses it: {refusal}"
        : LacksStorage ? "it cannot reach storage"
        : Report?.Condition == SiloCondition.Draining ? "it is leaving the cluster"
        : !IsInTrouble ? null
        : Report?.Condition == SiloCondition.Stalling ? "its process is paused most of the time"
        : "it is slow: backups on other silos finished its tasks first";

    public string? RefusalMessage =>
        Report is { Condition: SiloCondition.StorageRefused } report ? report.Refusal : Refusal?.Message;
}
