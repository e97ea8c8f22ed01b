using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning.Vectors;

namespace Espalier.Text.Tagging;

/// <summary>The features of each word of a sentence. Reused from sentence to sentence.</summary>
internal sealed class TagFeatures(TaggerModel model)
{
    /// <summary>The features whose row has a weight for each factor.</summary>
    public const int MostFactored = 40;

    /// <summary>The features whose row has a weight for each whole tag.</summary>
    public const int Whole = 4;

    private const int Reach = 2;

    private readonly Spelling _spelling = new();
    private readonly HashedWeights _table = model.Table;
    private Word[] _words = [];
    private uint _casing;

    /// <summary>The tags seen with the word's form.</summary>
    public int[] Seen(int word) => _words[word + Reach - 1].Seen;

    /// <summary>The tags likely for its ending; none for a common word.</summary>
    public int[] Guessed(int word) => _words[word + Reach - 1].Guessed;

    public bool IsClosed(int word) => _words[word + Reach - 1].IsClosed;

    [MethodImpl(Hot.Path)]
    public void Read(Sentence sentence)
    {
        Span<Word> words = Buffers.Take(ref _words, sentence.WordCount + (2 * Reach));
        words[..Reach].Clear();
        words[^Reach..].Clear();
        int capitals = 0;
        for (int number = 1; number <= sentence.WordCount; number++)
        {
            ref Word word = ref words[number + Reach - 1];
            _spelling.Read(sentence.Word(number, Column.Form));
            (word.Form, word.Shape, word.Suffix3) = (_spelling.Whole, _spelling.Shape, _spelling.Suffix(3));
            word.Path = model.WordClasses?.PathOf(word.Form) ?? 0;
            LexiconEntry entry = model.Lexicon.Form(word.Form);
            (word.Seen, word.Guessed, word.IsClosed) = (entry.Labels, [], entry.IsClosed);
            (word.Class, word.Usual) = (entry.Class, entry.Class == 0 ? 0 : (uint)entry.Labels[0] + 1);
            word.IsRare = entry.Class == 0;
            capitals += _spelling.HasCapital ? 1 : 0;
            if (!entry.IsClosed)
            {
                word.Guessed = model.Lexicon.Ending(_spelling).Labels;
                (word.Suffix1, word.Suffix2) = (_spelling.Suffix(1), _spelling.Suffix(2));
                (word.Suffix4, word.Suffix5) = (_spelling.Suffix(4), _spelling.Suffix(5));
                (word.Prefix1, word.Prefix3) = (_spelling.Prefix(1), _spelling.Prefix(3));
                (word.Prefix4, word.Prefix6) = (_spelling.Prefix(4), _spelling.Prefix(6));
                word.Length = (uint)Math.Min(sentence.Word(number, Column.Form).Length, 12);
                if (word.IsRare)
                {
                    word.Usual = word.Guessed.Length == 0 ? 0 : ~(uint)word.Guessed[0];
                    word.Class = word.Usual;
                }
            }
        }

        // A capital says little in a title, and its absence says little in a text that has none.
        _casing = capitals == 0 ? 0u : 2 * capitals > sentence.WordCount ? 1u : 2u;
    }

    /// <summary>Records a decision, which the features of the next words see.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Choose(int word, int tag)
    {
        ref Word chosen = ref _words[word + Reach - 1];
        uint[] hashes = model.Inventory.Tags[tag].Hashes;
        chosen.Tag = (uint)tag + 1;
        chosen.Pos = (model.Inventory.Predicted & Gap.Upos) != 0 ? hashes[0] : hashes[1];
    }

    /// <summary>Gives the starts of the rows, and returns how many of them are factored.</summary>
    /// <param name="number">The word. Those before it have been chosen.</param>
    /// <param name="hidesForm">Whether to treat it as a word that training never saw.</param>
    /// <param name="rows">Room for <see cref="MostFactored"/>.</param>
    /// <param name="whole">Room for <see cref="Whole"/>.</param>
    [MethodImpl(Hot.Path)]
    public int Extract(int number, bool hidesForm, Span<int> rows, Span<int> whole)
    {
        ReadOnlySpan<Word> near = _words.AsSpan(number - 1, (2 * Reach) + 1);
        ref readonly Word before2 = ref near[0], before = ref near[1], word = ref near[2];
        ref readonly Word after = ref near[3], after2 = ref near[4];
        HashedWeights table = _table;
        (uint form, uint kind) = hidesForm ? (0, 0) : (word.Form, word.IsRare ? 0 : word.Class);
        uint place = (2 * _casing) + (number == 1 ? 1u : 0);
        int count = 0;
        rows[count++] = table.Row(1, form);
        rows[count++] = table.Row(2, form, word.Shape, number == 1 ? 1u : 0);
        rows[count++] = table.Row(3, kind, word.Shape, place);
        rows[count++] = table.Row(4, before.Tag);
        rows[count++] = table.Row(5, before.Pos, before2.Pos);
        rows[count++] = table.Row(6, before.Form);
        rows[count++] = table.Row(7, after.Form);
        rows[count++] = table.Row(8, before2.Form);
        rows[count++] = table.Row(9, after2.Form);
        rows[count++] = table.Row(10, after.Usual);
        rows[count++] = table.Row(11, after.Class, after2.Class);
        rows[count++] = table.Row(12, before.Pos, after.Class);
        rows[count++] = table.Row(13, form, before.Pos);
        rows[count++] = table.Row(14, form, after.Class);
        rows[count++] = table.Row(15, form, before.Form);
        rows[count++] = table.Row(16, form, after.Form);
        rows[count++] = table.Row(17, before.Shape, word.Shape, after.Shape);
        rows[count++] = table.Row(18, after.Suffix3);
        rows[count++] = table.Row(19, kind, before.Tag);
        rows[count++] = table.Row(20, before2.Tag);
        if (word.IsClosed)
        {
            rows[count++] = table.Row(21, form, after2.Usual);
            rows[count++] = table.Row(22, form, after.Usual, after2.Usual);
        }
        else
        {
            rows[count++] = table.Row(23, word.Suffix1);
            rows[count++] = table.Row(24, word.Suffix2);
            rows[count++] = table.Row(25, word.Suffix3);
            rows[count++] = table.Row(26, word.Suffix4);
            rows[count++] = table.Row(27, word.Suffix5);
            rows[count++] = table.Row(28, word.Prefix1);
            rows[count++] = table.Row(29, word.Prefix3);
            rows[count++] = table.Row(30, word.Prefix4);
            rows[count++] = table.Row(31, word.Prefix6);
            rows[count++] = table.Row(32, word.Length, word.Shape);
            rows[count++] = table.Row(33, word.Suffix2, before.Pos);
            rows[count++] = table.Row(34, word.Shape, place);
        }

        if (model.WordClasses is not null)
        {
            uint next = WordClasses.Prefix(after.Path, WordResources.SuperclassBits);
            rows[count++] = table.Row(50, after.Path);
            rows[count++] = word.IsClosed ? table.Row(51, form, next) : table.Row(52, before.Path);
            if (!word.IsClosed)
            {
                // The class is not hidden with the form: most words that the treebank lacks have one.
                uint own = WordClasses.Prefix(word.Path, WordResources.SuperclassBits);
                rows[count++] = table.Row(53, word.Path);
                rows[count++] = table.Row(54, WordClasses.Prefix(word.Path, WordResources.SuperclassBits + 2));
                rows[count++] = table.Row(55, own, word.Shape, place);
                rows[count++] = table.Row(56, own, before.Pos);
                rows[count++] = table.Row(57, own, next);
            }
        }

        whole[0] = table.Row(40, kind);
        whole[1] = table.Row(41, form);
        whole[2] = table.Row(42, before.Tag);
        whole[3] = table.Row(43, word.IsClosed ? after.Usual : word.Suffix2);
        return count;
    }

    private struct Word
    {
        public int[] Seen;
        public int[] Guessed;
        public bool IsClosed, IsRare;
        public uint Form, Shape, Length;
        public uint Suffix1, Suffix2, Suffix3, Suffix4, Suffix5;
        public uint Prefix1, Prefix3, Prefix4, Prefix6;

        /// <summary>The form's class and likeliest tag. A rare form has its ending's likeliest tag as both.</summary>
        public uint Class, Usual;

        /// <summary>Its class in raw text: see <see cref="WordClasses.PathOf"/>.</summary>
        public uint Path;

        /// <summary>What was chosen.</summary>
        public uint Tag, Pos;
    }
}
