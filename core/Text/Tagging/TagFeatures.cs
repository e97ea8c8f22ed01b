using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning.Vectors;

namespace Espalier.Text.Tagging;

/// <summary>What a feature depends on, which decides how early its weights can be read.</summary>
internal enum Scope
{
    /// <summary>Only the word's form and its <see cref="TagFeatures.Place"/>.</summary>
    Word,

    /// <summary>Also the forms around it.</summary>
    Neighbours,

    /// <summary>Also the tags that were chosen before it.</summary>
    History,
}

/// <summary>Receives a word's features. A struct that ignores a scope makes the compiler leave those out.</summary>
internal interface ITagRows
{
    /// <summary>A feature whose row has a weight for each factor.</summary>
    void Add(Scope scope, uint template, uint first, uint second = 0, uint third = 0);

    /// <summary>A feature whose row has a weight for each whole tag.</summary>
    void AddWhole(Scope scope, uint template, uint value);
}

/// <summary>The features of each word of a sentence. Reused from sentence to sentence.</summary>
internal sealed class TagFeatures(TaggerModel model)
{
    /// <summary>The features whose row has a weight for each factor.</summary>
    public const int MostFactored = 40;

    /// <summary>The features whose row has a weight for each whole tag.</summary>
    public const int Whole = 4;

    /// <summary>The number of values of <see cref="Place"/>.</summary>
    public const int Places = 6;

    private const int Reach = 2;

    private readonly Spelling _spelling = new();
    private readonly FormCache<WordType> _types = new();

    /// <summary>For each tag, the hash of its UPOS, or of its XPOS in a treebank without UPOS.</summary>
    private readonly uint[] _posOfTag = Array.ConvertAll(
        model.Inventory.Tags, tag => tag.Hashes[(model.Inventory.Predicted & Gap.Upos) != 0 ? 0 : 1]);

    private FormKey[] _keys = [];
    private Word[] _words = [];
    private Details[] _details = [];
    private Sentence _sentence = null!;
    private uint _casing;

    public HashedWeights Table { get; } = model.Table;

    /// <summary>
    /// The number of word types that were met. It starts again from 0, and <see cref="Generation"/> rises, when the
    /// cache of types is emptied.
    /// </summary>
    public int TypeCount { get; private set; }

    public int Generation { get; private set; }

    /// <summary>A number below <see cref="TypeCount"/> that only words of the same form share.</summary>
    public int TypeOf(int word) => TypeAt(word).Number;

    /// <summary>The tags seen with the word's form. Call <see cref="Spell"/> first.</summary>
    public ReadOnlySpan<int> Seen(int word) => _details[word].Seen;

    /// <summary>The tags likely for its ending; none for a common word. Call <see cref="Spell"/> first.</summary>
    public ReadOnlySpan<int> Guessed(int word) => _details[word].Guessed;

    public bool IsClosed(int word) => TypeAt(word).IsClosed;

    /// <summary>The tag of a common word that training saw with no other, or -1.</summary>
    public int OnlyTag(int word) => TypeAt(word).OnlyTag;

    /// <summary>Whether the word is the first, and how many of the sentence's words have capitals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Place(int word) => (2 * _casing) + (word == 1 ? 1u : 0);

    [MethodImpl(Hot.Path)]
    public void Read(Sentence sentence)
    {
        Span<Word> words = Buffers.Take(ref _words, sentence.WordCount + (2 * Reach));
        Buffers.Take(ref _details, sentence.WordCount + 1);
        words[..Reach].Clear();
        words[^Reach..].Clear();
        _sentence = sentence;
        if (_types.Reserve(sentence.WordCount))
        {
            (TypeCount, Generation) = (0, Generation + 1);
        }

        Span<FormKey> keys = Buffers.Take(ref _keys, sentence.WordCount);
        for (int number = 1; number <= keys.Length; number++)
        {
            keys[number - 1] = _types.Request(sentence, sentence.CellOf(number, Column.Form), variant: 0);
        }

        _types.RequestEntries(keys);
        int capitals = 0;
        for (int number = 1; number <= sentence.WordCount; number++)
        {
            ref WordType type = ref _types.Find(keys[number - 1], out bool isNew);
            if (isNew)
            {
                type = Analyse(number) with { Number = TypeCount++ };
            }

            ref Word word = ref words[number + Reach - 1];
            (word.Type, word.IsSpelt) = (type, isNew);
            capitals += type.HasCapital ? 1 : 0;
        }

        // A capital says little in a title, and its absence says little in a text that has none.
        _casing = capitals == 0 ? 0u : 2 * capitals > sentence.WordCount ? 1u : 2u;
    }

    /// <summary>Finds the word's candidates and affixes, which the features of <see cref="Scope.Word"/> need.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Spell(int word)
    {
        ref bool isSpelt = ref _words[word + Reach - 1].IsSpelt;
        if (!isSpelt)
        {
            Analyse(word);
            isSpelt = true;
        }
    }

    /// <summary>Records a decision, which the features of the next words see.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Choose(int word, int tag)
    {
        ref Word chosen = ref _words[word + Reach - 1];
        (chosen.Tag, chosen.Pos) = ((uint)tag + 1, _posOfTag[tag]);
    }

    /// <summary>Lists a word's features. Sums saturate and dropout goes by place, so the order must stay.</summary>
    /// <param name="number">The word. For <see cref="Scope.History"/>, those before it must have been chosen.</param>
    /// <param name="hidesForm">Whether to treat it as a word that training never saw.</param>
    /// <param name="rows">Receives at most <see cref="MostFactored"/> and <see cref="Whole"/> features.</param>
    [MethodImpl(Hot.Path)]
    public void Extract<TRows>(int number, bool hidesForm, ref TRows rows)
        where TRows : ITagRows, allows ref struct
    {
        ReadOnlySpan<Word> near = _words.AsSpan(number - 1, (2 * Reach) + 1);
        ref readonly Word before2 = ref near[0], before = ref near[1];
        ref readonly WordType word = ref near[2].Type, after = ref near[3].Type, after2 = ref near[4].Type;
        ref readonly Details details = ref _details[number];
        (uint form, uint kind) = hidesForm ? (0, 0) : (word.Form, word.IsRare ? 0 : word.Class);
        uint place = Place(number);
        rows.Add(Scope.Word, 1, form);
        rows.Add(Scope.Word, 2, form, word.Shape, place & 1);
        rows.Add(Scope.Word, 3, kind, word.Shape, place);
        rows.Add(Scope.History, 4, before.Tag);
        rows.Add(Scope.History, 5, before.Pos, before2.Pos);
        rows.Add(Scope.Neighbours, 6, before.Type.Form);
        rows.Add(Scope.Neighbours, 7, after.Form);
        rows.Add(Scope.Neighbours, 8, before2.Type.Form);
        rows.Add(Scope.Neighbours, 9, after2.Form);
        rows.Add(Scope.Neighbours, 10, after.Usual);
        rows.Add(Scope.Neighbours, 11, after.Class, after2.Class);
        rows.Add(Scope.History, 12, before.Pos, after.Class);
        rows.Add(Scope.History, 13, form, before.Pos);
        rows.Add(Scope.Neighbours, 14, form, after.Class);
        rows.Add(Scope.Neighbours, 15, form, before.Type.Form);
        rows.Add(Scope.Neighbours, 16, form, after.Form);
        rows.Add(Scope.Neighbours, 17, before.Type.Shape, word.Shape, after.Shape);
        rows.Add(Scope.Neighbours, 18, after.Suffix3);
        rows.Add(Scope.History, 19, kind, before.Tag);
        rows.Add(Scope.History, 20, before2.Tag);
        if (word.IsClosed)
        {
            rows.Add(Scope.Neighbours, 21, form, after2.Usual);
            rows.Add(Scope.Neighbours, 22, form, after.Usual, after2.Usual);
        }
        else
        {
            rows.Add(Scope.Word, 23, details.Suffix1);
            rows.Add(Scope.Word, 24, word.Suffix2);
            rows.Add(Scope.Word, 25, word.Suffix3);
            rows.Add(Scope.Word, 26, details.Suffix4);
            rows.Add(Scope.Word, 27, details.Suffix5);
            rows.Add(Scope.Word, 28, details.Prefix1);
            rows.Add(Scope.Word, 29, details.Prefix3);
            rows.Add(Scope.Word, 30, details.Prefix4);
            rows.Add(Scope.Word, 31, details.Prefix6);
            rows.Add(Scope.Word, 32, details.Length, word.Shape);
            rows.Add(Scope.History, 33, word.Suffix2, before.Pos);
            rows.Add(Scope.Word, 34, word.Shape, place);
        }

        if (model.WordClasses is not null)
        {
            uint next = WordClasses.Prefix(after.Path, WordResources.SuperclassBits);
            rows.Add(Scope.Neighbours, 50, after.Path);
            if (word.IsClosed)
            {
                rows.Add(Scope.Neighbours, 51, form, next);
            }
            else
            {
                // The class is not hidden with the form: most words that the treebank lacks have one.
                uint own = WordClasses.Prefix(word.Path, WordResources.SuperclassBits);
                rows.Add(Scope.Neighbours, 52, before.Type.Path);
                rows.Add(Scope.Word, 53, word.Path);
                rows.Add(Scope.Word, 54, WordClasses.Prefix(word.Path, WordResources.SuperclassBits + 2));
                rows.Add(Scope.Word, 55, own, word.Shape, place);
                rows.Add(Scope.History, 56, own, before.Pos);
                rows.Add(Scope.Neighbours, 57, own, next);
            }
        }

        rows.AddWhole(Scope.Word, 40, kind);
        rows.AddWhole(Scope.Word, 41, form);
        rows.AddWhole(Scope.History, 42, before.Tag);
        if (word.IsClosed)
        {
            rows.AddWhole(Scope.Neighbours, 43, after.Usual);
        }
        else
        {
            rows.AddWhole(Scope.Word, 43, word.Suffix2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref WordType TypeAt(int word) => ref _words[word + Reach - 1].Type;

    /// <summary>Works out all that follows from a word's form, and fills in its details.</summary>
    [MethodImpl(Hot.Path)]
    private WordType Analyse(int word)
    {
        ReadOnlySpan<byte> form = _sentence.Word(word, Column.Form);
        Spelling spelling = _spelling;
        spelling.Read(form);
        var type = new WordType { Form = spelling.Whole, Shape = spelling.Shape, Suffix3 = spelling.Suffix(3) };
        LexiconEntry entry = model.Lexicon.Form(type.Form);
        type.Path = model.WordClasses?.PathOf(type.Form) ?? 0;
        (type.IsClosed, type.IsRare, type.HasCapital) = (entry.IsClosed, entry.Class == 0, spelling.HasCapital);
        (type.Class, type.Usual) = (entry.Class, type.IsRare ? 0 : (uint)entry.Labels[0] + 1);
        type.OnlyTag = entry is { IsClosed: true, Labels: [int only] } ? only : -1;
        ref Details details = ref _details[word];
        details.Seen = entry.Labels;
        details.Guessed = entry.IsClosed ? default : model.Lexicon.Ending(spelling).Labels;
        if (!entry.IsClosed)
        {
            (details.Suffix1, type.Suffix2) = (spelling.Suffix(1), spelling.Suffix(2));
            (details.Suffix4, details.Suffix5) = (spelling.Suffix(4), spelling.Suffix(5));
            (details.Prefix1, details.Prefix3) = (spelling.Prefix(1), spelling.Prefix(3));
            (details.Prefix4, details.Prefix6) = (spelling.Prefix(4), spelling.Prefix(6));
            details.Length = (uint)Math.Min(form.Length, 12);
            if (type.IsRare)
            {
                type.Class = type.Usual = details.Guessed.Count == 0 ? 0 : ~(uint)details.Guessed[0];
            }
        }

        return type;
    }

    /// <summary>What features that involve the context see of a form.</summary>
    private struct WordType
    {
        public int Number, OnlyTag;
        public uint Form, Shape, Suffix2, Suffix3;

        /// <summary>The form's class and likeliest tag. A rare form has its ending's likeliest tag as both.</summary>
        public uint Class, Usual;

        /// <summary>Its class in raw text: see <see cref="WordClasses.PathOf"/>.</summary>
        public uint Path;
        public bool IsClosed, IsRare, HasCapital;
    }

    /// <summary>The rest of what follows from a form. Tagging needs it once for each type, so it is not kept.</summary>
    private struct Details
    {
        public ArraySegment<int> Seen, Guessed;
        public uint Length, Suffix1, Suffix4, Suffix5, Prefix1, Prefix3, Prefix4, Prefix6;
    }

    private struct Word
    {
        public WordType Type;

        /// <summary>What was chosen.</summary>
        public uint Tag, Pos;

        /// <summary>Whether its <see cref="Details"/> are filled in.</summary>
        public bool IsSpelt;
    }
}
