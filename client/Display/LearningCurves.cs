using Espalier.Drawing;
using Espalier.Grains.Contracts;
using Espalier.Reports;
using Espalier.Scoring;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>The epochs of one training or several, as a table and as charts.</summary>
internal sealed class LearningCurves(IReadOnlyList<(string Parser, TrainingStatus Training)> runs)
{
    public const string TableName = "epochs";

    private static readonly Axis Epochs = new("epoch") { IsWhole = true };

    private string Data => runs is [{ Training.HeldOut: > 0 }, ..] ? "held-out" : "dev";

    public Table ToTable()
    {
        string[] metrics = [.. runs.SelectMany(run => run.Training.Epochs).SelectMany(one => one.Metrics).Distinct()];
        return new(
            TableName,
            $"Loss and {Data} scores after each epoch",
            ["parser", "stage", "epoch", "loss", .. metrics],
            [.. runs.SelectMany(run => run.Training.Epochs, (run, epoch) => (string[])
            [
                run.Parser, epoch.Stage, Invariant($"{epoch.Epoch}"), Invariant($"{epoch.Loss:F4}"),
                .. metrics.Select(metric => Score(epoch, metric) is { } score ? Metric.Format(score) : ""),
            ])]);
    }

    public void AddTo(Page page)
    {
        page.AddHeading("Learning curves");
        page.AddCharts((runs is [var only] ? OfStages(only.Training) : OfParsers())
            .Where(chart => chart.Series.Any(series => series.Points.Count > 0)));
    }

    private static double? Score(EpochStatus epoch, string metric) =>
        Array.IndexOf(epoch.Metrics, metric) is >= 0 and var at && at < epoch.Scores.Length ? epoch.Scores[at] : null;

    private static Series Curve(string name, IEnumerable<EpochStatus> epochs, Func<EpochStatus, double?> figure) => new(
        name, [.. epochs.Where(epoch => figure(epoch) is not null).Select(one => (one.Epoch, figure(one)!.Value))]);

    private IEnumerable<Chart> OfStages(TrainingStatus training)
    {
        var stages = training.Epochs.GroupBy(epoch => epoch.Stage).ToList();

        // The stages without scores are a pipeline's folds, whose losses would hide the others.
        stages = stages.FindAll(stage => stage.First().Scores.Length > 0) is [_, ..] scored ? scored : stages;
        Series[] losses = [.. stages.Select(stage => Curve(stage.Key, stage, epoch => epoch.Loss))];
        return stages.Select(stage => new Chart(
                $"{stage.Key}: {Data} scores",
                Epochs,
                new("%"),
                [.. stage.First().Metrics.Select(metric => Curve(metric, stage, epoch => Score(epoch, metric)))]))
            .Append(new Chart("Training loss", Epochs, new("mistakes per word"), losses));
    }

    /// <summary>A parser's last stage is the one that gives its output.</summary>
    private IEnumerable<Chart> OfParsers()
    {
        (string Parser, EpochStatus[] Epochs)[] last = [.. runs.Where(run => run.Training.Epochs.Length > 0).Select(
            run => (run.Parser, run.Training.Epochs.GroupBy(epoch => epoch.Stage).Last().ToArray()))];
        return last.SelectMany(run => run.Epochs[0].Metrics).Distinct().Select(metric => new Chart(
            $"{metric} on {Data} data",
            Epochs,
            new(metric),
            [.. last.Select(run => Curve(run.Parser, run.Epochs, epoch => Score(epoch, metric)))]));
    }
}
