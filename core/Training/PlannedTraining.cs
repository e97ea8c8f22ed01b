using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>The tasks that follow the plan: pass, mix, score and assemble.</summary>
internal sealed class PlannedTraining(TrainingJob job, TrainingPlan plan, ITrainingStore store, Model? origin)
{
    /// <summary>A pass shuffles this many sentences at a time, which bounds its memory.</summary>
    private const int ShuffleWindow = 16_384;

    private readonly Checkpoints _checkpoints = new(
        store, plan.Shape.Ranges, stage => plan.Stages[stage].Origin is { } part ? origin?.Parts[part].Weights : null);

    private readonly Component[] _components = [.. plan.Stages.Select(s => ParserRegistry.Open(s.Spec))];

    public TrainingResult Pass(
        TrainingTask task, Workbench bench, Action<int>? onSentence, CancellationToken cancellation)
    {
        Component component = _components[task.Stage];
        WeightTable mixed = _checkpoints.Mixed(task.Stage, task.Round - 1, component.WeightCount);
        (Perceptron perceptron, ILearner learner) = bench.LearnerOf(component);
        var random = new SeededRandom(job.Options.Seed, task.Round, task.Index);
        var result = new TrainingResult();
        perceptron.Begin(mixed);
        foreach (ArraySegment<Sentence> run in Shuffled(task, bench, random))
        {
            Sentence sentence = run[0];
            cancellation.ThrowIfCancellationRequested();
            result.Mistakes += learner.Learn(sentence, run.AsSpan(1), random);
            result.Sentences++;
            result.Words += sentence.WordCount;
            perceptron.NextExample();
            onSentence?.Invoke(sentence.WordCount);
        }

        bench.Delta.Begin(RangesOf(task.Stage));
        perceptron.End(mixed, bench.Delta);
        ReadOnlyMemory<byte> delta = bench.Delta.End();
        store.Write(WorkingFiles.Delta(task.Stage, task.Round, task.Index), delta);
        return result with { BytesWritten = delta.Length };
    }

    public TrainingResult Mix(TrainingTask task, Workbench bench, CancellationToken cancellation)
    {
        int length = RangesOf(task.Stage).Length(task.Index);
        byte[] header = new byte[DeltaWriter.HeaderLength(plan.Shape.Ranges)];
        bench.Mixer.Begin(length);
        for (int shard = 0; shard < plan.Shape.Shards; shard++)
        {
            cancellation.ThrowIfCancellationRequested();
            string name = WorkingFiles.Delta(task.Stage, task.Round, shard);
            store.Read(name, 0, header);
            (int offset, int count) = DeltaWriter.Locate(header, task.Index);
            Span<byte> delta = bench.Bytes(count);
            if (count > 0)
            {
                store.Read(name, offset, delta);
            }

            bench.Mixer.Add(delta);
        }

        Span<short> weights = bench.Weights(length);
        Span<int> average = bench.Average(length);
        _checkpoints.ReadRange(task.Stage, task.Round - 1, task.Index, weights, average);
        bench.Mixer.End(job.Options.Mixing, task.Round, weights, average);
        return new TrainingResult
        {
            BytesWritten = _checkpoints.WriteRange(task.Stage, task.Round, task.Index, weights, average, bench.Output),
        };
    }

    public TrainingResult Score(TrainingTask task, Workbench bench, CancellationToken cancellation)
    {
        (Component component, WeightTable weights) = PartAfter(task.Stage, task.Round);
        IAnnotator annotator = component.CreateAnnotator(weights);
        var result = new TrainingResult { Scores = new Agreement[component.Metrics.Count] };
        IAnnotator[] earlier = [.. plan.Stages[task.Stage].Feeds.Select(feed => AnnotatorOf(feed.Whole, task))];
        IEnumerable<Sentence> run = HeldOut(task, bench.Sentence(0), cancellation);
        if (component is IRunScorer scorer)
        {
            scorer.Score(weights, run, result.Scores);
            return result;
        }

        Sentence predicted = bench.Sentence(1);
        foreach (Sentence gold in run)
        {
            predicted.CopyFrom(gold);
            Array.ForEach(earlier, part => part.Annotate(predicted));
            annotator.Annotate(predicted);
            component.Compare(gold, predicted, result.Scores);
        }

        return result;
    }

    public TrainingResult Assemble(TrainingTask task)
    {
        int[] stages = [.. Enumerable.Range(0, plan.Stages.Length).Where(stage => plan.Stages[stage].InModel)];
        var training = new ComponentSpec("training");
        training.Set("sentences", plan.Shape.Sentences);
        training.Set("words", plan.Shape.Words);
        training.Set("shards", plan.Shape.Shards);
        training.Set("mixing", job.Options.Mixing.ToString().ToLowerInvariant());
        training.Set("mixings-per-epoch", plan.Shape.RoundsPerEpoch);
        training.Set("continued", origin is not null);
        training.Set("seed", job.Options.Seed);
        training.Set("epochs", stages.Select(stage => $"{task.Kept[stage] / plan.Shape.RoundsPerEpoch}"));
        byte[] bytes = ModelFile.Write(new Model(training, [.. stages.Select(s => PartAfter(s, task.Kept[s]))]));
        store.Write(TrainingJob.ModelName, bytes);
        return new TrainingResult { BytesWritten = bytes.Length };
    }

    private WeightRanges RangesOf(int stage) => new(_components[stage].WeightCount, plan.Shape.Ranges);

    private ModelPart PartAfter(int stage, int round) =>
        new(_components[stage], _checkpoints.Averaged(stage, round, _components[stage].WeightCount));

    private IAnnotator AnnotatorOf(int finishedStage, TrainingTask task) =>
        _components[finishedStage].CreateAnnotator(PartAfter(finishedStage, task.Kept[finishedStage]).Weights);

    private IEnumerable<Sentence> HeldOut(TrainingTask task, Sentence sentence, CancellationToken cancellation)
    {
        using var reader = new RunReader(job, plan, store);
        for (long number = plan.HeldOut[task.Index].Start; number < plan.HeldOut[task.Index].End; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            reader.Read(number, sentence);
            yield return sentence;
        }
    }

    /// <summary>Each sentence of a pass, at the head of those that follow it without a gap.</summary>
    private IEnumerable<ArraySegment<Sentence>> Shuffled(TrainingTask task, Workbench bench, SeededRandom random)
    {
        Stage stage = plan.Stages[task.Stage];
        IAnnotator[][] feeds = [.. stage.Feeds.Select(feed => Array.ConvertAll(feed.Folds, f => AnnotatorOf(f, task)))];
        IEnumerable<long> numbers =
            Numbers(plan.Deal(job.Options.Seed, task.Round, task.Index), stage.SkipsHeldOut ? plan.HeldOut : [])
                .Where(number => stage.Folds == 0 || plan.FoldOf(number, stage.Folds) != stage.SkippedFold);
        using var reader = new RunReader(job, plan, store);
        foreach (long[] window in numbers.Chunk(ShuffleWindow))
        {
            var sentences = new Sentence[window.Length];
            for (int i = 0; i < window.Length; i++)
            {
                reader.Read(window[i], sentences[i] = bench.Sentence(i));
                foreach (IAnnotator[] folds in feeds)
                {
                    folds[plan.FoldOf(window[i], folds.Length)].Annotate(sentences[i]);
                }
            }

            var runs = new ArraySegment<Sentence>[window.Length];
            for (int i = window.Length - 1; i >= 0; i--)
            {
                bool goesOn = i + 1 < window.Length && window[i + 1] == window[i] + 1;
                runs[i] = new(sentences, i, goesOn ? runs[i + 1].Count + 1 : 1);
            }

            random.Shuffle(runs.AsSpan());
            foreach (ArraySegment<Sentence> run in runs)
            {
                yield return run;
            }
        }
    }

    private static IEnumerable<long> Numbers(IEnumerable<SentenceRun> runs, SentenceRun[] skipped)
    {
        foreach (SentenceRun run in runs)
        {
            for (long number = run.Start; number < run.End; number++)
            {
                if (!skipped.Any(other => other.Contains(number)))
                {
                    yield return number;
                }
            }
        }
    }
}
