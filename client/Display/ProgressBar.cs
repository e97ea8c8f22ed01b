using Spectre.Console;

namespace Espalier.Client.Display;

/// <summary>
/// Progress for a terminal: one bar, which goes away with the job. Until the bar appears, and on a terminal that cannot
/// draw one, it writes plain lines.
/// </summary>
internal sealed class ProgressBar : ProgressLines
{
    /// <summary>A job that ends sooner gets no bar, whose library is slow to load.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(400);

    private volatile Action<string>? _write;
    private volatile Action<double, string>? _draw;

    public static async Task<T> Run<T>(Func<ProgressDisplay, Task<T>> work)
    {
        var display = new ProgressBar();
        Task<T> job = work(display);
        if (await Task.WhenAny(job, Task.Delay(Delay)) != job)
        {
            await display.ShowUntil(job);
        }

        return await job;
    }

    public override void Note(string text) => (_write ?? base.Note)(TextTable.Printable(text));

    protected override void Draw(string stage, double fraction, string pace)
    {
        if (_draw is { } draw)
        {
            draw(fraction, $"{stage}  {pace}");
        }
        else
        {
            base.Draw(stage, fraction, pace);
        }
    }

    private Task ShowUntil(Task job)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Interactive = InteractionSupport.Yes,
        });
        if (!console.Profile.Capabilities.Ansi)
        {
            return Task.CompletedTask;
        }

        _write = text => console.WriteLine(text);
        return console.Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn { Width = 24 }, new PercentageColumn(), new TaskDescriptionColumn())
            .StartAsync(context =>
            {
                ProgressTask bar = context.AddTask("starting", maxValue: 1);
                _draw = (fraction, text) => (bar.Value, bar.Description) = (fraction, Markup.Escape(text));
                return job;
            });
    }
}
