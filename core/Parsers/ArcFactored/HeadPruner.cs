using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>
/// Scores arcs with a few templates, and keeps each word's likeliest heads. It scores all O(n^2) arcs, unless the model
/// has a <see cref="PositionPruner"/> to propose some.
/// </summary>
internal sealed class HeadPruner(ArcModel model, Weights weights, ArcContext context)
{
    private readonly FeatureScorer _scorer = new(model.Pruner, weights);
    private readonly TagsBetween _between = new(model.Pruner.Region, weights, context, Atom.Pos);
    private readonly PositionPruner? _positions = model.Positions is null ? null : new(model.Positions, weights);
    private int[] _others = [];
    private int[] _byHead = [];
    private int[] _nearHeads = [];
    private int[] _nearScores = [];
    private int[] _amounts = [];
    private int[] _best = [];

    // Each word has a row of _stride entries in the next three arrays, and its rows' lengths in _counts.
    private int _stride;
    private int[] _ranked = [];
    private int[] _scores = [];
    private int[] _kept = [];
    private (int Ranked, int Kept)[] _counts = [];

    /// <summary>Each word's best head. They need not form a tree.</summary>
    public ReadOnlySpan<int> Best => _best;

    public ReadOnlySpan<int> HeadsOf(int word) => _kept.AsSpan(word * _stride, _counts[word].Kept);

    /// <summary>The word's best heads within twice the beam, the best first.</summary>
    public ReadOnlySpan<int> RankedHeadsOf(int word) => _ranked.AsSpan(word * _stride, _counts[word].Ranked);

    /// <summary>The score of a ranked head. Any other head gets that of the last, which is an upper bound.</summary>
    public int ScoreOf(int head, int word)
    {
        int place = RankedHeadsOf(word).IndexOf(head);
        return _scores[(word * _stride) + (place < 0 ? _counts[word].Ranked - 1 : place)];
    }

    public void DropOut(SeededRandom random)
    {
        if (model.PrunerDropout > 0)
        {
            _scorer.DropOut(model.PrunerDropout, random);
        }
    }

    /// <summary>Given gold heads and a source of chance, it also learns from those heads and keeps them.</summary>
    [MethodImpl(Hot.Path)]
    public void Prune(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom? random)
    {
        _scorer.Prepare(words);
        _positions?.Prepare(words);

        // Two heads may be added to the ranked ones: the gold one and the word before.
        _stride = Math.Min(model.MostHeads, words.Count) + 2;
        Buffers.Take(ref _ranked, words.None * _stride);
        Buffers.Take(ref _scores, words.None * _stride);
        Buffers.Take(ref _kept, words.None * _stride);
        Buffers.Take(ref _counts, words.None);
        Buffers.Take(ref _best, words.None);
        for (int word = 1; word <= words.Count; word++)
        {
            int correct = gold.IsEmpty ? -1 : gold[word];
            ReadOnlySpan<int> candidates =
                _positions is null ? AllHeads(words, word) : _positions.Propose(word, correct, random);
            Rank(word, candidates, ScoreHeads(words, word, candidates));
            Keep(word, correct);
            if (random is not null && model.PrunerHalving > 0)
            {
                LearnProbabilities(words, word, correct, candidates, random);
            }
            else if (random is not null)
            {
                LearnByMargin(words, word, correct);
            }
        }
    }

    private Span<int> AllHeads(WordAtoms words, int word)
    {
        Span<int> heads = Buffers.Take(ref _others, words.Count);
        for (int place = 0; place < heads.Length; place++)
        {
            heads[place] = place < word ? place : place + 1;
        }

        return heads;
    }

    /// <summary>
    /// Scores all candidates before any is compared, since a mispredicted branch would hold up the next arc's loads.
    /// Returns the best score.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private int ScoreHeads(WordAtoms words, int word, ReadOnlySpan<int> candidates)
    {
        Span<int> byHead = Buffers.Take(ref _byHead, words.None);
        for (int slot = 0; slot < candidates.Length; slot++)
        {
            int head = candidates[slot];
            _scorer.Request(slot, head, word, context.Of(head, word));
            byHead[head] = (_positions?.ScoreOf(head) ?? 0) + _between.Score(words, head, word);
        }

        int best = int.MinValue / 2;
        for (int slot = 0; slot < candidates.Length; slot++)
        {
            best = Branchless.Max(best, byHead[candidates[slot]] += _scorer.ScoreRequested(slot));
        }

        return best;
    }

    /// <summary>
    /// Sorts the best few. A head's place is the number that beat it, which takes no branch to mispredict. A tie goes
    /// to the earlier head.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private void Rank(int word, ReadOnlySpan<int> candidates, int best)
    {
        Span<int> nearHeads = Buffers.Take(ref _nearHeads, candidates.Length);
        Span<int> nearScores = Buffers.Take(ref _nearScores, candidates.Length + Vector256<int>.Count);
        long least = best - Math.Max(2L * model.Beam, model.PrunerMargin);
        int count = 0;
        foreach (int head in candidates)
        {
            nearHeads[count] = head;
            count += (nearScores[count] = _byHead[head]) >= least ? 1 : 0;
        }

        Vector256.Create(int.MinValue).CopyTo(nearScores[count..]);
        Span<int> heads = _ranked.AsSpan(word * _stride, _stride), scores = _scores.AsSpan(word * _stride, _stride);
        for (int slot = 0; slot < count; slot++)
        {
            int score = nearScores[slot], place = 0;
            for (int at = 0; at < count & place < model.MostHeads; at += Vector256<int>.Count)
            {
                // The comparison gives -1 for an earlier head, which then wins a tie.
                var earlier = Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(slot - at));
                var beats = Vector256.GreaterThan(
                    Vector256.LoadUnsafe(ref nearScores[at]), Vector256.Create(score) + earlier);
                place += BitOperations.PopCount(beats.ExtractMostSignificantBits());
            }

            place = Branchless.Min(place, model.MostHeads);
            (heads[place], scores[place]) = (nearHeads[slot], score);
        }

        (_best[word], _counts[word].Ranked) = (heads[0], Math.Min(count, model.MostHeads));
    }

    [MethodImpl(Hot.Path)]
    private void Keep(int word, int gold)
    {
        ReadOnlySpan<int> ranked = RankedHeadsOf(word), scores = _scores.AsSpan(word * _stride, _stride);
        Span<int> kept = _kept.AsSpan(word * _stride, _stride);
        (int count, bool hasPrevious, bool hasGold) = (0, !model.KeepsPrevious, gold < 0);
        for (; count < ranked.Length && scores[count] >= scores[0] - model.Beam; count++)
        {
            kept[count] = ranked[count];
            hasPrevious |= ranked[count] == word - 1;
            hasGold |= ranked[count] == gold;
        }

        hasGold |= !hasPrevious && gold == word - 1;
        kept[count] = word - 1;
        count += hasPrevious ? 0 : 1;
        kept[count] = gold;
        _counts[word].Kept = count + (hasGold ? 0 : 1);
    }

    private void LearnByMargin(WordAtoms words, int word, int gold)
    {
        ReadOnlySpan<int> ranked = RankedHeadsOf(word);
        int rival = ranked[0] == gold ? 1 : 0;
        if (rival < ranked.Length && _byHead[ranked[rival]] + model.PrunerMargin >= _byHead[gold])
        {
            Update(words, gold, word, Perceptron.Unit);
            Update(words, ranked[rival], word, -Perceptron.Unit);
        }
    }

    private void LearnProbabilities(
        WordAtoms words, int word, int gold, ReadOnlySpan<int> candidates, SeededRandom random)
    {
        Span<int> amounts = Buffers.Take(ref _amounts, candidates.Length);
        for (int slot = 0; slot < amounts.Length; slot++)
        {
            amounts[slot] = _byHead[candidates[slot]];
        }

        SoftmaxGradient.Compute(amounts, candidates.IndexOf(gold), model.PrunerHalving, random);
        for (int slot = 0; slot < amounts.Length; slot++)
        {
            if (amounts[slot] != 0)
            {
                Update(words, candidates[slot], word, amounts[slot]);
            }
        }
    }

    private void Update(WordAtoms words, int head, int word, int amount)
    {
        _scorer.Update([head, word], context.Of(head, word), amount);
        _between.Update(words, head, word, amount);
    }
}
