using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Lemmatising;

/// <summary>
/// Chooses an edit script for each word, by its spelling and its tags. A row has a weight for each casing and then one
/// for each script. The lemma that a script gives has weights too, so that one form of a word helps with the others.
/// </summary>
internal sealed unsafe class Lemmatiser(LemmatiserModel model, Weights weights) : IGapFiller, ILearner
{
    private const int Step = Perceptron.Unit;
    private const int Margin = 50 * Step;
    private const int Features = 12;

    /// <summary>A lemma has far fewer weights than a script, so each moves by this many steps.</summary>
    private const int LemmaSteps = 3;

    /// <summary>Training hides one in so many rare forms, to learn what to do with unknown ones.</summary>
    private const int HideOneIn = 4;

    private readonly Spelling _spelling = new();
    private readonly CasedForms _forms = new();
    private readonly Gaps _gaps = new();
    private readonly int[] _rows = new int[Features];
    private readonly int[] _casings = new int[CasedForms.Count];

    /// <summary>The lemmas of recent words. Learning does not use them.</summary>
    private readonly FormCache<KnownLemma> _known = new();
    private FormKey[] _keys = [];
    private Candidate[] _candidates = [];
    private byte[] _lemma = [];
    private ArraySegment<int> _seen;
    private ArraySegment<int> _guessed;
    private uint _pos;

    public void Annotate(Sentence sentence) => Fill(sentence, _gaps.Everything(sentence));

    [MethodImpl(Hot.Path)]
    public void Fill(Sentence sentence, ReadOnlySpan<Gap> gaps)
    {
        if (!model.HasLemmas || !LacksLemma(gaps[1..]))
        {
            return;
        }

        _known.Reserve(sentence.WordCount);
        Span<FormKey> keys = Buffers.Take(ref _keys, sentence.WordCount);
        for (int word = 1; word <= keys.Length; word++)
        {
            ulong variant = sentence.HashOfTags(word) + (word == 1 ? 1u : 0);
            keys[word - 1] = _known.Request(sentence, sentence.CellOf(word, Column.Form), variant);
        }

        _known.RequestEntries(keys);
        for (int word = 1; word <= keys.Length; word++)
        {
            if ((gaps[word] & Gap.Lemma) == 0)
            {
                continue;
            }

            Span<byte> known = _known.Find(keys[word - 1], out _);
            if (known[^1] > 0)
            {
                sentence.CellOf(word, Column.Lemma) = sentence.Store(known, known[^1]);
                continue;
            }

            ReadOnlySpan<byte> lemma = Predict(sentence, word);
            known[^1] = lemma.TryCopyTo(known[..^1]) ? (byte)lemma.Length : (byte)0;
            sentence.SetWord(word, Column.Lemma, lemma);
        }
    }

    [MethodImpl(Hot.Path)]
    public int Learn(Sentence gold, SeededRandom random)
    {
        int mistakes = 0;
        for (int word = 1; word <= gold.WordCount; word++)
        {
            ReadOnlySpan<byte> lemma = gold.Word(word, Column.Lemma);
            if (Cells.IsUnset(lemma) || !Read(gold, word))
            {
                continue;
            }

            // Several scripts may give the right lemma, and the update is towards the best of them.
            Extract(gold, word, hidesForm: _guessed.Count > 0 && random.Below(HideOneIn) == 0);
            (Choice right, Choice wrong) = (Choice.None, Choice.None);
            Search(lemma, ref right, ref wrong);
            if (right != Choice.None && wrong.Score + Margin > right.Score)
            {
                Update(right.Label, Step);
                Update(wrong.Label, -Step);
                mistakes++;
            }
        }

        return mistakes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool LacksLemma(ReadOnlySpan<Gap> gaps)
    {
        Gap all = Gap.None;
        foreach (Gap gap in gaps)
        {
            all |= gap;
        }

        return (all & Gap.Lemma) != 0;
    }

    /// <summary>The lemma depends only on the form, the tags and whether the word is the first.</summary>
    [MethodImpl(Hot.Path)]
    private ReadOnlySpan<byte> Predict(Sentence sentence, int word)
    {
        Choice best = Choice.None;
        if (Read(sentence, word))
        {
            Extract(sentence, word, hidesForm: false);
            Search(default, ref best, ref best);
        }
        else
        {
            best.Label = _seen[0];
        }

        ReadOnlySpan<byte> lemma = Apply(best.Label);
        return lemma.IsEmpty ? _forms[Casing.Unchanged] : lemma;
    }

    private ReadOnlySpan<byte> Apply(int script) => model.Scripts[script].Apply(_forms, ref _lemma);

    /// <summary>Finds the word's scripts, and says whether there is a choice.</summary>
    [MethodImpl(Hot.Path)]
    private bool Read(Sentence sentence, int word)
    {
        ReadOnlySpan<byte> form = sentence.Word(word, Column.Form);
        _forms.Read(form);
        _spelling.Read(form);
        LexiconEntry entry = model.Lexicon.Form(_spelling.Whole);
        (_seen, _guessed) = (entry.Labels, entry.IsClosed ? default : model.Lexicon.Ending(_spelling).Labels);
        return !entry.IsClosed || _seen.Count > 1;
    }

    [MethodImpl(Hot.Path)]
    private void Extract(Sentence sentence, int word, bool hidesForm)
    {
        HashedWeights table = model.Table;
        uint pos = _pos = Spelling.Hash(TagSet.CoarseTag(sentence, word));
        uint tag = WordAtoms.Combine(
            Spelling.Hash(sentence.Word(word, Column.Xpos)) + pos, Spelling.Hash(sentence.Word(word, Column.Feats)));
        (uint form, uint shape) = (hidesForm ? 0 : _spelling.Whole, _spelling.Shape);
        uint suffix2 = _spelling.Suffix(2), suffix3 = _spelling.Suffix(3);
        Span<int> rows = _rows;
        rows[0] = table.Row(0, tag);
        rows[1] = table.Row(1, pos, shape, word == 1 ? 1u : 0);
        rows[2] = table.Row(2, form);
        rows[3] = table.Row(3, form, pos);
        rows[4] = table.Row(4, form, tag, shape);
        rows[5] = table.Row(5, _spelling.Suffix(1), pos);
        rows[6] = table.Row(6, suffix2, tag);
        rows[7] = table.Row(7, suffix3);
        rows[8] = table.Row(8, suffix3, pos);
        rows[9] = table.Row(9, _spelling.Suffix(4), pos);
        rows[10] = table.Row(10, _spelling.Suffix(5));
        rows[11] = table.Row(11, suffix2);
        foreach (int row in rows)
        {
            Prefetch.Line(weights.Table.Pointer + row);
        }
    }

    /// <summary>Finds the best script that gives the wanted lemma, and the best that gives another.</summary>
    [MethodImpl(Hot.Path)]
    private void Search(ReadOnlySpan<byte> wanted, ref Choice right, ref Choice other)
    {
        short* table = weights.Table.Pointer;
        ReadOnlySpan<int> seen = _seen, guessed = _guessed;
        Span<Candidate> candidates = Buffers.Take(ref _candidates, seen.Length + guessed.Length);
        int count = 0;

        // All weights are asked for before any is read, so that their cache misses overlap.
        for (int at = 0; at < candidates.Length; at++)
        {
            int script = at < seen.Length ? seen[at] : guessed[at - seen.Length];
            if (Apply(script) is { IsEmpty: false } lemma)
            {
                (int alone, int tagged, int ending) = LemmaWeights(lemma);
                candidates[count++] = new Candidate(script, alone, tagged, ending, lemma.SequenceEqual(wanted));
                Prefetch.Line(table + alone);
                Prefetch.Line(table + tagged);
                Prefetch.Line(table + ending);
                foreach (int row in _rows)
                {
                    Prefetch.Line(table + row + CasedForms.Count + script);
                }
            }
        }

        for (int casing = 0; casing < CasedForms.Count; casing++)
        {
            _casings[casing] = Sum(casing);
        }

        foreach ((int script, int alone, int tagged, int ending, bool isWanted) in candidates[..count])
        {
            int score = _casings[(int)model.Scripts[script].Casing] + Sum(CasedForms.Count + script)
                + table[alone] + table[tagged] + table[ending];
            (isWanted ? ref right : ref other).Consider(script, score);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Alone, int Tagged, int Ending) LemmaWeights(ReadOnlySpan<byte> lemma)
    {
        (uint whole, uint ending) = (Spelling.Hash(lemma), Spelling.Hash(lemma[Math.Max(0, lemma.Length - 3)..]));
        return (model.Table.Row(20, whole), model.Table.Row(21, whole, _pos), model.Table.Row(22, ending, _pos));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sum(int place)
    {
        short* table = weights.Table.Pointer + place;
        int sum = 0;
        foreach (int row in _rows)
        {
            sum += table[row];
        }

        return sum;
    }

    private void Update(int script, int amount)
    {
        foreach (int row in _rows)
        {
            weights.Update(row + (int)model.Scripts[script].Casing, amount);
            weights.Update(row + CasedForms.Count + script, amount);
        }

        (int alone, int tagged, int ending) = LemmaWeights(Apply(script));
        weights.Update(alone, LemmaSteps * amount);
        weights.Update(tagged, LemmaSteps * amount);
        weights.Update(ending, amount);
    }

    /// <summary>A script that fits the word, with the indexes of its lemma's weights.</summary>
    private readonly record struct Candidate(int Script, int Alone, int Tagged, int Ending, bool IsWanted);

    /// <summary>A lemma, with its length in the last byte. That is 0 if it is not known yet, or too long.</summary>
    [InlineArray(Sentence.Slack)]
    private struct KnownLemma
    {
        private byte _first;
    }
}
