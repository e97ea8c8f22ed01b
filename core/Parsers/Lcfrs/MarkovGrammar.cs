using Espalier.Features;
using Espalier.Grammar.Chart;
using Espalier.Learning;

namespace Espalier.Parsers.Lcfrs;

/// <summary>Keeps the counts of <see cref="MarkovRule"/>s in a model, and smooths them into a grammar.</summary>
/// <remarks>
/// An incomplete nonterminal is a tag's class, a history and a fan-out; a complete one forgets the history. A rule's
/// shape is its history and its yield function. A rule exists if training saw its shape with its head's tag or with its
/// dependent's; the root has just the shapes seen with the root. Its cost is -log P(yield | the two nonterminals), with
/// Witten-Bell back-off to the same without tags. Which word attaches to which is left to the arcs' scores.
/// </remarks>
internal static class MarkovGrammar
{
    public const int Root = TagSet.Classes;

    private const string Rules = "rules";
    private const string BitCost = "rule-cost";
    private const int Complete = (int)History.Right + 1;

    /// <summary>The nonterminal of a word without dependents.</summary>
    public static int Leaf(int tag) => Nonterminal(tag, (int)History.None, 1);

    /// <summary>Adds the census's counts to those that the spec has.</summary>
    public static void Configure(ComponentSpec spec, Tally census)
    {
        var counts = new Tally(census.Group(RuleCensus.Group));
        foreach ((MarkovRule rule, long count) in (spec.Has(Rules) ? spec.List(Rules) : []).Select(MarkovRule.Parse))
        {
            counts.Add(rule.ToString(), count);
        }

        spec.Set(Rules, counts.Counts.Select(pair => FormattableString.Invariant($"{pair.Key}\t{pair.Value}")));
        spec.Set(BitCost, spec.Has(BitCost) ? spec.Number(BitCost) : 4);
    }

    public static ChartGrammar Open(ComponentSpec spec, int maxFanOut)
    {
        string[] tags = spec.List(TagSet.CoarseTagsKey);
        int ClassOf(string tag) => tag == "" ? Root
            : Array.IndexOf(tags, tag) is >= 0 and < TagSet.Classes and int rank ? rank
            : TagSet.Classes - 1;
        Seen[] seen =
        [
            .. from line in spec.List(Rules).Select(MarkovRule.Parse)
               let yield = line.Rule.Yield
               where Math.Max(yield.FanOut, Math.Max(yield.HeadFanOut, yield.DependentFanOut)) <= maxFanOut
               select new Seen(
                   ClassOf(line.Rule.Head), (int)line.Rule.History, yield, ClassOf(line.Rule.Dependent), line.Count),
        ];
        int bitCost = spec.Number(BitCost, 0, short.MaxValue) * Perceptron.Unit;
        AttachmentRule[] attachments =
        [
            .. seen.GroupBy(r => (r.Head == Root, r.History, r.Yield.HeadFanOut, r.Yield.DependentFanOut))
                .SelectMany(rivals => Smooth([.. rivals], bitCost)),
        ];
        CompletionRule[] completions =
        [
            .. from tag in Enumerable.Range(0, Root + 1)
               from history in Enumerable.Range(0, Complete)
               from fanOut in Enumerable.Range(1, maxFanOut)
               select new CompletionRule(Nonterminal(tag, Complete, fanOut), Nonterminal(tag, history, fanOut)),
        ];
        return new ChartGrammar(Nonterminal(Root, Complete, 1), attachments, completions);
    }

    private static int Nonterminal(int tag, int state, int fanOut) =>
        ((((fanOut - 1) * (Complete + 1)) + state) * (Root + 1)) + tag;

    /// <summary>The rules for one history and one pair of fan-outs, whose yield functions compete.</summary>
    private static IEnumerable<AttachmentRule> Smooth(Seen[] rivals, int bitCost)
    {
        long total = rivals.Sum(rule => rule.Count);
        ILookup<(int, int), Seen> byTags = rivals.ToLookup(rule => (rule.Head, rule.Dependent));
        int[] heads = rivals[0].Head == Root ? [Root] : [.. Enumerable.Range(0, TagSet.Classes)];
        return from shape in rivals.GroupBy(rule => rule.Yield)
               let yield = shape.Key
               let backOff = (double)shape.Sum(rule => rule.Count) / total
               from head in heads
               from dependent in Enumerable.Range(0, TagSet.Classes)
               where shape.Any(rule => rule.Head == head || rule.Dependent == dependent)
               select new AttachmentRule(
                   Nonterminal(head, (int)MarkovRule.After(yield), yield.FanOut),
                   yield,
                   Nonterminal(head, rivals[0].History, yield.HeadFanOut),
                   Nonterminal(dependent, Complete, yield.DependentFanOut),
                   Cost(Probability([.. byTags[(head, dependent)]], yield, backOff), bitCost));
    }

    private static double Probability(Seen[] context, BinaryYield yield, double backOff)
    {
        int kinds = Math.Max(1, context.DistinctBy(rule => rule.Yield).Count());
        return (context.Sum(rule => rule.Yield == yield ? rule.Count : 0) + (kinds * backOff))
            / (context.Sum(rule => rule.Count) + kinds);
    }

    /// <summary>To an eighth of a bit, by products alone: a library's logarithm may differ between machines.</summary>
    private static int Cost(double probability, int bitCost)
    {
        double fourth = probability * probability * (probability * probability);
        return Math.Max(0, -1 - Math.ILogB(Math.Max(double.Epsilon, fourth * fourth))) * (bitCost / 8);
    }

    private sealed record Seen(int Head, int History, BinaryYield Yield, int Dependent, long Count);
}
