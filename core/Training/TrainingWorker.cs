using System.Collections.Concurrent;
using System.Text.Json;

namespace Espalier.Training;

/// <summary>
/// Runs any task of one job. It is thread-safe, and a machine should have one for each job: it keeps the plan, the
/// latest weights and the threads' buffers.
/// </summary>
internal sealed class TrainingWorker(TrainingJob job, ITrainingStore store)
{
    private readonly ConcurrentStack<Workbench> _benches = [];
    private PlannedTraining? _planned;
    private object? _plannedLock;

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

        PlannedTraining planned = LazyInitializer.EnsureInitialized(
            ref _planned, ref _plannedLock, () => new PlannedTraining(job, ReadPlan(), store, job.LoadOrigin(store)));
        Workbench bench = _benches.TryPop(out Workbench? idle) ? idle : new Workbench();
        TrainingResult result = task.Step switch
        {
            TrainingStep.Pass => planned.Pass(task, bench, onSentence, cancellation),
            TrainingStep.Mix => planned.Mix(task, bench, cancellation),
            TrainingStep.Score => planned.Score(task, bench, cancellation),
            _ => planned.Assemble(task),
        };

        // A task that failed may have left its perceptron in mid-pass, so its bench is not handed on.
        _benches.Push(bench);
        return result;
    }

    private TrainingResult TakeSurvey(TrainingTask task, CancellationToken cancellation)
    {
        var survey = Survey.Take(job, store, task.Index, cancellation);
        store.Write(
            WorkingFiles.Survey(task.Index), JsonSerializer.SerializeToUtf8Bytes(survey, TrainingJson.Default.Survey));
        return new TrainingResult { Sentences = survey.Sentences, Words = survey.Words };
    }

    private TrainingResult Plan()
    {
        IEnumerable<Survey> surveys = job.SurveyRanges().Select(
            (_, index) =>
                JsonSerializer.Deserialize(store.Read(WorkingFiles.Survey(index)), TrainingJson.Default.Survey)!);
        TrainingPlan plan = Planner.Plan(job, surveys, job.LoadOrigin(store));
        store.Write(WorkingFiles.Plan, JsonSerializer.SerializeToUtf8Bytes(plan, TrainingJson.Default.TrainingPlan));
        return new TrainingResult { Shape = plan.Shape };
    }

    private TrainingPlan ReadPlan() =>
        JsonSerializer.Deserialize(store.Read(WorkingFiles.Plan), TrainingJson.Default.TrainingPlan)!;
}
