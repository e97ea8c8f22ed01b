using System.Text.Json.Serialization;

namespace Espalier.Training;

/// <summary>One finished epoch.</summary>
/// <param name="Stage">Its index in <see cref="TrainingShape.Stages"/>.</param>
/// <param name="Epoch">Counted from 1.</param>
/// <param name="Loss">Mistakes of the margin-augmented search for each word.</param>
/// <param name="Scores">Percentages, in the order of the stage's metrics.</param>
/// <param name="IsBest">Whether it is kept, as the best so far. A tie goes to the later epoch.</param>
internal sealed record EpochReport(int Stage, int Epoch, double Loss, double[] Scores, bool IsBest);

/// <summary>
/// Where a train job stands: small, immutable, and with the working files a complete checkpoint. A coordinator runs
/// <see cref="Tasks"/>, stores what <see cref="Advance"/> returns, and only then deletes what is
/// <see cref="Obsolete"/>.
/// </summary>
internal sealed record TrainingState
{
    /// <summary>The held-out data is scored in this many parts.</summary>
    public const int ScoreTasks = 4;

    public TrainingStep Step { get; set; }

    public int Stage { get; set; }

    public int Round { get; set; }

    public TrainingShape? Shape { get; set; }

    public long Mistakes { get; set; }

    public long Words { get; set; }

    public int BestRound { get; set; }

    public double BestScore { get; set; }

    /// <inheritdoc cref="TrainingTask.Kept"/>
    public int[] Kept { get; set; } = [];

    public EpochReport[] Epochs { get; set; } = [];

    /// <summary>The working files that the step just finished made needless, as prefixes of their names.</summary>
    public string[] Obsolete { get; set; } = [];

    [JsonIgnore]
    public int Epoch => EpochOf(Round);

    /// <summary>How many epochs the current stage runs.</summary>
    [JsonIgnore]
    public int StageEpochs => Planned.EpochsOf(Stage, Kept);

    private TrainingShape Planned => Shape?.For(Stage) ?? throw new InvalidOperationException("The job has no plan.");

    private bool IsScored => Planned.Stages[Stage].Metrics.Length > 0;

    /// <summary>
    /// The next epoch does not depend on the score of the last. So its first passes come with the scoring tasks behind
    /// them, which occupy the threads that would wait for the slowest pass. Only a stage's last epoch is scored alone.
    /// </summary>
    private bool ScoresLastRound => IsScored && Round > 1 && EndsEpoch(Round - 1);

    public bool EndsEpoch(int round) => round % Planned.RoundsPerEpoch == 0;

    public IReadOnlyList<TrainingTask> Tasks(TrainingSetup setup) => Step switch
    {
        TrainingStep.Survey => Batch(Step, Round, setup.SurveyRanges().Count()),
        TrainingStep.Pass =>
        [
            .. Batch(Step, Round, Planned.Shards),
            .. Batch(TrainingStep.Score, Round - 1, ScoresLastRound ? ScoreTasks : 0),
        ],
        TrainingStep.Mix => Batch(Step, Round, Planned.Ranges),
        TrainingStep.Score => Batch(Step, Round, ScoreTasks),
        TrainingStep.Done => [],
        _ => Batch(Step, Round, 1),
    };

    /// <summary>The state after all of <see cref="Tasks"/> gave these results.</summary>
    public TrainingState Advance(IReadOnlyList<TrainingResult> results) => Step switch
    {
        TrainingStep.Survey => this with { Step = TrainingStep.Plan },
        TrainingStep.Plan => this with
        {
            Step = TrainingStep.Pass,
            Round = 1,
            Shape = results[0].Shape,
            Obsolete = [WorkingFiles.Surveys],
        },
        TrainingStep.Pass => AfterPass([.. results.Take(Planned.Shards)], [.. results.Skip(Planned.Shards)]),
        TrainingStep.Mix => AfterMix(),
        TrainingStep.Score => (this with { Obsolete = [] }).Report(Round, Percentages(results)).AfterStage(),
        _ => this with { Step = TrainingStep.Done, Obsolete = [] },
    };

    private static double[] Percentages(IReadOnlyList<TrainingResult> results) =>
    [
        .. results[0].Scores.Select((_, metric) => 200.0 * results.Sum(r => r.Scores[metric].Correct)
            / Math.Max(1, results.Sum(r => r.Scores[metric].Gold + r.Scores[metric].Predicted))),
    ];

    private TrainingTask[] Batch(TrainingStep step, int round, int count) =>
        [.. Enumerable.Range(0, count).Select(index => new TrainingTask(step, Stage, round, index, Kept))];

    private int EpochOf(int round) => ((round - 1) / Planned.RoundsPerEpoch) + 1;

    private TrainingState AfterPass(TrainingResult[] passes, TrainingResult[] scores)
    {
        TrainingState next = this with { Obsolete = [] };
        next = ScoresLastRound ? next.Report(Round - 1, Percentages(scores)) : next;
        return next with
        {
            Step = TrainingStep.Mix,
            Mistakes = next.Mistakes + passes.Sum(result => result.Mistakes),
            Words = next.Words + passes.Sum(result => result.Words),
        };
    }

    private TrainingState AfterMix()
    {
        string[] obsolete = Round == 1 || Round - 1 == BestRound
            ? [WorkingFiles.Deltas(Stage, Round)]
            : [WorkingFiles.Deltas(Stage, Round), WorkingFiles.Checkpoint(Stage, Round - 1)];
        TrainingState next = this with { Obsolete = obsolete };
        next = EndsEpoch(Round) && !IsScored ? next.Report(Round, []) : next;
        return !EndsEpoch(Round) || Epoch < StageEpochs ? next with { Step = TrainingStep.Pass, Round = Round + 1 }
            : IsScored ? next with { Step = TrainingStep.Score }
            : next.AfterStage();
    }

    /// <summary>Closes the epoch that ended with this round.</summary>
    private TrainingState Report(int round, double[] scores)
    {
        double score = scores.LastOrDefault();
        bool isBest = score >= BestScore || EpochOf(round) <= Planned.Stages[Stage].LeastEpochs;
        var report = new EpochReport(Stage, EpochOf(round), (double)Mistakes / Math.Max(1, Words), scores, isBest);
        TrainingState next = this with { Mistakes = 0, Words = 0, Epochs = [.. Epochs, report] };
        string[] replaced = BestRound > 0 ? [WorkingFiles.Checkpoint(Stage, BestRound)] : [];
        return isBest
            ? next with { BestRound = round, BestScore = score, Obsolete = [.. Obsolete, .. replaced] }
            : next;
    }

    private TrainingState AfterStage()
    {
        TrainingState next = this with { Kept = [.. Kept, BestRound], BestRound = 0, BestScore = 0 };
        return Stage + 1 < Planned.Stages.Length
            ? next with { Step = TrainingStep.Pass, Stage = Stage + 1, Round = 1 }
            : next with { Step = TrainingStep.Assemble };
    }
}
