namespace Espalier.Client.Display;

/// <summary>Progress for a log file: a plain line every few seconds.</summary>
internal class ProgressLines : ProgressDisplay
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private TimeSpan _lastLine;

    public override void Note(string text)
    {
        Console.Error.WriteLine(text);
        _lastLine = Elapsed;
    }

    protected override void Draw(string stage, double fraction, string pace)
    {
        if (Elapsed - _lastLine >= Interval)
        {
            Note(FormattableString.Invariant($"{stage}: {100 * fraction:F0}% {pace}").TrimEnd());
        }
    }
}
