using System.Globalization;
using System.Runtime.CompilerServices;

namespace Espalier.Grammar;

/// <summary>Rule tokens by fan-out and rank, and those that each restriction loses (Kuhlmann 2013).</summary>
/// <remarks>
/// A start rule belongs to no word and is not among the tokens, but a tree whose roots interleave is lost to wn2.
/// </remarks>
internal sealed class ExtractionCounts
{
    private const string FanOutGroup = "fan-out";
    private const string RankGroup = "rank";

    private static readonly string[] Restrictions = ["fan-out-1", "fan-out-2", "wn2"];

    private readonly long[] _lostRules = new long[Restrictions.Length];
    private readonly long[] _lostTrees = new long[Restrictions.Length];
    private long[] _fanOuts = [];
    private long[] _ranks = [];

    public static IEnumerable<(string Restriction, long Rules, long Trees)> Lost(Tally tally) =>
        Restrictions.Select(name => (name, tally[$"lost-rules/{name}"], tally[$"lost-trees/{name}"]));

    public static IEnumerable<(int Value, long Rules)> FanOuts(Tally tally) => Histogram(tally, FanOutGroup);

    public static IEnumerable<(int Value, long Rules)> Ranks(Tally tally) => Histogram(tally, RankGroup);

    /// <summary>Counts a tree, and returns whether any of its rules is discontinuous.</summary>
    [MethodImpl(Hot.Path)]
    public bool Add(ConstructionTree tree, int words)
    {
        Buffers.Extend(ref _fanOuts, words + 1);
        Buffers.Extend(ref _ranks, words + 1);
        Span<int> lost = [0, 0, 0];
        for (int word = 1; word <= words; word++)
        {
            int fanOut = tree.FanOutOf(word);
            _fanOuts[fanOut]++;
            _ranks[tree.ChildrenOf(word).Length]++;
            lost[0] += fanOut > 1 ? 1 : 0;
            lost[1] += fanOut > 2 ? 1 : 0;
        }

        if (lost[0] == 0)
        {
            return false;
        }

        for (int word = 1; word <= words; word++)
        {
            lost[2] += tree.FanOutOf(word) > 2 || !Template.IsWellNested(tree.TemplateOf(word)) ? 1 : 0;
        }

        for (int index = 0; index < lost.Length; index++)
        {
            _lostRules[index] += lost[index];
            _lostTrees[index] += Math.Sign(lost[index]);
        }

        _lostTrees[2] += lost[2] == 0 && !Template.IsWellNested(tree.TemplateOf(0)) ? 1 : 0;
        return true;
    }

    public void MoveTo(Tally tally)
    {
        Move(_lostRules, index => $"lost-rules/{Restrictions[index]}");
        Move(_lostTrees, index => $"lost-trees/{Restrictions[index]}");
        Move(_fanOuts, fanOut => FormattableString.Invariant($"{FanOutGroup}/{fanOut}"));
        Move(_ranks, rank => FormattableString.Invariant($"{RankGroup}/{rank}"));

        void Move(long[] counts, Func<int, string> key)
        {
            for (int index; (index = counts.AsSpan().IndexOfAnyExcept(0)) >= 0; counts[index] = 0)
            {
                tally.Add(key(index), counts[index]);
            }
        }
    }

    private static IEnumerable<(int, long)> Histogram(Tally tally, string group) =>
        tally.Group(group).Select(pair => (int.Parse(pair.Key, CultureInfo.InvariantCulture), pair.Value)).Order();
}
