using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Ternary;

/// <summary>
/// The features of an arc's parse history. The chart asks for the same ones often, so they are cached.
/// </summary>
internal sealed class HistoryFeatures(TernaryModel model, Weights weights) : IHistoryScorer
{
    private const int TwoSide = 3;
    private const int Coordination = 4;
    private const int CacheBits = 12;
    private const int WordBits = 13;

    private readonly FeatureScorer[] _families = [.. model.Families.Select(set => new FeatureScorer(set, weights))];
    private readonly (long Key, int Sentence, int Score)[] _cache = new (long, int, int)[1 << CacheBits];
    private readonly ChildLists _children = new();
    private WordAtoms _words = null!;
    private int _sentence;

    public void DropOut(SeededRandom random) =>
        Array.ForEach(_families, family => family.DropOut(model.Arcs.Dropout, random));

    /// <summary>Begins a sentence, and forgets the cached scores.</summary>
    public void Prepare(WordAtoms words)
    {
        _words = words;
        _sentence++;
        foreach (FeatureScorer family in _families)
        {
            family.Prepare(words);
        }
    }

    [MethodImpl(Hot.Path)]
    public int Score(int head, int dependent, int sibling, int inner, int outer) =>
        Cached(0, head, dependent, sibling, 0) + Cached(1, head, dependent, inner, 0)
        + Cached(2, head, dependent, outer, 0) + Cached(TwoSide, head, dependent, inner, outer);

    /// <summary>The history of a word's arc in a finished tree.</summary>
    private static (int Sibling, int Inner, int Outer) HistoryOf(ChildLists children, int head, int word)
    {
        (int before, int after) = children.Around(head, word);
        int first = children.First(word);
        int last = children.Around(word, int.MaxValue).Left;
        (int leftmost, int rightmost) = (first < word ? first : 0, last > word ? last : 0);
        return head < word
            ? (before > head ? before : 0, leftmost, rightmost)
            : (after < head ? after : 0, rightmost, leftmost);
    }

    public void Update(ReadOnlySpan<int> heads, int amount)
    {
        _children.Build(heads);
        for (int word = 1; word < heads.Length; word++)
        {
            (int sibling, int inner, int outer) = HistoryOf(_children, heads[word], word);
            Visit(0, heads[word], word, sibling, 0, amount);
            Visit(1, heads[word], word, inner, 0, amount);
            Visit(2, heads[word], word, outer, 0, amount);
            Visit(TwoSide, heads[word], word, inner, outer, amount);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Cached(int family, int head, int dependent, int x, int y)
    {
        long key = ((((((((long)family << WordBits) | (uint)head) << WordBits) | (uint)dependent) << WordBits)
            | (uint)x) << WordBits) | (uint)y;
        ref (long Key, int Sentence, int Score) entry =
            ref _cache[((ulong)key * 0x9E3779B97F4A7C15) >> (64 - CacheBits)];
        if (entry.Key != key || entry.Sentence != _sentence)
        {
            entry = (key, _sentence, Visit(family, head, dependent, x, y, 0));
        }

        return entry.Score;
    }

    /// <summary>Returns a family's score, or changes its weights if it is given an amount.</summary>
    [MethodImpl(Hot.Path)]
    private int Visit(int family, int head, int dependent, int x, int y, int amount)
    {
        uint side = head < dependent ? 1u : 0u;
        uint distance = ArcContext.Bucket(Math.Abs(dependent - (x == 0 ? head : x)));
        var context = Vector256.Create(0, 1 + side, 3 + side + (2 * distance), 0, 0, 0, 0, 0);
        (int third, int fourth) = (x == 0 ? _words.None : x, y == 0 ? _words.None : y);
        if (family != TwoSide)
        {
            return amount == 0
                ? _families[family].Score(head, dependent, third, context)
                : Apply(family, [head, dependent, third], context, amount);
        }

        uint likeness = Likeness(head, dependent, x, y);
        return Apply(TwoSide, [head, dependent, third, fourth], context, amount) + (likeness == 0
            ? 0
            : Apply(Coordination, [head, dependent], Vector256.Create(0, likeness, 0, 0, 0, 0, 0, 0), amount));
    }

    private int Apply(int family, ReadOnlySpan<int> roles, Vector256<uint> context, int amount)
    {
        if (amount == 0)
        {
            return _families[family].Score(roles, context);
        }

        _families[family].Update(roles, context, amount);
        return 0;
    }

    /// <summary>
    /// Whether two conjuncts have one tag: 1 or 2 where the dependent is the conjunction that heads them, as in the
    /// paper; 3 or 4 where they are the arc's own words, as in UD; and 0 where there is no coordination.
    /// </summary>
    private uint Likeness(int head, int dependent, int inner, int outer) =>
        inner == 0 ? 0
        : outer != 0 && IsConjunction(dependent) ? 1 + SameTag(inner, outer)
        : IsConjunction(inner) ? 3 + SameTag(head, dependent)
        : 0;

    private bool IsConjunction(int word) => model.ConjunctionTags.AsSpan().Contains(_words[word, Atom.Pos]);

    private uint SameTag(int one, int other) => _words[one, Atom.Pos] == _words[other, Atom.Pos] ? 1u : 0u;
}
