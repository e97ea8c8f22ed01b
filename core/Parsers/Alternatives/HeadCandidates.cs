using System.Runtime.CompilerServices;

namespace Espalier.Parsers.Alternatives;

/// <summary>A possible head of a word. Its scores are in nats, and relative to the head that the parse has.</summary>
/// <param name="Head">The head.</param>
/// <param name="PrunerScore">The pruner's score.</param>
/// <param name="Score">The parser's score, with the higher-order parts that the arc would form with the parse.</param>
internal record struct HeadCandidate(int Head, float PrunerScore, float Score)
{
    /// <summary>Its weight before <see cref="CandidateMarginals"/> runs, and its probability afterwards.</summary>
    public double Probability { get; set; }
}

/// <summary>A few heads for each word, of which the first is that of the parse. Reused for each sentence.</summary>
internal sealed class HeadCandidates
{
    private HeadCandidate[] _all = [];
    private int[] _ends = [0];
    private int _count;

    public int Words { get; private set; }

    public Span<HeadCandidate> All => _all.AsSpan(0, _count);

    public Span<HeadCandidate> this[int word]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _all.AsSpan(_ends[word - 1].._ends[word]);
    }

    public void Clear() => (Words, _count) = (0, 0);

    /// <summary>Adds a head to the word that follows the last one that was ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(HeadCandidate candidate)
    {
        Buffers.Extend(ref _all, _count + 1);
        _all[_count++] = candidate;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndWord()
    {
        Buffers.Extend(ref _ends, Words + 2);
        _ends[++Words] = _count;
    }
}
