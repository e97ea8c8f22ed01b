using System.Diagnostics.Metrics;
using Espalier.Grains.Contracts;

namespace Espalier.Grains.Telemetry;

/// <summary>
/// The metrics. Every label's values are fixed by the program, never by a job or a file, and nothing is recorded more
/// often than once for a task, a request or a storage call.
/// </summary>
internal static class Instruments
{
    /// <summary>The name of the meter and of the activity source.</summary>
    public const string Name = "Espalier";

    private static readonly Meter Meter = new(Name);

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800],
    };

    private static readonly Counter<long> Sentences =
        Meter.CreateCounter<long>("espalier.sentences", "{sentence}", "Sentences in finished tasks and requests.");

    private static readonly Counter<long> Words =
        Meter.CreateCounter<long>("espalier.words", "{word}", "Words in finished tasks and requests.");

    private static readonly Histogram<double> ShardTime = Meter.CreateHistogram(
        "espalier.shard.duration", "s", "How long a task held a worker thread.", tags: null, Seconds);

    private static readonly Histogram<double> MixingTime = Meter.CreateHistogram(
        "espalier.mixing.duration", "s", "How long a training job waited for one mixing.", tags: null, Seconds);

    private static readonly Counter<long> Retries =
        Meter.CreateCounter<long>("espalier.retries", "{task}", "Tasks that failed or lost their silo.");

    private static readonly UpDownCounter<long> Queue = Meter.CreateUpDownCounter<long>(
        "espalier.queue.depth", "{task}", "Unfinished tasks of the batches that this silo coordinates.");

    private static readonly UpDownCounter<long> WaitingTasks = Meter.CreateUpDownCounter<long>(
        "espalier.tasks.waiting", "{task}", "Tasks of the batches that this silo coordinates that no silo has begun.");

    private static readonly Counter<long> Backups =
        Meter.CreateCounter<long>("espalier.backups", "{task}", "Slow tasks that were started on a second silo.");

    private static readonly Counter<long> Bytes =
        Meter.CreateCounter<long>("espalier.storage.io", "By", "Bytes read from the store and written to it.");

    private static readonly Gauge<double> DevScore =
        Meter.CreateGauge<double>("espalier.dev.score", description: "The latest epoch's score, from 0 to 100.");

    /// <summary>A rate needs a series to exist before its first increase.</summary>
    public static void StartAtZero()
    {
        Array.ForEach([ShardOutcome.Failed, ShardOutcome.Lost], cause => Retried(cause, 0));
        Queued(0);
        Waiting(0);
        Backups.Add(0);
        Read(0);
        Written(0);
    }

    public static void Computed(string step, ShardResult result, TimeSpan time)
    {
        Processed(step, result.Training?.Sentences ?? result.Sentences, result.Training?.Words ?? result.Words);
        ShardTime.Record(time.TotalSeconds, new KeyValuePair<string, object?>("step", step));
    }

    public static void Processed(string step, long sentences, long words)
    {
        var label = new KeyValuePair<string, object?>("step", step);
        Sentences.Add(sentences, label);
        Words.Add(words, label);
    }

    public static void Retried(ShardOutcome cause, int tasks = 1) =>
        Retries.Add(tasks, new KeyValuePair<string, object?>("cause", cause == ShardOutcome.Lost ? "lost" : "failed"));

    public static void Queued(int change) => Queue.Add(change);

    public static void Waiting(int change) => WaitingTasks.Add(change);

    public static void BackedUp() => Backups.Add(1);

    public static void Read(long bytes) => Bytes.Add(bytes, new KeyValuePair<string, object?>("direction", "read"));

    public static void Written(long bytes) => Bytes.Add(bytes, new KeyValuePair<string, object?>("direction", "write"));

    public static void Mixed(TimeSpan time) => MixingTime.Record(time.TotalSeconds);

    public static void Scored(EpochStatus epoch)
    {
        foreach ((string metric, double score) in epoch.Metrics.Zip(epoch.Scores))
        {
            DevScore.Record(score, new("stage", epoch.Stage), new("metric", metric));
        }
    }
}
