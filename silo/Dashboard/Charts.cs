using Espalier.Drawing;
using Espalier.Grains.Contracts;

namespace Espalier.Silo.Dashboard;

/// <summary>The charts of a training. The leading ones are of its last stage, which gives the model's output.</summary>
internal sealed record CurvesView(string[] Leading, string[] Others);

/// <summary>The dashboard's charts, drawn by the same code as those of reports.</summary>
internal static class Charts
{
    private const int MinWidth = 300;
    private const int MaxWidth = 1200;

    private static readonly Axis Epochs = new("epoch") { IsWhole = true };

    public static CurvesView CurvesOf(TrainingStatus? training, int? width)
    {
        EpochStatus[][] stages = [.. (training?.Epochs ?? []).GroupBy(e => e.Stage, (_, epochs) => epochs.ToArray())];

        // The stages without scores, such as a pipeline's folds, only prepare data. Their losses are in the table.
        stages = Array.FindAll(stages, stage => stage[0].Scores.Length > 0) is [_, ..] scored ? scored : stages;
        if (stages is not [.. var earlier, var last])
        {
            return new CurvesView([], []);
        }

        string data = training!.HeldOut > 0 ? "held-out" : "dev";
        Series[] loss = [new("loss", [.. last.Select(epoch => ((double)epoch.Epoch, epoch.Loss))])];
        return new CurvesView(
            [.. Scores(last), Draw(new($"{last[0].Stage}: training loss", Epochs, new("loss"), loss))],
            [.. Enumerable.Reverse(earlier).SelectMany(Scores)]);

        IEnumerable<string> Scores(EpochStatus[] stage) => stage[0].Scores.Length == 0 ? [] :
        [
            Draw(new(
                $"{stage[0].Stage}: {data} scores",
                Epochs,
                new("%"),
                [.. stage[0].Metrics.Select((metric, index) => new Series(metric, [.. stage
                    .Where(epoch => index < epoch.Scores.Length)
                    .Select(epoch => ((double)epoch.Epoch, epoch.Scores[index]))]))])),
        ];

        string Draw(Chart chart) => (chart with { Width = Fit(width), PlotHeight = 170 }).ToSvg();
    }

    /// <summary>Null until there are words in two intervals.</summary>
    public static string? ThroughputOf(JobHistory history, int? width)
    {
        (long start, long interval, SiloWords[] silos) = history.Throughput;
        (string unit, double milliseconds) = (history.End - history.Start) switch
        {
            < 300_000 => ("seconds", 1e3),
            < 18_000_000 => ("minutes", 60e3),
            _ => ("hours", 3600e3),
        };
        var points = new List<(double, double)>();
        for (int index = 0; index < (silos.FirstOrDefault()?.Words.Length ?? 0); index++)
        {
            // The first and the last interval reach beyond the job, which would make it seem slow in them.
            long from = Math.Max(history.Start, start + (index * interval));
            long to = Math.Min(history.End, start + ((index + 1) * interval));
            if (to - from >= interval / 2)
            {
                double rate = 1000.0 * silos.Sum(silo => silo.Words[index]) / (to - from);
                points.Add(((((from + to) / 2.0) - history.Start) / milliseconds, rate));
            }
        }

        return points.Count < 2 || silos.All(silo => silo.Words.Sum() == 0) ? null : new Chart(
            "Words a second",
            new($"{unit} since the start") { IncludesZero = true },
            new("words") { IncludesZero = true },
            [new("all silos", points)])
        {
            Width = Fit(width),
            PlotHeight = 120,
            IsPlainLine = true,
        }.ToSvg();
    }

    private static int Fit(int? width) => Math.Clamp(width ?? 480, MinWidth, MaxWidth);
}
