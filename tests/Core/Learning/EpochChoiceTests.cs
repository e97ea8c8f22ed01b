using Espalier.Learning;
using Espalier.Training;

namespace Espalier.Tests.Learning;

public sealed class EpochChoiceTests
{
    [Theory, InlineData(0, 2), InlineData(3, 4), InlineData(5, 5)]
    public void TheBestEpochIsKeptOfThoseThatAreNotTooEarly(int least, int expected)
    {
        int[] scores = [50, 90, 60, 70, 65];
        StageShape stage = new("parser", scores.Length, ["LAS"]) { LeastEpochs = least };
        var state = new TrainingState { Step = TrainingStep.Pass, Round = 1, Shape = new(9, 99, 1, 1, 1, 1, [stage]) };
        while (state.Kept.Length == 0)
        {
            // An epoch is scored beside the next one's passes, and the last in a step of its own.
            Agreement score = new(scores[state.Epochs.Length], 100, 100);
            TrainingResult scored = new() { Scores = [score] };
            state = state.Advance(state.Step == TrainingStep.Pass ? [new(), scored] : [scored]);
        }

        Assert.Equal([expected], state.Kept);
    }
}
