using System.Diagnostics;
using Espalier.Grains.Contracts;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>Shows a running job on standard error. On its own it shows nothing, for <c>--quiet</c>.</summary>
internal class ProgressDisplay
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private JobProgress? _previous;
    private TimeSpan _stageStart;
    private TimeSpan _lastUpdate;

    protected TimeSpan Elapsed => _clock.Elapsed;

    public static Task<T> Show<T>(bool quiet, Func<ProgressDisplay, Task<T>> work) =>
        quiet ? work(new ProgressDisplay())
        : Console.IsErrorRedirected ? work(new ProgressLines())
        : ProgressBar.Run(work);

    public void Update(JobStatus status)
    {
        JobProgress progress = status.Progress;
        if (progress.Stage != _previous?.Stage)
        {
            _stageStart = _lastUpdate;
        }

        (_previous, _lastUpdate) = (progress, Elapsed);
        if (progress.Total > 0)
        {
            double fraction = Math.Min(1, (double)progress.Done / progress.Total);
            Draw(progress.Stage, fraction, Pace(progress.Words, fraction, Elapsed - _stageStart));
        }
    }

    /// <summary>Writes a line that stays.</summary>
    public virtual void Note(string text)
    {
    }

    protected virtual void Draw(string stage, double fraction, string pace)
    {
    }

    private static string Pace(long words, double fraction, TimeSpan spent)
    {
        if (words == 0 || fraction <= 0)
        {
            return "";
        }

        var left = TimeSpan.FromSeconds(Math.Ceiling(spent.TotalSeconds * (1 - fraction) / fraction));
        return Invariant($"{words / spent.TotalSeconds:N0} words/s, {(int)left.TotalMinutes}:{left.Seconds:D2} left");
    }
}
