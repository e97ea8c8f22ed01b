namespace Espalier.Comparison;

/// <summary>One parser's score minus another's, in points, with its 95% interval and two-sided p-value.</summary>
internal sealed record Difference(double Points, double Low, double High, double P);

/// <summary>
/// Draws test sets of the original size, sentence by sentence with replacement, and scores every parser on the same
/// draws. The p-value is the share of draws whose difference is at least as far from the observed one as 0 is.
/// </summary>
internal sealed class PairedBootstrap
{
    public const int Samples = 10_000;

    /// <summary>Scores that are equal as fractions may differ in their last bits.</summary>
    private const double Tolerance = 1e-9;

    private readonly double[] _observed;
    private readonly double[][] _drawn;

    /// <param name="parsers">Each parser's counts for the same sentences.</param>
    /// <param name="labelled">Whether an arc needs the right label.</param>
    /// <param name="seed">Decides the draws.</param>
    public PairedBootstrap(IReadOnlyList<ArcCounts[]> parsers, bool labelled, int seed)
    {
        int[] draw = [.. Enumerable.Range(0, parsers[0].Length)];
        _observed = [.. parsers.Select(parser => Score(parser, draw, labelled))];
        _drawn = [.. parsers.Select(_ => new double[Samples])];
        var random = new SeededRandom(seed);
        for (int sample = 0; sample < Samples; sample++)
        {
            for (int at = 0; at < draw.Length; at++)
            {
                draw[at] = random.Below(draw.Length);
            }

            for (int parser = 0; parser < parsers.Count; parser++)
            {
                _drawn[parser][sample] = Score(parsers[parser], draw, labelled);
            }
        }
    }

    public Difference Between(int first, int second)
    {
        double observed = _observed[first] - _observed[second];
        double[] drawn = [.. _drawn[first].Zip(_drawn[second], (one, other) => one - other).Order()];
        int extreme = drawn.Count(each => Math.Abs(each - observed) >= Math.Abs(observed) - Tolerance);

        // The observed set counts as one more draw, so that no finite number of draws claims p = 0.
        return new(observed, drawn[Samples / 40], drawn[^((Samples / 40) + 1)], (extreme + 1.0) / (Samples + 1));
    }

    private static double Score(ArcCounts[] sentences, int[] draw, bool labelled)
    {
        long correct = 0, gold = 0, system = 0;
        foreach (int index in draw)
        {
            ref readonly ArcCounts sentence = ref sentences[index];
            correct += labelled ? sentence.Labelled : sentence.Unlabelled;
            gold += sentence.Gold;
            system += sentence.System;
        }

        return Accuracy.F1(correct, gold, system);
    }
}
