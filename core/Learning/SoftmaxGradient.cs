using System.Runtime.CompilerServices;

namespace Espalier.Learning;

/// <summary>
/// The gradient of a log-linear model in whole numbers, for a pruner that keeps its weights in a perceptron's table.
/// </summary>
/// <remarks>
/// The perceptron only pushes down the best wrong choice, so its lower scores say little about how unlikely a choice
/// is. This update pushes each choice down by its probability, which makes scores log-probabilities, and a beam over
/// them the best trade of choices kept for right ones lost.
/// </remarks>
internal static class SoftmaxGradient
{
    private const int Halvings = 20;

    /// <summary>
    /// Replaces each choice's score by the amount to add to its weights: a perceptron update for the right choice, less
    /// one that is shared out by probability. Shares are rounded at random, so that small ones are right on average.
    /// </summary>
    /// <param name="scores">The scores of all choices.</param>
    /// <param name="correct">The index of the right choice.</param>
    /// <param name="halving">The fall in score that halves a choice's probability.</param>
    /// <param name="random">Rounds the shares.</param>
    [MethodImpl(Hot.Path)]
    public static void Compute(Span<int> scores, int correct, int halving, SeededRandom random)
    {
        int best = int.MinValue;
        foreach (int score in scores)
        {
            best = Math.Max(best, score);
        }

        long total = 0;
        foreach (ref int score in scores)
        {
            // Linear between the powers of two, which is within 6% of the exponential.
            (int whole, int rest) = Math.DivRem(best - score, halving);
            score = whole > Halvings ? 0 : (int)(((2L * halving) - rest << Halvings >> whole) / (2 * halving));
            total += score;
        }

        long carried = (long)(random.Next() % (ulong)total);
        foreach (ref int score in scores)
        {
            (long share, carried) = Math.DivRem(carried + ((long)score * Perceptron.Unit), total);
            score = -(int)share;
        }

        scores[correct] += Perceptron.Unit;
    }
}
