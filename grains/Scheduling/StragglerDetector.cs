using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Picks the tasks of a batch that deserve a backup (Dean and Ghemawat 2004), by comparing them with those that have
/// lately finished. A straggler is both old and slow: a task that is merely large would gain nothing elsewhere.
/// </summary>
internal sealed class StragglerDetector(ClusterTimings timings)
{
    private const int Samples = 63;

    private readonly Dictionary<string, History> _byStep = [];

    public void RecordFinished(Attempt attempt, TimeSpan now)
    {
        string step = attempt.Task.Task.Step;
        History history = _byStep.GetValueOrDefault(step) ?? (_byStep[step] = new History());
        history.Add(Measures.Of(attempt, now));
    }

    /// <summary>Whether the task is half as old again as the median one, and has gone at half its speed.</summary>
    public bool IsStraggler(Attempt attempt, TimeSpan now)
    {
        if (now - attempt.Start < timings.EarliestBackup)
        {
            return false;
        }

        if (!_byStep.TryGetValue(attempt.Task.Task.Step, out History? history))
        {
            return now - attempt.LastProgress > timings.NoProgress;
        }

        // Tasks that count no words all have a speed of zero, and so are judged by their age alone.
        (Measures own, Measures median) = (Measures.Of(attempt, now), history.Medians);
        return (own.Age > 1.5 * median.Age && own.Speed <= median.Speed / 2) || IsCrawling(attempt, now);
    }

    /// <summary>
    /// Whether the task computes at under a fifth of the median speed, and has done so for half the median time. To
    /// start it afresh then costs less thread time than to let it finish.
    /// </summary>
    public bool IsCrawling(Attempt attempt, TimeSpan now) =>
        attempt.Computed.Time >= timings.EarliestBackup
        && _byStep.TryGetValue(attempt.Task.Task.Step, out History? history)
        && Measures.Of(attempt, now) is var own
        && own.ComputeTime > history.Medians.ComputeTime / 2
        && own.ComputeSpeed < history.Medians.ComputeSpeed / 5;

    /// <summary>Seconds and words a second: since the task was sent, and while it has had a thread.</summary>
    private readonly record struct Measures(double Age, double Speed, double ComputeTime, double ComputeSpeed)
    {
        public static Measures Of(Attempt attempt, TimeSpan now) => new(
            (now - attempt.Start).TotalSeconds,
            attempt.WordsPerSecond,
            attempt.Computed.Time.TotalSeconds,
            attempt.Computed.Words / Math.Max(attempt.Computed.Time.TotalSeconds, 1e-6));
    }

    private sealed class History
    {
        private readonly Queue<Measures> _latest = new();
        private Measures? _medians;

        public Measures Medians => _medians ??= new(
            Median(m => m.Age), Median(m => m.Speed), Median(m => m.ComputeTime), Median(m => m.ComputeSpeed));

        public void Add(Measures finished)
        {
            _latest.Enqueue(finished);
            _medians = null;
            if (_latest.Count > Samples)
            {
                _latest.Dequeue();
            }
        }

        private double Median(Func<Measures, double> measure) =>
            _latest.Select(measure).Order().ElementAt(_latest.Count / 2);
    }
}
