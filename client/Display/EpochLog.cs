using Espalier.Grains.Contracts;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>Shows a train job: its progress, and a line that stays for each epoch.</summary>
internal sealed class EpochLog(ProgressDisplay display)
{
    private int? _shown;

    /// <summary>A line for each stage, on the epoch that it kept.</summary>
    public static string Summary(TrainingStatus training) => string.Concat(
        training.Epochs.GroupBy(epoch => epoch.Stage).Select(stage => stage.Last(epoch => epoch.IsBest)).Select(best =>
            best.Scores.Length > 0
                ? Invariant($"{best.Stage}: epoch {best.Epoch} is best{Scores(best, training)}\n")
                : Invariant($"{best.Stage}: trained to epoch {best.Epoch}\n")));

    public void Update(JobStatus status)
    {
        if (status.Training is { } training)
        {
            if (_shown is null)
            {
                display.Note(Heading(training));
            }

            foreach (EpochStatus epoch in training.Epochs.Skip(_shown ?? 0))
            {
                string mark = epoch is { IsBest: true, Scores: [_, ..] } ? "  *" : "";
                display.Note(Invariant(
                    $"{epoch.Stage}  epoch {epoch.Epoch,2}  loss {epoch.Loss:F4}{Scores(epoch, training)}{mark}"));
            }

            _shown = training.Epochs.Length;
        }

        display.Update(status);
    }

    private static string Heading(TrainingStatus training) =>
        Invariant($"training on {training.Sentences:N0} sentences, {training.Words:N0} words, ")
        + (training.Shards == 1 ? "in 1 shard" : Invariant($"in {training.Shards} shards"))
        + (training.HeldOut > 0 ? Invariant($"; {training.HeldOut} sentences are held out to choose the epoch") : "");

    private static string Scores(EpochStatus epoch, TrainingStatus training) => epoch.Scores.Length == 0
        ? ""
        : (training.HeldOut > 0 ? "  held-out" : "  dev")
            + string.Concat(epoch.Metrics.Zip(epoch.Scores, (name, score) => Invariant($" {name} {score:F2}")));
}
