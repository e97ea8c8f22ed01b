namespace Espalier.Grains.Workers;

/// <summary>
/// The periods and time limits by which silos judge themselves and each other. All are multiples of one tick, so that
/// a test can run the same logic faster. No result depends on any of them.
/// </summary>
/// <param name="Tick">How often a dispatcher looks at the silos and at slow tasks.</param>
internal sealed record ClusterTimings(TimeSpan Tick)
{
    public static ClusterTimings Default { get; } = new(TimeSpan.FromMilliseconds(250));

    /// <summary>How often a silo or a task is asked how it is doing, and a failed step is tried again.</summary>
    public TimeSpan Poll => 2 * Tick;

    /// <summary>A silo that leaves a question unanswered for this long has its tasks started elsewhere too.</summary>
    public TimeSpan Silence { get; init; } = 8 * Tick;

    /// <summary>No task gets a backup for being slow before it is this old.</summary>
    public TimeSpan EarliestBackup { get; init; } = 2 * Tick;

    /// <summary>With no finished task to compare with, one is slow after this long without progress.</summary>
    public TimeSpan NoProgress => 60 * EarliestBackup;

    /// <summary>How long a silo that was refused, or has proved slow, is left without tasks.</summary>
    public TimeSpan Suspension => 40 * Tick;

    /// <summary>How often a silo sends a small request to storage.</summary>
    public TimeSpan StorageProbe => 8 * Tick;

    /// <summary>Storage is unreachable when no probe has been answered for this long.</summary>
    public TimeSpan StorageSilence => 20 * Tick;

    /// <summary>How long the end of a job is kept from its client while other silos confirm the clean-up.</summary>
    public TimeSpan CleanUpGrace => 6 * Tick;

    /// <summary>The same, while its working files are deleted.</summary>
    public TimeSpan DeletionGrace => 120 * Tick;

    /// <summary>About how often some silo of the cluster wakes every unfinished job.</summary>
    public TimeSpan Sweep { get; init; } = 60 * Tick;
}
