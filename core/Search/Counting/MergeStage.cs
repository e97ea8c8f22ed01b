namespace Espalier.Search.Counting;

internal enum MergeKind
{
    /// <summary>Each task joins up to <see cref="RunMerger.MaxRuns"/> runs, until no more than that are left.</summary>
    Combine,

    /// <summary>Each task adds up its buckets of all runs, which makes their counts final.</summary>
    Sum,

    /// <summary>With two keys: each task adds up the totals of the second key's values in its buckets.</summary>
    Score,
}

/// <summary>
/// One round of the external merge that turns the shards' counted keys into ranked clusters. Its tasks are independent,
/// each writes one run, and none holds more than a table and a block of each run that it reads.
/// </summary>
/// <param name="Kind">What its tasks do.</param>
/// <param name="Number">Its place among the stages, from 0.</param>
/// <param name="Inputs">The runs that it reads.</param>
/// <param name="Shares">Among how many tasks the buckets are shared.</param>
/// <param name="Width">The number of keys.</param>
internal sealed record MergeStage(MergeKind Kind, int Number, string[] Inputs, int Shares, int Width)
{
    /// <summary>The names of the last stage's runs begin with this. They are the result.</summary>
    public const string RankedPrefix = "ranked/";

    private const int BytesPerShare = 8 << 20;

    /// <summary>The first stage, given the shards' runs and their bytes in all.</summary>
    public static MergeStage First(string[] runs, long bytes, int width) => new(
        runs.Length > RunMerger.MaxRuns ? MergeKind.Combine : MergeKind.Sum,
        0,
        runs,
        (int)Math.Clamp(bytes / BytesPerShare, 1, RunWriter.Buckets),
        width);

    public static string[] RankedRuns(int count) =>
        [.. Enumerable.Range(0, count).Select(task => FormattableString.Invariant($"{RankedPrefix}{task}"))];

    /// <summary>The stage after this one, or null if this one writes the <see cref="RankedRuns"/>.</summary>
    public MergeStage? Next() => IsLast() ? null : this with
    {
        Kind = Kind == MergeKind.Sum ? MergeKind.Score : TaskCount() > RunMerger.MaxRuns ? Kind : MergeKind.Sum,
        Number = Number + 1,
        Inputs = [.. Enumerable.Range(0, TaskCount()).Select(WorkingName)],
    };

    public IEnumerable<MergeTask> Tasks() => Enumerable.Range(0, TaskCount()).Select(task => Kind == MergeKind.Combine
        ? new MergeTask(Kind, [.. Inputs.Skip(task * RunMerger.MaxRuns).Take(RunMerger.MaxRuns)], WorkingName(task))
        : new MergeTask(Kind, Inputs, WorkingName(task))
        {
            FirstBucket = task * RunWriter.Buckets / Shares,
            EndBucket = (task + 1) * RunWriter.Buckets / Shares,
            RankedRun = IsLast() ? RankedRuns(Shares)[task] : null,
        });

    private int TaskCount() =>
        Kind == MergeKind.Combine ? (Inputs.Length + RunMerger.MaxRuns - 1) / RunMerger.MaxRuns : Shares;

    private bool IsLast() => Kind == (ClusterKeys.AreScored(Width) ? MergeKind.Score : MergeKind.Sum);

    private string WorkingName(int task) => FormattableString.Invariant($"merged/{Number}/{task}");
}

/// <summary>One task of a <see cref="MergeStage"/>.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Inputs">The runs that it reads.</param>
/// <param name="Name">The name of the run that it writes, unless that is a <see cref="RankedRun"/>.</param>
internal sealed record MergeTask(MergeKind Kind, string[] Inputs, string Name)
{
    public int FirstBucket { get; set; }

    public int EndBucket { get; set; } = RunWriter.Buckets;

    public string? RankedRun { get; set; }

    /// <summary>Returns the number of clusters whose counts it has made final.</summary>
    /// <param name="store">Where the runs are.</param>
    /// <param name="counter">Scratch.</param>
    /// <param name="width">The number of keys.</param>
    public long Run(IRunStore store, KeyCounter counter, int width)
    {
        var input = new RunMerger(store, Inputs, FirstBucket..EndBucket);
        var keys = new ClusterKeys(counter, width);
        counter.Begin(Name);
        long clusters = Kind == MergeKind.Sum ? keys.AddCounted(input) : 0;
        if (Kind == MergeKind.Score)
        {
            keys.AddTurned(input);
        }

        store.Write(RankedRun ?? Name, Kind == MergeKind.Combine ? input.WriteTo : counter.WriteTo);
        return clusters;
    }
}
