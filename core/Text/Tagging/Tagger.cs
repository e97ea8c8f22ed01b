using System.IO.Hashing;
using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Tagging;

/// <summary>Tags greedily from left to right, choosing each word's UPOS, XPOS and FEATS together.</summary>
internal sealed class Tagger : IGapFiller, ILearner
{
    /// <summary>By how much the right tag must win in training, and by how much more over another UPOS.</summary>
    private const int Margin = 60 * TagScorer.Step;
    private const int UposMargin = 60 * TagScorer.Step;

    private readonly TagInventory _inventory;
    private readonly TagFeatures _features;
    private readonly TagScorer _scorer;

    /// <summary>Null while learning, since it keeps sums of weights.</summary>
    private readonly CachedTagScorer? _cached;
    private readonly Gaps _gaps = new();
    private readonly int[] _allTags;

    /// <summary>Gold tags by the hash of their cells, which saves making a string for each word.</summary>
    private readonly Dictionary<ulong, int> _goldTags = [];

    public Tagger(TaggerModel model, Weights weights)
    {
        (_inventory, _features) = (model.Inventory, new TagFeatures(model));
        _scorer = new TagScorer(_inventory, _features, weights);
        _cached = weights.Learner is null ? new CachedTagScorer(model, _features, weights.Table) : null;
        _allTags = [.. Enumerable.Range(0, _inventory.Tags.Length)];
    }

    public void Annotate(Sentence sentence) => Fill(sentence, _gaps.Everything(sentence));

    [MethodImpl(Hot.Path)]
    public void Fill(Sentence sentence, ReadOnlySpan<Gap> gaps)
    {
        Gap predicted = _inventory.Predicted;
        int last = sentence.WordCount;
        while (last > 0 && (gaps[last] & predicted) == 0)
        {
            last--;
        }

        if (last > 0)
        {
            _features.Read(sentence);
            _cached?.Begin(last);
        }

        for (int word = 1; word <= last; word++)
        {
            Gap given = predicted & ~gaps[word];
            int tag = given != Gap.None ? BestGiven(sentence, word, given)
                : _cached?.Best(word) is >= 0 and int found ? found
                : Best(word);
            _features.Choose(word, tag);
            if ((gaps[word] & predicted) == Gap.Tags)
            {
                _inventory.Tags[tag].WriteTo(sentence, word);
                continue;
            }

            for (int column = 0; column < TagInventory.Columns.Length; column++)
            {
                if ((gaps[word] & predicted & TagInventory.GapOf(column)) != 0)
                {
                    sentence.SetWord(word, TagInventory.Columns[column], _inventory.Tags[tag].Cells[column]);
                }
            }
        }
    }

    [MethodImpl(Hot.Path)]
    public int Learn(Sentence gold, SeededRandom random)
    {
        if (_allTags.Length == 0)
        {
            return 0;
        }

        _features.Read(gold);
        int mistakes = 0;
        for (int word = 1; word <= gold.WordCount; word++)
        {
            int right = GoldTag(gold, word);
            if (right < 0 || _features.OnlyTag(word) >= 0)
            {
                _features.Choose(word, Best(word));
                continue;
            }

            _scorer.Read(word, random);
            Choice best = new(right, _scorer.Score(right)), rival = best;
            uint upos = _inventory.Tags[right].Hashes[0];
            for (int source = 0; source < 2; source++)
            {
                foreach (int tag in Candidates(word, source))
                {
                    int score = _scorer.Score(tag);
                    best.Consider(tag, score);
                    int margin = _inventory.Tags[tag].Hashes[0] == upos ? Margin : Margin + UposMargin;
                    rival.Consider(tag, tag == right ? score : score + margin);
                }
            }

            if (rival.Label != right)
            {
                _scorer.Update(right, rival.Label);
                mistakes++;
            }

            // Later words learn from the tagger's own choices, which are all that they will have.
            _features.Choose(word, best.Label);
        }

        return mistakes;
    }

    /// <summary>In order of preference: the tags seen with the form, those likely for its ending, and all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> Candidates(int word, int source) =>
        source == 0 ? _features.Seen(word) : source == 1 ? _features.Guessed(word) : _allTags;

    [MethodImpl(Hot.Path)]
    private int Best(int word)
    {
        if (_features.OnlyTag(word) is >= 0 and int only)
        {
            return only;
        }

        _scorer.Read(word);
        Choice best = Choice.None;
        foreach (int tag in _features.Seen(word))
        {
            best.Consider(tag, _scorer.Score(tag));
        }

        foreach (int tag in _features.Guessed(word))
        {
            best.Consider(tag, _scorer.Score(tag));
        }

        return best.Label;
    }

    /// <summary>
    /// The best of the tags that agree most with the given columns, where UPOS counts above XPOS and XPOS above FEATS.
    /// It looks beyond the lexicon only if nothing there agrees in all of them.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private int BestGiven(Sentence sentence, int word, Gap given)
    {
        Span<uint> hashes = stackalloc uint[TagInventory.Columns.Length];
        for (int column = 0; column < hashes.Length; column++)
        {
            hashes[column] = Spelling.Hash(sentence.Word(word, TagInventory.Columns[column]));
        }

        _scorer.Read(word);
        (Choice best, Gap most) = (Choice.None, Gap.None);
        for (int source = 0; source < 3; source++)
        {
            ReadOnlySpan<int> tags = Candidates(word, source);

            // Tags from beyond the lexicon were never trained against, so they must agree better to count.
            Gap least = source == 2 ? most + 1 : Gap.None;
            for (int i = 0; i < tags.Length && least <= given; i++)
            {
                Gap agreed = Gap.None;
                for (int column = 0; column < hashes.Length; column++)
                {
                    bool same = _inventory.Tags[tags[i]].Hashes[column] == hashes[column];
                    agreed |= same ? given & TagInventory.GapOf(column) : Gap.None;
                }

                if (agreed >= most && agreed >= least)
                {
                    (best, most) = (agreed > most ? Choice.None : best, agreed);
                    best.Consider(tags[i], _scorer.Score(tags[i]));
                }
            }
        }

        return best.Label;
    }

    private int GoldTag(Sentence gold, int word)
    {
        ulong key = 0;
        foreach (Column column in TagInventory.Columns)
        {
            key = SeededRandom.Mix(key) + XxHash3.HashToUInt64(gold.Word(word, column));
        }

        return _goldTags.TryGetValue(key, out int tag) ? tag : _goldTags[key] = _inventory.NumberOf(gold, word);
    }
}
