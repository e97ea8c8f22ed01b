using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>Turns the surveys into a plan. It looks at the data and the options, never at the machine.</summary>
internal static class Planner
{
    private const int WordsPerShard = 50_000;
    private const int MostDefaultShards = 256;
    private const int MostPassesPerEpoch = 1 << 17;
    private const int MostDefaultRounds = 8;
    private const int LeastDefaultPass = 40;
    private const int MostHeldOut = 400;

    /// <summary>Below this many sentences, the held-out ones are missed enough to train again with them.</summary>
    private const int RefitBelow = 20 * MostHeldOut;

    public static TrainingPlan Plan(TrainingSetup setup, IEnumerable<Survey> surveys, Model? origin = null)
    {
        Tally[] censuses = [.. setup.Kinds.Select(_ => new Tally())];
        var seekPoints = new List<SeekPoint>();
        (long all, long sentences, long words) = (0, 0, 0);
        foreach (((int input, _, _), Survey survey) in setup.SurveyRanges().Zip(surveys))
        {
            seekPoints.AddRange(survey.SeekPoints.Select(mark => mark with { Sentence = mark.Sentence + all }));
            all += survey.Sentences;
            if (!setup.Inputs[input].IsDev)
            {
                (sentences, words) = (all, words + survey.Words);
                foreach ((int part, Tally census) in censuses.Index())
                {
                    census.Add(survey.Censuses[part]);
                }
            }
        }

        RequireSentences(setup, sentences, isDev: false);
        RequireSentences(setup, all - sentences, isDev: true);
        SentenceRun[] heldOut = HoldOut(sentences, all);
        long withheld = all > sentences ? 0 : heldOut.Sum(run => run.End - run.Start);
        int shards = (int)Math.Clamp(words / WordsPerShard, 2, MostDefaultShards);
        Schedule usual = Overridden(setup.Options, sentences, new(0, shards, 0));
        var stages = new StagePlanner(
            setup.Options, origin, hasDev: all > sentences, withheld > 0, refits: sentences < RefitBelow);
        foreach ((int part, ComponentKind kind) in setup.Kinds.Index())
        {
            Schedule wanted = kind.ScheduleFor(usual with { Epochs = kind.DefaultEpochs }, words);
            stages.Add(kind, censuses[part], Overridden(setup.Options, sentences, wanted), part == censuses.Length - 1);
        }

        int ranges = Mixers(stages.Shapes.Max(stage => stage.Shards) ?? usual.Shards);
        var shape = new TrainingShape(
            sentences, words, withheld, usual.Shards, ranges, usual.RoundsPerEpoch, [.. stages.Shapes]);
        return new TrainingPlan(shape, [.. stages.Stages], heldOut, [.. seekPoints]);
    }

    /// <summary>
    /// A large cluster is given a shard for each thread, and gets a mixer for every 16. More would only add requests,
    /// since each mixer asks for a piece of every delta. The model does not depend on the number.
    /// </summary>
    public static int Mixers(int shards) => Math.Max(Math.Max(4, (int)Math.Sqrt(shards)), shards / 16);

    private static void RequireSentences(TrainingSetup setup, long count, bool isDev)
    {
        string[] names = [.. setup.Inputs.Where(input => input.IsDev == isDev).Select(input => input.Name)];
        if (count == 0 && (names.Length > 0 || !isDev))
        {
            throw new EspalierException(
                $"{string.Join(", ", names)}: the {(isDev ? "dev" : "training")} data has no sentences");
        }
    }

    /// <summary>A schedule with the user's options in place of its own, and with its rounds if it had none.</summary>
    private static Schedule Overridden(TrainingOptions options, long sentences, Schedule schedule)
    {
        // Mixing averages the shards' steps, so by default more shards mix more often to get as far.
        int shards = (int)Math.Min(sentences, options.Shards ?? schedule.Shards);
        int epochs = options.Epochs ?? schedule.Epochs;
        long rounds = options.MixEvery is { } every ? Math.Max(1, FixedPoint.Divide(sentences, (long)every * shards))
            : schedule.RoundsPerEpoch > 0 ? schedule.RoundsPerEpoch
            : Math.Clamp(Math.Min(shards / 4, sentences / shards / LeastDefaultPass), 1, MostDefaultRounds);
        return rounds * shards <= MostPassesPerEpoch
            ? schedule with { Epochs = epochs, Shards = shards, RoundsPerEpoch = (int)rounds }
            : throw new EspalierException(
                $"--mix-every {options.MixEvery} would cut an epoch into more than {MostPassesPerEpoch} passes");
    }

    /// <summary>The dev data; without any, the ends of equal stretches of the training data, a tenth at most.</summary>
    private static SentenceRun[] HoldOut(long sentences, long all)
    {
        const int Parts = TrainingState.ScoreTasks;
        long each = Math.Min(sentences / 10, MostHeldOut) / Parts;
        return
        [
            .. Enumerable.Range(0, Parts).Select(part =>
            {
                long end = new SentenceRun(0, sentences).Part(part, Parts).End;
                return all > sentences ? new SentenceRun(sentences, all).Part(part, Parts) : new(end - each, end);
            }),
        ];
    }
}
