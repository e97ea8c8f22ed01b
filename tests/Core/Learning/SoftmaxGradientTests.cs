using Espalier.Learning;

namespace Espalier.Tests.Learning;

public sealed class SoftmaxGradientTests
{
    [Fact]
    public void TheMeanUpdateIsTheGradientOfTheLogLikelihood()
    {
        const int Halving = 100, Correct = 2, Draws = 20_000;
        int[] scores = [700, 530, 480, 0, -150, int.MinValue / 2];
        double[] sums = new double[scores.Length];
        var random = new SeededRandom(1);
        for (int draw = 0; draw < Draws; draw++)
        {
            int[] amounts = [.. scores];
            SoftmaxGradient.Compute(amounts, Correct, Halving, random);
            Assert.Equal(0, amounts.Sum());
            amounts[Correct] -= Perceptron.Unit;
            sums = [.. sums.Zip(amounts, (sum, amount) => sum - amount)];
        }

        double[] odds = Array.ConvertAll(scores, score => Math.Pow(2, (double)score / Halving));
        foreach ((double sum, double odd) in sums.Zip(odds))
        {
            double probability = odd / odds.Sum();
            Assert.InRange(sum / Draws / Perceptron.Unit, 0.9 * probability, 1.1 * probability);
        }
    }
}
