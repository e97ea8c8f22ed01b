using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;
using Espalier.Text.Typography;
using Espalier.Unicode;

namespace Espalier.Training;

/// <summary>The tasks that follow the plan: pass, mix, score and assemble.</summary>
internal sealed class StageRunner(TrainingSetup setup, TrainingPlan plan, ITrainingStore store, Model? origin)
{
    /// <summary>A pass shuffles this many sentences at a time, which bounds its memory.</summary>
    private const int ShuffleWindow = 16_384;

    /// <summary>
    /// The calibration takes about this many words at most. One thread parses them, and more gain little.
    /// </summary>
    private const int MostCalibrationWords = 40_000;

    /// <summary>How many deltas a mixer asks for at once, so that it waits for bandwidth and not for latency.</summary>
    private const int ConcurrentFetches = 16;

    private readonly Component[] _components = [.. plan.Stages.Select(s => ParserRegistry.Open(s.Spec))];
    private readonly Dictionary<int, ModelPart> _finished = [];
    private readonly Lock _ruleLock = new();

    /// <summary>Only the running stage's rule is kept, because a rule holds large buffers.</summary>
    private (int Stage, IUpdateRule? Rule) _running;

    public TrainingResult Pass(
        TrainingTask task, TaskBuffers buffers, Action<int>? onSentence, CancellationToken cancellation)
    {
        var random = new SeededRandom(SeedOf(task.Stage), task.Round, task.Index);
        var result = new TrainingResult();
        IEnumerable<Example> examples = Shuffled(task, buffers, random).Select(Count);
        result.Mistakes = RuleOf(task).Pass(task.Round, examples, random, buffers.Delta);
        ReadOnlyMemory<byte> delta = buffers.Delta.End();
        store.Write(WorkingFiles.Delta(task.Stage, task.Round, task.Index), delta);
        return result with { BytesWritten = delta.Length };

        Example Count(Example example)
        {
            cancellation.ThrowIfCancellationRequested();
            (result.Sentences, result.Words) = (result.Sentences + 1, result.Words + example.Input.WordCount);
            onSentence?.Invoke(example.Input.WordCount);
            return example;
        }
    }

    public TrainingResult Mix(TrainingTask task, CancellationToken cancellation)
    {
        IEnumerable<byte[]> deltas = FetchSideBySide(plan.Shape.For(task.Stage).Shards, Fetch);
        return new TrainingResult { BytesWritten = RuleOf(task).Mix(task.Round, task.Index, deltas) };

        byte[] Fetch(int shard)
        {
            cancellation.ThrowIfCancellationRequested();
            string name = WorkingFiles.Delta(task.Stage, task.Round, shard);
            byte[] header = new byte[DeltaWriter.HeaderLength(plan.Shape.Ranges)];
            store.Read(name, 0, header);
            (int offset, int count) = DeltaWriter.Locate(header, task.Index);
            byte[] delta = GC.AllocateUninitializedArray<byte>(count);
            if (count > 0)
            {
                store.Read(name, offset, delta);
            }

            return delta;
        }
    }

    public TrainingResult Score(TrainingTask task, TaskBuffers buffers, CancellationToken cancellation)
    {
        Component component = _components[task.Stage];
        IParameters parameters = RuleOf(task).ParametersAfter(task.Round);
        var result = new TrainingResult { Scores = new Agreement[component.Metrics.Count] };
        IEnumerable<Sentence> run = HeldOut(task, buffers.Sentence(0), cancellation);
        if (component is IRunScorer scorer)
        {
            scorer.Score(parameters, run, result.Scores);
            return result;
        }

        IAnnotator[] annotators =
        [
            .. plan.Stages[task.Stage].Feeds.Select(feed => AnnotatorOf(feed.Whole, task)),
            component.CreateAnnotator(parameters, PartBefore(task.Stage, task)),
        ];
        Sentence predicted = buffers.Sentence(1);
        foreach (Sentence gold in run)
        {
            predicted.CopyFrom(gold);
            Array.ForEach(annotators, annotator => annotator.Annotate(predicted));
            component.Compare(gold, predicted, result.Scores);
        }

        return result;
    }

    public TrainingResult Assemble(TrainingTask task, CancellationToken cancellation)
    {
        int[] stages =
            [.. Enumerable.Range(0, plan.Stages.Length).Where(s => plan.Stages[s] is { InModel: true, Run: 0 })];
        var training = new ComponentSpec("training", new(plan.Sources));
        training.Set("sentences", plan.Shape.Sentences);
        training.Set("words", plan.Shape.Words);
        training.Set("shards", plan.Shape.Shards);
        training.Set("mixing", setup.Options.Mixing.ToString().ToLowerInvariant());
        training.Set("mixings-per-epoch", plan.Shape.RoundsPerEpoch);
        training.Set("continued", origin is not null);
        training.Set("seed", setup.Options.Seed);
        training.Set("epochs", stages.Select(stage => $"{task.Kept[stage] / plan.Shape.For(stage).RoundsPerEpoch}"));
        if (setup.FoldsTypography)
        {
            training.Set(FoldedForms.VersionKey, Folding.Version);
        }

        ModelPart[] parts = [.. stages.Select(stage => Finished(stage, task))];
        if (plan.Stages[^1].Run > 0)
        {
            WeightTable[] runs = [.. Enumerable.Range(stages[^1], plan.Stages[^1].Run + 1).Select(WeightsOf)];
            parts[^1] = parts[^1] with { Parameters = WeightTable.Mean(runs) };
            training.Set("runs", runs.Length);
        }

        if (plan.Calibration.Length > 0)
        {
            var unbiased = new Model(training, [.. stages.Zip(parts, WithoutCalibrationSentences)]);
            Calibration.Fit(unbiased, CalibrationSentences(cancellation), training);
        }

        byte[] bytes = ModelFile.Write(new Model(training, parts));
        store.Write(TrainingSetup.ModelName, bytes);
        return new TrainingResult { BytesWritten = bytes.Length };

        WeightTable WeightsOf(int stage) => Finished(stage, task).Weights;

        // A part that was trained again on all data is represented by its first stage, which held the sentences out.
        ModelPart WithoutCalibrationSentences(int stage, ModelPart part) =>
            Array.FindIndex(plan.Stages, other => other.Spec.Kind == KindOf(stage)) is int first && first != stage
                ? Finished(first, task)
                : part;
    }

    /// <summary>Gives the results in order. The store blocks, so each fetch has a thread outside the pool.</summary>
    private static IEnumerable<byte[]> FetchSideBySide(int count, Func<int, byte[]> fetch)
    {
        var pending = new Queue<Task<byte[]>>();
        for (int next = 0; next < count || pending.Count > 0;)
        {
            for (; next < count && pending.Count < ConcurrentFetches; next++)
            {
                int index = next;
                pending.Enqueue(Task.Factory.StartNew(
                    () => fetch(index), default, TaskCreationOptions.LongRunning, TaskScheduler.Default));
            }

            yield return pending.Dequeue().GetAwaiter().GetResult();
        }
    }

    private int SeedOf(int stage) => unchecked(setup.Options.Seed + (plan.Stages[stage].Run * 0x3779B97F));

    /// <summary>Null for the tokeniser, which learns from text as it is typed.</summary>
    private FoldedForms? FoldingFor(TrainingTask task) =>
        setup.FoldsTypography && _components[task.Stage].Layer != Layer.Tokens ? new() : null;

    private IUpdateRule RuleOf(TrainingTask task)
    {
        lock (_ruleLock)
        {
            _running = (task.Stage, _running.Stage == task.Stage ? _running.Rule : null);
            return _running.Rule ??= CreateRule(task.Stage, task);
        }
    }

    private IUpdateRule CreateRule(int stage, TrainingTask task)
    {
        TrainingShape shape = plan.Shape.For(stage);
        int rounds = shape.EpochsOf(stage, task.Kept) * shape.RoundsPerEpoch;
        IParameters? initial = plan.Stages[stage].Origin is { } part ? origin?.Parts[part].Parameters : null;
        (int seed, MixingRule mixing) = (setup.Options.Seed, setup.Options.Mixing);
        return _components[stage].CreateUpdateRule(
            new(new CheckpointStore(store, stage), shape.Ranges, shape.Shards, rounds, seed, mixing, initial)
            {
                HasPredictedInput = plan.Stages[stage].Feeds.Length > 0,
            });
    }

    /// <summary>What a stage before the task's has learned.</summary>
    private ModelPart Finished(int stage, TrainingTask task)
    {
        lock (_finished)
        {
            return _finished.GetValueOrDefault(stage) ?? (_finished[stage] =
                new(_components[stage], CreateRule(stage, task).ParametersAfter(task.Kept[stage])));
        }
    }

    private ModelPart? PartBefore(int stage, TrainingTask task) => _components[stage].RunsPreviousPart
        ? Finished(Array.FindLastIndex(plan.Stages, stage - 1, s => s.InModel && s.Spec.Kind != KindOf(stage)), task)
        : null;

    private string KindOf(int stage) => plan.Stages[stage].Spec.Kind;

    private IAnnotator AnnotatorOf(int stage, TrainingTask task) =>
        _components[stage].CreateAnnotator(Finished(stage, task).Parameters, PartBefore(stage, task));

    private IEnumerable<Sentence> HeldOut(TrainingTask task, Sentence sentence, CancellationToken cancellation)
    {
        using var reader = new NumberedSentenceReader(setup, plan, store);
        FoldedForms? folded = FoldingFor(task);
        for (long number = plan.HeldOut[task.Index].Start; number < plan.HeldOut[task.Index].End; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            reader.Read(plan.HeldOut[task.Index], number, sentence);
            folded?.Apply(sentence);
            yield return sentence;
        }
    }

    /// <summary>
    /// Of large dev data, sentences at even steps. They are as typed, since a whole model takes them.
    /// </summary>
    private IEnumerable<Sentence> CalibrationSentences(CancellationToken cancellation)
    {
        long sentences = plan.Calibration.Sum(run => run.End - run.Start);
        double words = sentences * (double)plan.Shape.Words / plan.Shape.Sentences;
        long step = Math.Max(1, (long)Math.Ceiling(words / MostCalibrationWords));
        using var reader = new NumberedSentenceReader(setup, plan, store);
        var sentence = new Sentence();
        foreach (SentenceRun run in plan.Calibration)
        {
            for (long number = run.Start; number < run.End; number += step)
            {
                cancellation.ThrowIfCancellationRequested();
                reader.Read(run, number, sentence);
                yield return sentence;
            }
        }
    }

    /// <summary>The sentences of a pass, in the order in which they are learned.</summary>
    private IEnumerable<Example> Shuffled(TrainingTask task, TaskBuffers buffers, SeededRandom random)
    {
        Stage stage = plan.Stages[task.Stage];
        IAnnotator[][] feeds = [.. stage.Feeds.Select(feed => Array.ConvertAll(feed.Folds, f => AnnotatorOf(f, task)))];
        IEnumerable<SentenceRun> runs = plan.Deal(task.Stage, SeedOf(task.Stage), task.Round, task.Index);
        SentenceRun[] skipped = stage.SkipsHeldOut ? plan.HeldOut : stage.SkipsCalibration ? plan.Calibration : [];
        IEnumerable<(SentenceRun Run, long Number)> numbers = Numbers(runs, skipped)
            .Where(each => stage.Folds == 0 || plan.FoldOf(each.Number, stage.Folds) != stage.SkippedFold);
        using var reader = new NumberedSentenceReader(setup, plan, store);
        FoldedForms? folded = FoldingFor(task);
        foreach ((SentenceRun Run, long Number)[] window in numbers.Chunk(ShuffleWindow))
        {
            (var inputs, var examples) = (new Sentence[window.Length], new Example[window.Length]);
            for (int i = 0; i < window.Length; i++)
            {
                reader.Read(window[i].Run, window[i].Number, inputs[i] = buffers.Sentence(i));
                folded?.Apply(inputs[i]);
                examples[i] = new(inputs[i], inputs[i], new(inputs, i + 1, 0));
                if (_components[task.Stage].PredictsTags)
                {
                    examples[i] = examples[i] with { Gold = buffers.Sentence(window.Length + i) };
                    examples[i].Gold.CopyFrom(inputs[i]);
                }

                foreach (IAnnotator[] folds in feeds)
                {
                    folds[plan.FoldOf(window[i].Number, folds.Length)].Annotate(inputs[i]);
                }
            }

            for (int i = window.Length - 2; i >= 0; i--)
            {
                int following = window[i + 1].Number == window[i].Number + 1 ? examples[i + 1].Following.Count + 1 : 0;
                examples[i] = examples[i] with { Following = new(inputs, i + 1, following) };
            }

            random.Shuffle(examples.AsSpan());
            foreach (Example example in examples)
            {
                yield return example;
            }
        }
    }

    private static IEnumerable<(SentenceRun Run, long Number)> Numbers(
        IEnumerable<SentenceRun> runs, SentenceRun[] skipped)
    {
        foreach (SentenceRun run in runs)
        {
            for (long number = run.Start; number < run.End; number++)
            {
                if (!skipped.Any(other => other.Contains(number)))
                {
                    yield return (run, number);
                }
            }
        }
    }

    private sealed class CheckpointStore(ITrainingStore store, int stage) : ICheckpointStore
    {
        public byte[] Read(int round, string name) => store.Read(WorkingFiles.Checkpoint(stage, round) + name);

        public void Write(int round, string name, ReadOnlyMemory<byte> bytes) =>
            store.Write(WorkingFiles.Checkpoint(stage, round) + name, bytes);
    }
}
