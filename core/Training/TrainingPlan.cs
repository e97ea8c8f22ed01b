using System.Text.Json.Serialization;
using Espalier.Learning;

namespace Espalier.Training;

/// <summary>Consecutive sentences, numbered from 0 through all inputs.</summary>
internal readonly record struct SentenceRun(long Start, long End)
{
    /// <summary>One of several equal parts.</summary>
    public SentenceRun Part(long index, long parts) =>
        new(Start + ((End - Start) * index / parts), Start + ((End - Start) * (index + 1) / parts));

    public bool Contains(long sentence) => sentence >= Start && sentence < End;
}

/// <summary>The training of one component.</summary>
/// <param name="Spec">The component.</param>
/// <param name="SkipsHeldOut">Whether it leaves the held-out sentences unseen.</param>
/// <param name="InModel">Whether the model keeps it. If not, it only serves later stages.</param>
/// <param name="Origin">The part of <see cref="TrainingSetup.From"/> whose weights it starts with, if any.</param>
internal sealed record Stage(ComponentSpec Spec, bool SkipsHeldOut, bool InModel, int? Origin = null)
{
    /// <summary>The earlier parts whose predictions it is given, in the order in which they run.</summary>
    public Feed[] Feeds { get; set; } = [];

    /// <summary>Which of <see cref="Folds"/> it leaves unseen, if it has any.</summary>
    public int SkippedFold { get; set; }

    public int Folds { get; set; }

    /// <summary>Over how many epochs it sees the silver data once, or 0 if it sees none.</summary>
    public int SilverEpochs { get; set; }

    /// <summary>Whether it leaves <see cref="TrainingPlan.Calibration"/> unseen, though it chooses no epoch.</summary>
    public bool SkipsCalibration { get; set; }

    /// <summary>Above 0, it repeats the stage before it in another order, and the model has the mean of both.</summary>
    public int Run { get; set; }
}

/// <summary>
/// An earlier part, jackknifed: a training sentence is annotated by the stage that never saw its fold, so that later
/// parts learn from predictions as faulty as those that they will get.
/// </summary>
/// <param name="Whole">The stage that annotates the held-out sentences.</param>
/// <param name="Folds">For each fold, the stage that left it out.</param>
internal sealed record Feed(int Whole, int[] Folds);

/// <summary>What the survey decided. Every task of the job reads it.</summary>
/// <param name="Shape">The counts of shards, rounds and stages.</param>
/// <param name="Stages">The components, in training order.</param>
/// <param name="HeldOut">The sentences that choose the epoch, a run for each scoring task.</param>
/// <param name="SeekPoints">Where to start reading for a sentence, in order.</param>
internal sealed record TrainingPlan(
    TrainingShape Shape,
    Stage[] Stages,
    SentenceRun[] HeldOut,
    [property: JsonPropertyName("Landmarks")] SeekPoint[] SeekPoints)
{
    /// <summary>Treebanks are ordered by genre, so a shard is given several stretches, from anywhere.</summary>
    private const int RunsPerPass = 8;

    /// <summary>The sentences that a teacher has annotated.</summary>
    public SentenceRun Silver { get; set; }

    /// <summary>The sentences that calibrate the confidences: those that are held out, some of them, or none.</summary>
    public SentenceRun[] Calibration { get; set; } = [];

    /// <summary>What the model will say of the raw text and the vectors that it has learned from.</summary>
    public Dictionary<string, string[]> Sources { get; set; } = [];

    /// <summary>Folds take turns in stretches of about a document, or less where there are few sentences.</summary>
    public int FoldOf(long sentence, int folds) => (int)(sentence / Math.Clamp(Shape.Sentences / 100, 1, 64) % folds);

    /// <summary>
    /// The sentences of one pass. They are dealt anew each epoch, and by their numbers, not by their bytes: line
    /// ends, comments and the division into files do not reach the model.
    /// </summary>
    public IEnumerable<SentenceRun> Deal(int stage, int seed, int round, int shard)
    {
        TrainingShape shape = Shape.For(stage);
        (int epoch, int part) = Math.DivRem(round - 1, shape.RoundsPerEpoch);
        (int passes, int pass) = (shape.RoundsPerEpoch * shape.Shards, (part * shape.Shards) + shard);
        IEnumerable<SentenceRun> gold = DealRuns(new(0, Shape.Sentences), passes, pass, new(seed, epoch));
        if (Stages.ElementAtOrDefault(stage) is not { SilverEpochs: > 0 and int epochs })
        {
            return gold;
        }

        (int cycle, int place) = Math.DivRem(epoch, epochs);
        return gold.Concat(DealRuns(Silver, epochs * passes, (place * passes) + pass, new(seed, cycle, 1)));
    }

    private static IEnumerable<SentenceRun> DealRuns(SentenceRun all, int passes, int pass, SeededRandom random)
    {
        int[] order = [.. Enumerable.Range(0, passes * RunsPerPass)];
        random.Shuffle(order.AsSpan());
        return order.Skip(pass * RunsPerPass).Take(RunsPerPass).Order().Select(run => all.Part(run, order.Length));
    }
}
