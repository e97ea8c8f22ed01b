using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Espalier.Training;

/// <summary>
/// Runs any task of one job. It is thread-safe, and a machine should have one for each job: it keeps the plan, the
/// latest weights and the threads' buffers.
/// </summary>
internal sealed class TrainingWorker(TrainingSetup setup, ITrainingStore store)
{
    private readonly ConcurrentStack<TaskBuffers> _buffers = [];
    private StageRunner? _runner;
    private object? _runnerLock;

    /// <param name="task">What to do.</param>
    /// <param name="onSentence">Told the words of each sentence that a pass has learned from.</param>
    /// <param name="cancellation">Stops the task between sentences.</param>
    /// <exception cref="EspalierException">The data is at fault, so trying again will not help.</exception>
    public TrainingResult Run(TrainingTask task, Action<int>? onSentence, CancellationToken cancellation)
    {
        if (task.Step is TrainingStep.Survey or TrainingStep.Plan)
        {
            return task.Step == TrainingStep.Survey ? TakeSurvey(task, cancellation) : Plan();
        }

        StageRunner runner = LazyInitializer.EnsureInitialized(
            ref _runner, ref _runnerLock, () => new StageRunner(setup, ReadPlan(), store, setup.LoadOrigin(store)));
        TaskBuffers buffers = _buffers.TryPop(out TaskBuffers? idle) ? idle : new();
        TrainingResult result = task.Step switch
        {
            TrainingStep.Pass => runner.Pass(task, buffers, onSentence, cancellation),
            TrainingStep.Mix => runner.Mix(task, cancellation),
            TrainingStep.Score => runner.Score(task, buffers, cancellation),
            _ => runner.Assemble(task, cancellation),
        };
        _buffers.Push(buffers);
        return result;
    }

    private TrainingResult TakeSurvey(TrainingTask task, CancellationToken cancellation)
    {
        var survey = Survey.Take(setup, store, task.Index, cancellation);
        if (survey.SeekPoints is [var first, _, ..])
        {
            long[] index = [.. survey.SeekPoints.SelectMany(p => new[] { p.Sentence - first.Sentence, p.Offset })];
            store.Write(WorkingFiles.SeekIndex(task.Index), MemoryMarshal.AsBytes<long>(index).ToArray());
            survey = survey with { SeekPoints = [first with { Index = task.Index }] };
        }

        store.Write(
            WorkingFiles.Survey(task.Index), JsonSerializer.SerializeToUtf8Bytes(survey, TrainingJson.Default.Survey));
        return new TrainingResult { Sentences = survey.Sentences, Words = survey.Words };
    }

    private TrainingResult Plan()
    {
        IEnumerable<Survey> surveys = setup.SurveyRanges().Select(
            (_, index) =>
                JsonSerializer.Deserialize(store.Read(WorkingFiles.Survey(index)), TrainingJson.Default.Survey)!);
        TrainingPlan plan = Planner.Plan(setup, surveys, ResourceLoader.Load(setup, store), setup.LoadOrigin(store));
        store.Write(WorkingFiles.Plan, JsonSerializer.SerializeToUtf8Bytes(plan, TrainingJson.Default.TrainingPlan));
        return new TrainingResult { Shape = plan.Shape };
    }

    private TrainingPlan ReadPlan() =>
        JsonSerializer.Deserialize(store.Read(WorkingFiles.Plan), TrainingJson.Default.TrainingPlan)!;
}
