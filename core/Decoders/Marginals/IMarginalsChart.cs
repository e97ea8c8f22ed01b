namespace Espalier.Decoders.Marginals;

/// <summary>
/// Sums over all trees of a class, where a tree weighs the exponential of its score. An instance serves one thread.
/// </summary>
internal interface IMarginalsChart
{
    /// <param name="scores">The arcs' scores, which are left unchanged.</param>
    /// <param name="singleRoot">Whether only one word may attach to the root.</param>
    /// <param name="probabilities">Zeros, by head and then dependent, that receive each arc's probability.</param>
    /// <returns>The logarithm of all trees' weight, which is negative infinity if there is no tree.</returns>
    double Compute(ScoreMatrix scores, bool singleRoot, double[][] probabilities);
}
