using Espalier.Grains.Workers;

namespace Espalier.Grains.Scheduling;

/// <summary>
/// Picks the tasks of a batch that deserve a backup (Dean and Ghemawat 2004), by comparing them with those that have
/// lately finished. A straggler is both old and slow: a task that is merely large would gain nothing elsewhere.
/// </summary>
internal sealed class StragglerDetector(ClusterTimings timings)
{
    private const int Samples = 63;
    private const double OldFactor = 1.5;
    private const double SlowFactor = 0.5;

    private readonly Dictionary<string, Sample> _byStep = [];

    public void RecordFinished(Attempt attempt, TimeSpan now)
    {
        string step = attempt.Task.Task.Step;
        Sample sample = _byStep.GetValueOrDefault(step) ?? (_byStep[step] = new Sample());
        sample.Add(now - attempt.Start, attempt.WordsPerSecond);
    }

    public bool IsStraggler(Attempt attempt, TimeSpan now)
    {
        TimeSpan age = now - attempt.Start;
        if (age < timings.EarliestBackup)
        {
            return false;
        }

        if (!_byStep.TryGetValue(attempt.Task.Task.Step, out Sample? sample))
        {
            return now - attempt.LastProgress > timings.NoProgress;
        }

        // Tasks that count no words all have a speed of zero, and so are judged by their age alone.
        (TimeSpan duration, double speed) = sample.Medians;
        return age > OldFactor * duration && attempt.WordsPerSecond <= SlowFactor * speed;
    }

    private sealed class Sample
    {
        private readonly Queue<(TimeSpan Duration, double Speed)> _latest = new();
        private (TimeSpan, double)? _medians;

        public (TimeSpan Duration, double Speed) Medians => _medians ??= (
            _latest.Select(task => task.Duration).Order().ElementAt(_latest.Count / 2),
            _latest.Select(task => task.Speed).Order().ElementAt(_latest.Count / 2));

        public void Add(TimeSpan duration, double speed)
        {
            _latest.Enqueue((duration, speed));
            _medians = null;
            if (_latest.Count > Samples)
            {
                _latest.Dequeue();
            }
        }
    }
}
