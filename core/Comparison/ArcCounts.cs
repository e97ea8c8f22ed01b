using Espalier.Scoring;

namespace Espalier.Comparison;

/// <summary>What one parser got right in one sentence. In a tree each scored word has one arc.</summary>
/// <param name="Gold">The arcs of the gold sentence.</param>
/// <param name="System">The parser's arcs.</param>
/// <param name="Unlabelled">The arcs common to both.</param>
/// <param name="Labelled">Those of them that have the same label.</param>
/// <param name="Roots">The same counts for the arcs from the root alone, without labels.</param>
internal readonly record struct ArcCounts(
    int Gold, int System, int Unlabelled, int Labelled, (int Gold, int System, int Correct) Roots = default)
{
    public bool IsComplete => Unlabelled == Gold && Gold == System;

    /// <summary>The unlabelled and the labelled F1. A sentence without arcs on either side is entirely right.</summary>
    public (double Unlabelled, double Labelled) Quality =>
        Gold + System == 0 ? (1, 1) : (2.0 * Unlabelled / (Gold + System), 2.0 * Labelled / (Gold + System));
}

/// <summary>Percentages over some sentences. Each is an F1, which for trees is the attachment score.</summary>
internal sealed record Accuracy(double Unlabelled, double Labelled, double Complete, double Root)
{
    public static Accuracy Of(IReadOnlyList<ArcCounts> sentences)
    {
        long Sum(Func<ArcCounts, long> count) => sentences.Sum(count);
        (long gold, long system) = (Sum(each => each.Gold), Sum(each => each.System));
        return new(
            F1(Sum(each => each.Unlabelled), gold, system),
            F1(Sum(each => each.Labelled), gold, system),
            F1(sentences.Count(each => each.IsComplete), sentences.Count, sentences.Count),
            F1(Sum(each => each.Roots.Correct), Sum(each => each.Roots.Gold), Sum(each => each.Roots.System)));
    }

    public static double F1(long correct, long gold, long system) => new Metric("", correct, gold, system).F1;
}
