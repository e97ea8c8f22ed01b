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

    public static TrainingPlan Plan(TrainingJob job, IEnumerable<Survey> surveys, Model? origin = null)
    {
        Tally[] censuses = [.. job.Kinds.Select(_ => new Tally())];
        var landmarks = new List<Landmark>();
        (long all, long sentences, long words) = (0, 0, 0);
        foreach (((int input, _, _), Survey survey) in job.SurveyRanges().Zip(surveys))
        {
            landmarks.AddRange(survey.Landmarks.Select(mark => mark with { Sentence = mark.Sentence + all }));
            all += survey.Sentences;
            if (!job.Inputs[input].IsDev)
            {
                (sentences, words) = (all, words + survey.Words);
                foreach ((int part, Tally census) in censuses.Index())
                {
                    census.Add(survey.Censuses[part]);
                }
            }
        }

        RequireSentences(job, sentences, isDev: false);
        RequireSentences(job, all - sentences, isDev: true);
        SentenceRun[] heldOut = HoldOut(sentences, all);
        long withheld = all > sentences ? 0 : heldOut.Sum(run => run.End - run.Start);
        var stages = new StagePlanner(
            job.Options, origin, all > sentences || withheld > 0, refits: withheld > 0 && sentences < RefitBelow);
        foreach ((int part, ComponentKind kind) in job.Kinds.Index())
        {
            stages.Add(kind, censuses[part], isLast: part == censuses.Length - 1);
        }

        long wanted = job.Options.Shards ?? Math.Clamp(words / WordsPerShard, 2, MostDefaultShards);
        int shards = (int)Math.Min(sentences, wanted);
        int ranges = Math.Clamp((int)Math.Sqrt(shards), 4, 32);
        var shape = new TrainingShape(
            sentences, words, withheld, shards, ranges, Rounds(job.Options, sentences, shards), [.. stages.Shapes]);
        return new TrainingPlan(shape, [.. stages.Stages], heldOut, [.. landmarks]);
    }

    private static void RequireSentences(TrainingJob job, long count, bool isDev)
    {
        string[] names = [.. job.Inputs.Where(input => input.IsDev == isDev).Select(input => input.Name)];
        if (count == 0 && (names.Length > 0 || !isDev))
        {
            throw new EspalierException(
                $"{string.Join(", ", names)}: the {(isDev ? "dev" : "training")} data has no sentences");
        }
    }

    /// <summary>Mixing averages the shards' steps, so by default more shards mix more often to get as far.</summary>
    private static int Rounds(TrainingOptions options, long sentences, int shards)
    {
        long rounds = options.MixEvery is { } every
            ? Math.Max(1, FixedPoint.Divide(sentences, (long)every * shards))
            : Math.Clamp(Math.Min(shards / 4, sentences / shards / LeastDefaultPass), 1, MostDefaultRounds);
        return rounds * shards <= MostPassesPerEpoch
            ? (int)rounds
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
