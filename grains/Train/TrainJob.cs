using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Telemetry;
using Espalier.Grains.Workers;
using Espalier.Training;
using static System.FormattableString;

namespace Espalier.Grains.Train;

/// <summary>
/// Trains a model as a series of batches, one for each step of <see cref="TrainingState"/>. A batch's tasks are listed
/// in the store, so that a shard task names its work by two numbers: the batch, as its round, and an index.
/// </summary>
/// <param name="Options">What the user chose.</param>
/// <param name="Training">The training data.</param>
/// <param name="Dev">The data that chooses the epoch, if any.</param>
/// <param name="Output">The model file to write, or null to have the client stream it.</param>
internal record TrainJob(TrainingOptions Options, CorpusFile[] Training, CorpusFile[] Dev, string? Output)
    : JobSpec
{
    private const string Step = "train";

    /// <summary>Raw text that a teacher has annotated, to learn from beside the treebank.</summary>
    public CorpusFile? Silver { get; init; }

    public PinnedVectors? Vectors { get; init; }

    /// <summary>What the progress calls this job, if it is a step of a chain.</summary>
    public string? StepLabel { get; init; }

    /// <summary>The model to go on from, if any.</summary>
    public OriginModel? From { get; init; }

    public OnError OnError { get; init; }

    /// <summary>What the job reads of each sentence.</summary>
    public Annotation Reads() => Describe().Annotation;

    public override async Task Drive(JobRun run)
    {
        JobState durable = run.State;
        JobFiles files = FilesIn(run.Folder);
        TrainingState state = durable.Training ?? new TrainingState();

        // An output that the store refuses should not come to light only after the last epoch.
        await Blocking.Run(() => Output is null ? null : run.Folder.Store.Stat(Output));
        using var trace = new TrainingTrace();
        while (true)
        {
            // What the last checkpoint made needless, which a coordinator that died just after it has left behind.
            string[] obsolete = [.. state.Obsolete.Select(files.Location), run.Folder.RoundOf(durable.Batch - 1)];
            Task deleting = Blocking.Run(() => Array.ForEach(obsolete, run.Folder.Store.Delete));
            if (state.Step == TrainingStep.Done)
            {
                await deleting;
                break;
            }

            // No thread waits for the deletion. It ends before the next checkpoint, which would forget its list.
            trace.Begin(state);
            try
            {
                state = state.Advance(await RunBatch(run, state));
            }
            finally
            {
                await deleting;
            }

            trace.End(state);
            (durable.Training, durable.Batch) = (state, durable.Batch + 1);
            await run.Checkpoint();
        }

        await run.Commit(() => Publish(run.Folder, files));
    }

    public override ShardWork Fetch(JobContext context, ShardTask task)
    {
        TrainingTask work = context.Shared(() => ReadBatch(context.Folder, task.Round), task.Round)[task.Shard];
        return new(TrainingTrace.NameOf(work.Step), meter => Execute(context, work, meter));
    }

    public override JobRecord Record() => JobRecord.Of("train", [.. Training, .. Dev], Output, writes: true);

    private ShardResult Execute(JobContext context, TrainingTask task, ShardMeter meter)
    {
        TrainingWorker worker = context.Shared(() => new TrainingWorker(Describe(), FilesIn(context.Folder)));
        long words = 0;
        try
        {
            return new ShardResult { Training = worker.Run(task, Count, meter.Cancellation) };
        }
        catch (InputException fault)
        {
            // Unlike a map shard's, this fault already has its file and its true line.
            return new ShardResult { Fault = new ShardFault(null, fault.Message) };
        }

        void Count(int sentenceWords)
        {
            words += sentenceWords;
            meter.Report(words, words);
        }
    }

    private static ShardTask[] ShardTasks(string job, int batch, int count) =>
        [.. Enumerable.Range(0, count).Select(index => new ShardTask(job, Step, batch, index))];

    private static string ListOf(JobFolder folder, int batch) => folder.RoundOf(batch) + "tasks.json";

    /// <summary>The label of the progress bar, and the words that fill it. Only passes are measured.</summary>
    private static (string Label, long Words) ActivityOf(TrainingState state) =>
        state.Step == TrainingStep.Pass && state.Shape?.For(state.Stage) is { } shape
            ? (Invariant($"epoch {state.Epoch}/{state.StageEpochs}") + PartOfEpoch(state.Round, shape.RoundsPerEpoch),
                shape.Words / shape.RoundsPerEpoch)
            : (state.Step.ToString().ToLowerInvariant(), 0);

    private static string PartOfEpoch(int round, int parts) =>
        parts > 1 ? Invariant($", part {((round - 1) % parts) + 1}/{parts}") : "";

    public TrainingSetup Describe() => new(
        Options,
        [
            .. Training.Select(Describe),
            .. Dev.Select(input => Describe(input) with { IsDev = true }),
            .. Silver is null ? [] : (TrainingInput[])[Describe(Silver) with { IsSilver = true }],
        ],
        From?.Name)
    {
        OnError = OnError,
        Defaults = Version == 1 ? 0 : TrainingSetup.CurrentDefaults,
        Vectors = Vectors?.Input,
    };

    private static TrainingInput Describe(CorpusFile input) =>
        new(input.Name, input.File.Length, input.Format!, false, input.Columns) { Encoding = input.Encoding };

    private JobFiles FilesIn(JobFolder folder)
    {
        StoredFile?[] others = [Silver?.File, From?.File, Vectors?.File];
        return new(folder, [.. Training.Concat(Dev).Select(input => input.File), .. others.OfType<StoredFile>()]);
    }

    private static TrainingTask[] ReadBatch(JobFolder folder, int batch) =>
        folder.Store.ReadJson(ListOf(folder, batch), JobJson.Default.TrainingTaskArray);

    private async Task<List<TrainingResult>> RunBatch(JobRun run, TrainingState state)
    {
        (JobFolder folder, int batch) = (run.Folder, run.State.Batch);
        TrainingTask[] tasks = [.. state.Tasks(Describe())];
        await Blocking.Run(
            () => folder.Store.WriteJson(ListOf(folder, batch), tasks, JobJson.Default.TrainingTaskArray));
        (string label, long words) = ActivityOf(state);
        string? part = state is { Step: not TrainingStep.Assemble, Shape: { } shape }
            ? $"{shape.Stages[state.Stage].Name}: "
            : null;
        label = StepLabel is null ? part + label : $"{StepLabel} {part}{label}";
        var results = new List<TrainingResult>();
        await foreach (ShardResult result in run.Dispatch(label, words, ShardTasks(folder.Id, batch, tasks.Length)))
        {
            if (result.Fault is { } fault)
            {
                await Blocking.Run(FilesIn(folder).CheckInputsUnchanged);
                throw new EspalierException(fault.Cause);
            }

            results.Add(result.Training!);
        }

        return results;
    }

    private void Publish(JobFolder folder, JobFiles files)
    {
        files.CheckInputsUnchanged();
        using Stream model = folder.Store.Open(files.Location(TrainingSetup.ModelName));
        folder.Store.Write(Output ?? folder.StreamedPart(0), model.CopyTo);
    }
}

/// <summary>A pinned model file, and what messages call it.</summary>
internal sealed record OriginModel(string Name, StoredFile File);

/// <summary>A pinned file of word vectors.</summary>
internal sealed record PinnedVectors(VectorInput Input, StoredFile File);
