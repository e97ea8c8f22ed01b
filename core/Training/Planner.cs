using Espalier.Features;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Text.Tokenising;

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

    /// <summary>
    /// A network is too slow to train twice, so it never sees the sentences that calibrate it, and they are few.
    /// </summary>
    private const int MostForCalibrationAlone = 120, OneInForCalibrationAlone = 25;

    /// <summary>Below this many sentences, the held-out ones are missed enough to train again with them.</summary>
    private const int RefitBelow = 20 * MostHeldOut;

    /// <summary>Each silver sentence is seen about this often. More sentences help more than more repeats.</summary>
    private const int SilverRepeats = 3;

    /// <summary>Mixing costs time in proportion to the table, so with silver data shards are larger.</summary>
    private const int SilverWordsPerShard = 150_000;

    /// <param name="setup">The options and the inputs.</param>
    /// <param name="surveys">What the inputs hold.</param>
    /// <param name="sources">From <see cref="ResourceLoader"/>.</param>
    /// <param name="origin">The model to go on from, if any.</param>
    public static TrainingPlan Plan(
        TrainingSetup setup, IEnumerable<Survey> surveys, ComponentSpec sources, Model? origin)
    {
        Tally[] censuses = [.. setup.Kinds.Select(_ => new Tally())];
        var seekPoints = new List<SeekPoint>();
        (long all, long sentences, long words, long dev, long silverWords) = (0, 0, 0, 0, 0);
        foreach (((int input, _, _), Survey survey) in setup.SurveyRanges().Zip(surveys))
        {
            seekPoints.AddRange(survey.SeekPoints.Select(mark => mark with { Sentence = mark.Sentence + all }));
            all += survey.Sentences;
            if (setup.Inputs[input].IsDev)
            {
                dev += survey.Sentences;
                continue;
            }

            bool isSilver = setup.Inputs[input].IsSilver;
            (sentences, words) = isSilver ? (sentences, words) : (all, words + survey.Words);
            silverWords += isSilver ? survey.Words : 0;
            foreach ((int part, Tally census) in censuses.Index())
            {
                census.Add(survey.Censuses[part]);
            }
        }

        RequireSentences(setup, sentences, isDev: false);
        RequireSentences(setup, dev, isDev: true);
        if (setup.Options.Pipeline && TokeniserKind.LacksForms(censuses[0]))
        {
            throw new EspalierException(
                $"{setup.Inputs[0].Name}: most forms are '_', and a pipeline cannot learn without forms; put the "
                + "treebank's text back in, or train without --pipeline to parse by tags alone");
        }

        SentenceRun[] heldOut = HoldOut(sentences, sentences + dev);
        long withheld = dev > 0 ? 0 : heldOut.Sum(run => run.End - run.Start);

        // With silver data, the options that shape a large job are meant for the stages that learn from it.
        TrainingOptions options =
            silverWords > 0 ? setup.Options with { Shards = null, MixEvery = null } : setup.Options;
        Schedule usual = Overridden(options, sentences, new(0, DefaultShards(words / WordsPerShard), 0));
        bool calibrates = setup.Defaults > 0 && options.Calibrate;
        var stages = new StagePlanner(options, sources, origin, dev > 0, withheld > 0, refits: sentences < RefitBelow)
        {
            AdaptsTo = setup.Defaults > 0 && silverWords == 0 ? words : null,
            Calibrates = calibrates,
        };
        foreach ((int part, ComponentKind kind) in setup.Kinds.Index())
        {
            bool isLast = part == censuses.Length - 1;
            Schedule wanted = usual with { Epochs = options.Epochs ?? kind.DefaultEpochs };
            if (silverWords > 0 && kind.LearnsFromSilver)
            {
                int cycle = Math.Max(1, wanted.Epochs / SilverRepeats);
                wanted = new(wanted.Epochs, DefaultShards((words + (silverWords / cycle)) / SilverWordsPerShard), 0);
                wanted = Overridden(setup.Options, sentences + ((all - sentences - dev) / cycle), wanted);
                censuses[part].Add(TreebankCensus.SilverWords, silverWords);
                stages.Add(kind, censuses[part], wanted, isLast, (cycle, silverWords / cycle));
            }
            else
            {
                wanted = setup.Defaults == 0 ? wanted : kind.ScheduleFor(wanted, words);
                stages.Add(kind, censuses[part], Overridden(options, sentences, wanted), isLast);
            }
        }

        if (silverWords > 0)
        {
            sources.Set("silver-words", silverWords);
        }

        withheld = stages.Stages.Any(stage => stage.SkipsHeldOut) ? withheld : 0;
        TrainingShape shape = new(
            sentences, words, withheld, usual.Shards, Mixers(stages.Shapes.Max(stage => stage.Shards ?? 0)),
            usual.RoundsPerEpoch, [.. stages.Shapes]);
        shape = silverWords > 0 ? shape.For(shape.Stages.Length - 1) with { Words = words } : shape;
        return new TrainingPlan(shape, [.. stages.Stages], heldOut, [.. seekPoints])
        {
            Silver = new(sentences + dev, all),
            Calibration = !calibrates ? []
                : stages.Stages.Any(stage => stage.SkipsCalibration) ? EndsOf(heldOut, sentences)
                : heldOut,
            Sources = sources.Values,
        };
    }

    /// <summary>
    /// A large cluster is given a shard for each thread, and gets a mixer for every 16. More would only add requests,
    /// since each mixer asks for a piece of every delta. The model does not depend on the number.
    /// </summary>
    public static int Mixers(int shards) => Math.Max(Math.Max(4, (int)Math.Sqrt(shards)), shards / 16);

    private static int DefaultShards(long wanted) => (int)Math.Clamp(wanted, 2, MostDefaultShards);

    private static void RequireSentences(TrainingSetup setup, long count, bool isDev)
    {
        string[] names = [.. setup.Inputs.Where(i => i.IsDev == isDev && !i.IsSilver).Select(i => i.Name)];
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

        // Whoever gives the epochs has chosen how long training takes.
        schedule = options.Epochs is null ? schedule : schedule with { Runs = 1, LeastEpochs = 0 };
        schedule = schedule with { Runs = options.Runs ?? schedule.Runs };
        return rounds * shards <= MostPassesPerEpoch
            ? schedule with { Epochs = epochs, Shards = shards, RoundsPerEpoch = (int)rounds }
            : throw new EspalierException(
                $"--mix-every {options.MixEvery} would cut an epoch into more than {MostPassesPerEpoch} passes");
    }

    private static SentenceRun[] EndsOf(SentenceRun[] heldOut, long sentences)
    {
        long wanted = Math.Min(sentences / OneInForCalibrationAlone, MostForCalibrationAlone);
        long each = Math.Max(1, wanted / heldOut.Length);
        return Array.ConvertAll(heldOut, run => run with { Start = run.End - each });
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
