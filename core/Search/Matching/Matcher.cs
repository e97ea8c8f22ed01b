using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Matching;

/// <summary>Finds the matches of a request in one sentence after another. It belongs to one thread.</summary>
/// <remarks>
/// A step is one candidate tried, one constraint checked, or one slot of a match kept. So the budget bounds a
/// sentence's time and also its memory, and what a sentence takes depends on it and the request alone.
/// </remarks>
internal sealed class Matcher
{
    public const long DefaultSteps = 10_000_000;

    /// <summary>The largest budget. The matches of a sentence then still fit in an array.</summary>
    public const long MaxSteps = 1_000_000_000;

    private readonly Request _request;
    private readonly long _budget;
    private readonly bool _needsConfidence;
    private readonly int _patternSlots;
    private readonly int _width;
    private readonly ItemMatcher _pattern;
    private readonly ItemMatcher[] _with;
    private readonly ItemMatcher[] _without;
    private readonly ItemMatcher[] _whether;
    private readonly Comparison<int> _inSentenceOrder;
    private int[] _matches = [];
    private int[] _order = [];
    private bool _isOrdered;

    /// <param name="request">The request.</param>
    /// <param name="isBasic">Whether to leave out DEPS and empty nodes.</param>
    /// <param name="budget">The most steps that a sentence may take.</param>
    /// <param name="minConfidence">
    /// What the arcs of the pattern and of each <c>with</c> must have. An unsure arc still counts in a <c>without</c>
    /// and in a key, so raising it only takes matches away.
    /// </param>
    public Matcher(Request request, bool isBasic, long budget = DefaultSteps, double? minConfidence = null)
    {
        (_request, _budget, _patternSlots, _width) = (request, budget, request.Pattern.EndSlot, request.Width);
        Match = new Assignment(new SentenceGraph(!isBasic, hasEnhancedEdges: !isBasic && request.UsesEnhancedEdges));
        bool[] taken = new bool[Limits.SentenceWords + 2];
        ItemMatcher[] Matchers(Item[] items, double? least = null) =>
            [.. items.Select(item => new ItemMatcher(item, Match, taken) { MinConfidence = least })];
        _pattern = new ItemMatcher(request.Pattern, Match, taken, Judge) { MinConfidence = minConfidence };
        _with = Matchers(request.With, minConfidence);
        (_without, _whether) = (Matchers(request.Without), Matchers(request.Whether));
        _needsConfidence = minConfidence is not null;
        _inSentenceOrder = (one, other) => Row(one).SequenceCompareTo(Row(other));
    }

    /// <summary>The sentence's graph, and the match that was selected last.</summary>
    public Assignment Match { get; }

    /// <summary>The number of matches in the last sentence.</summary>
    public int Count { get; private set; }

    /// <summary>Finds all matches, or returns false if that takes more steps than the budget has.</summary>
    /// <exception cref="SentenceException">The request asks about edges, and the sentence is not parsed.</exception>
    [MethodImpl(Hot.Path)]
    public bool TryFind(Sentence sentence, Annotation annotation)
    {
        Match.Graph.Load(sentence, annotation);
        if (_request.UsesEdges && Match.Graph.Edges.IsEmpty && !sentence.Format.IsSdp)
        {
            throw new SentenceException(sentence, sentence.RowOfWord(1), "HEAD is _, but this needs parsed trees");
        }

        // A later one of the k best trees has no confidence on the arcs in which it differs from the first.
        if (_needsConfidence && Confidence.Of(sentence, 1) is null
            && RankComments.In(sentence.Comments) is not { Rank: > 1 })
        {
            throw new SentenceException(
                sentence,
                sentence.RowOfWord(1),
                "the word has no Confidence in MISC, which --min-confidence needs; parse with --confidence");
        }

        (Count, Match.StepsLeft, _isOrdered) = (0, _budget, false);
        bool hasCandidates = _pattern.HasCandidates;
        foreach (ItemMatcher item in _with)
        {
            hasCandidates = hasCandidates && item.HasCandidates;
        }

        if (hasCandidates && (_pattern.Search() || Match.StepsLeft < 0))
        {
            Count = 0;
            return false;
        }

        return true;
    }

    /// <summary>
    /// Numbers the matches by the positions of their nodes, whatever the order in which they were found.
    /// </summary>
    public void Order()
    {
        Span<int> order = Buffers.Take(ref _order, Count);
        for (int index = 0; index < order.Length; index++)
        {
            order[index] = index;
        }

        order.Sort(_inSentenceOrder);
        _isOrdered = true;
    }

    /// <summary>Puts one of the matches into <see cref="Match"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Assignment Select(int index)
    {
        Row(_isOrdered ? _order[index] : index).CopyTo(Match.Slots);
        return Match;
    }

    private ReadOnlySpan<int> Row(int index) => _matches.AsSpan(index * _width, _width);

    /// <summary>
    /// Keeps an assignment of the pattern that the other items allow. Returns whether the budget is spent.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private bool Judge()
    {
        foreach (ItemMatcher item in _with)
        {
            if (!item.Search())
            {
                return Match.StepsLeft < 0;
            }
        }

        foreach (ItemMatcher item in _without)
        {
            if (item.Search())
            {
                return Match.StepsLeft < 0;
            }
        }

        int start = Count++ * _width;
        Buffers.Extend(ref _matches, start + _width);
        Match.Slots.AsSpan(0, _patternSlots).CopyTo(_matches.AsSpan(start));
        for (int key = 0; key < _whether.Length; key++)
        {
            _matches[start + _patternSlots + key] = _whether[key].Search() ? 1 : 0;
        }

        return (Match.StepsLeft -= _width) < 0;
    }
}
