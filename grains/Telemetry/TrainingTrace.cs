using System.Diagnostics;
using Espalier.Grains.Contracts;
using Espalier.Training;

namespace Espalier.Grains.Telemetry;

/// <summary>Follows a train job with a span for each step, those of an epoch under a span for the epoch.</summary>
internal sealed class TrainingTrace : IDisposable
{
    private readonly Stopwatch _clock = new();
    private TrainingState _before = new();
    private Activity? _epoch;
    private Activity? _step;

    public static string NameOf(TrainingStep step) => step.ToString().ToLowerInvariant();

    public void Begin(TrainingState state)
    {
        if (state is { Step: TrainingStep.Pass or TrainingStep.Mix or TrainingStep.Score, Shape: { } shape })
        {
            _epoch ??= Spans.StartChild("epoch")
                ?.SetTag("espalier.stage", shape.Stages[state.Stage].Name).SetTag("espalier.epoch", state.Epoch);
        }

        (_before, _step) = (state, Spans.StartChild(NameOf(state.Step)));
        _clock.Restart();
    }

    public void End(TrainingState after)
    {
        _step?.Dispose();
        if (_before.Step == TrainingStep.Mix)
        {
            Instruments.Mixed(_clock.Elapsed);
        }

        if (after.Epochs.Length > _before.Epochs.Length)
        {
            Instruments.Scored(TrainingStatus.Of(after)!.Epochs[^1]);
        }

        // Except for a stage's last epoch, the scoring tasks lie under the next epoch's first pass.
        if (_before.Step is TrainingStep.Mix or TrainingStep.Score && after.Step != TrainingStep.Score
            && _before.EndsEpoch(_before.Round))
        {
            _epoch?.Dispose();
            _epoch = null;
        }
    }

    public void Dispose()
    {
        _step?.Dispose();
        _epoch?.Dispose();
    }
}
