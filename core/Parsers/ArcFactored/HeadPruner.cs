using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>Scores all O(n^2) arcs with a few templates, and keeps each word's likeliest heads.</summary>
internal sealed class HeadPruner(ArcModel model, Weights weights, ArcContext context)
{
    /// <summary>Room for the two heads that may be added: the gold one and the word before.</summary>
    private readonly int _stride = model.MostHeads + 2;
    private readonly FeatureScorer _scorer = new(model.Pruner, weights);
    private readonly TagsBetween _between = new(model.Pruner.Region, weights, context, Atom.Pos);
    private readonly int[] _scores = new int[model.MostHeads + 1];
    private int[] _byHead = [];
    private int[] _heads = [];
    private int[] _counts = [];
    private int[] _best = [];

    /// <summary>Each word's best head. They need not form a tree.</summary>
    public ReadOnlySpan<int> Best => _best;

    public ReadOnlySpan<int> HeadsOf(int word) => _heads.AsSpan(word * _stride, _counts[word]);

    public void DropOut(SeededRandom random)
    {
        if (model.PrunerDropout > 0)
        {
            _scorer.DropOut(model.PrunerDropout, random);
        }
    }

    /// <summary>Given gold heads, it also learns from them and keeps them.</summary>
    [MethodImpl(Hot.Path)]
    public void Prune(WordAtoms words, ReadOnlySpan<int> gold)
    {
        _scorer.Prepare(words);
        Buffers.Take(ref _heads, words.None * _stride);
        Buffers.Take(ref _counts, words.None);
        Buffers.Take(ref _best, words.None);
        for (int word = 1; word <= words.Count; word++)
        {
            Span<int> heads = _heads.AsSpan(word * _stride, _stride);
            int count = Rank(words, word, heads);
            _best[word] = heads[0];
            if (!gold.IsEmpty)
            {
                Learn(words, word, gold[word], heads[..count]);
            }

            while (_scores[count - 1] < _scores[0] - model.Beam)
            {
                count--;
            }

            // With the word before always allowed, there is always a projective tree with one root.
            Keep(heads, ref count, word - 1);
            Keep(heads, ref count, gold.IsEmpty ? word - 1 : gold[word]);
            _counts[word] = count;
        }
    }

    private static void Keep(Span<int> heads, ref int count, int head)
    {
        if (!heads[..count].Contains(head))
        {
            heads[count++] = head;
        }
    }

    /// <summary>
    /// All of a word's heads, before any is compared: a mispredicted branch would hold up the next arc's loads. The
    /// word's own entry means nothing.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private Span<int> ScoreHeads(WordAtoms words, int word)
    {
        Span<int> byHead = Buffers.Take(ref _byHead, words.Count + 1);
        for (int head = 0; head < byHead.Length; head++)
        {
            _scorer.Request(head, head, word, context.Of(head, word));
        }

        for (int head = 0; head < byHead.Length; head++)
        {
            byHead[head] = _scorer.ScoreRequested(head) + _between.Score(words, head, word);
        }

        return byHead;
    }

    /// <summary>Insertion sort of the best few. A tie goes to the earlier head.</summary>
    [MethodImpl(Hot.Path)]
    private int Rank(WordAtoms words, int word, Span<int> heads)
    {
        Span<int> byHead = ScoreHeads(words, word);
        int count = 0;
        for (int head = 0; head < byHead.Length; head++)
        {
            if (head == word)
            {
                continue;
            }

            int score = byHead[head];
            int place = count;
            for (; place > 0 && _scores[place - 1] < score; place--)
            {
                (_scores[place], heads[place]) = (_scores[place - 1], heads[place - 1]);
            }

            (_scores[place], heads[place]) = (score, head);
            count = Math.Min(count + 1, model.MostHeads);
        }

        return count;
    }

    private void Learn(WordAtoms words, int word, int gold, ReadOnlySpan<int> ranked)
    {
        int rival = ranked[0] == gold ? 1 : 0;
        if (rival < ranked.Length && _scores[rival] + model.PrunerMargin >= _byHead[gold])
        {
            Update(words, gold, word, Perceptron.Unit);
            Update(words, ranked[rival], word, -Perceptron.Unit);
        }
    }

    private void Update(WordAtoms words, int head, int word, int amount)
    {
        _scorer.Update([head, word], context.Of(head, word), amount);
        _between.Update(words, head, word, amount);
    }
}
