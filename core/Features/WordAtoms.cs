using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Learning.Vectors;

namespace Espalier.Features;

/// <summary>
/// A sentence as hashes, a row of <see cref="Atom"/>s for each word. Reused from sentence to sentence.
/// </summary>
internal sealed class WordAtoms(TagSet tags)
{
    public const int Width = (int)Atom.Siblings + 1;

    /// <summary>How far to the side of its word a template may look.</summary>
    public const int Reach = 3;

    /// <summary>So many rows may be read together, from any word on. The surplus ones hold anything.</summary>
    public const int Group = 4;

    /// <summary>Rows before the root. The middle one stands for a missing word, with only padding in reach.</summary>
    private const int Lead = (2 * Reach) + 1;
    private const int CacheBits = 11;
    private const uint Outside = 0x9E3779B1;
    private const uint Root = 0x85EBCA77;

    private readonly Spelling _spelling = new();

    /// <summary>A treebank has few distinct combinations of tags, so each is taken apart about once.</summary>
    private readonly Morphology[] _cache = new Morphology[1 << CacheBits];
    private uint[] _atoms = [];
    private WordFacts[] _facts = [];

    public TagSet Tags => tags;

    /// <summary>The sentence that was read last, for a search that needs a word's exact spelling.</summary>
    public Sentence Sentence { get; private set; } = null!;

    public int Count { get; private set; }

    /// <summary>The number that stands for a missing word, such as the sibling of an only child.</summary>
    public int None => Count + 1;

    /// <summary>Indexed by word, with the root at 0.</summary>
    public ReadOnlySpan<WordFacts> Facts => _facts.AsSpan(0, Count + 1);

    public ref uint this[int word, Atom atom] => ref _atoms[((word + Lead) * Width) + (int)atom];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Combine(uint first, uint second) => (uint)SeededRandom.Mix(((ulong)first << 32) | second);

    /// <summary>The first atom of a word, or of <see cref="None"/>. Its neighbours' rows lie on either side.</summary>
    public ref uint Row(int word) => ref this[word > Count ? -Reach - 1 : word, 0];

    /// <summary>Reads forms, lemmas, tags and morphology, and nothing of the sentence's syntax.</summary>
    [MethodImpl(Hot.Path)]
    public void Read(Sentence sentence)
    {
        (Sentence, Count) = (sentence, sentence.WordCount);
        Span<uint> atoms = Buffers.Take(ref _atoms, (Lead + Count + 1 + Reach + Group) * Width)[..^(Group * Width)];
        atoms[..(Lead * Width)].Fill(Outside);
        atoms.Slice(Lead * Width, Width).Fill(Root);
        atoms[^(Reach * Width)..].Fill(Outside);
        Span<WordFacts> facts = Buffers.Take(ref _facts, Count + 1);
        facts[0] = new WordFacts(TagSet.Classes - 1, false, 0);
        for (int word = 1; word <= Count; word++)
        {
            Span<uint> row = atoms.Slice((Lead + word) * Width, Width);
            ReadOnlySpan<byte> form = sentence.Word(word, Column.Form);
            ReadOnlySpan<byte> lemma = sentence.Word(word, Column.Lemma);
            _spelling.Read(form);
            row[(int)Atom.Form] = row[(int)Atom.Lemma] = _spelling.Whole;
            row[(int)Atom.Suffix] = _spelling.Suffix(3);
            row[(int)Atom.Shape] = Combine(_spelling.Shape, 1);
            if (tags.WordClasses?.PathOf(row[(int)Atom.Form]) is { } path)
            {
                row[(int)Atom.Class] = Combine(path, 1);
                row[(int)Atom.Superclass] = Combine(WordClasses.Prefix(path, WordResources.SuperclassBits), 1);
            }

            if (lemma is [(byte)'_'])
            {
                row[(int)Atom.Lemma] = _spelling.Prefix(5);
            }
            else if (!lemma.SequenceEqual(form))
            {
                _spelling.Read(lemma);
                row[(int)Atom.Lemma] = _spelling.Whole;
            }

            ref Morphology morphology = ref MorphologyOf(sentence, word);
            ((ReadOnlySpan<uint>)morphology.Atoms).CopyTo(row[(int)Atom.Pos..]);
            row[(int)Atom.First..].Clear();
            facts[word] = new WordFacts((byte)morphology.Class, Punctuation.IsPunctuation(form), morphology.Agreement);
        }
    }

    /// <summary>Fills the atoms from <see cref="Atom.First"/> on. The heads need not form a tree.</summary>
    [MethodImpl(Hot.Path)]
    public void Describe(ReadOnlySpan<int> heads)
    {
        for (int word = 1; word <= Count; word++)
        {
            _atoms.AsSpan(((word + Lead) * Width) + (int)Atom.First, Width - (int)Atom.First).Clear();
        }

        for (int word = 1; word <= Count; word++)
        {
            int head = heads[word];
            this[word, Atom.Up] = Combine(this[head, Atom.Pos], head < word ? 1u : 2u);
            if (head == 0 || _facts[word].IsPunctuation)
            {
                continue;
            }

            this[head, word < head ? Atom.Lefts : Atom.Rights] |= 1u << _facts[word].Class;
            if (word > head)
            {
                (this[head, Atom.Last], this[head, Atom.LastPos]) = (this[word, Atom.Form], this[word, Atom.Pos]);
            }
            else if (this[head, Atom.First] == 0)
            {
                (this[head, Atom.First], this[head, Atom.FirstPos]) = (this[word, Atom.Form], this[word, Atom.Pos]);
            }
            else if (this[head, Atom.Second] == 0)
            {
                this[head, Atom.Second] = this[word, Atom.Form];
            }
        }

        for (int word = 1; word <= Count; word++)
        {
            this[word, Atom.Lefts] = Combine(this[word, Atom.Lefts], 1);
            this[word, Atom.Rights] = Combine(this[word, Atom.Rights], 1);
        }
    }

    [MethodImpl(Hot.Path)]
    private ref Morphology MorphologyOf(Sentence sentence, int word)
    {
        ulong key = sentence.HashOfTags(word);
        ref Morphology cached = ref _cache[key >> (64 - CacheBits)];
        if (cached.Key != key)
        {
            cached.Key = key;
            (cached.Class, cached.Agreement) = tags.Read(sentence, word, cached.Atoms);
        }

        return ref cached;
    }

    private struct Morphology
    {
        public ulong Key;
        public int Class;
        public uint Agreement;
        public TagAtoms Atoms;
    }

    [InlineArray(TagSet.AtomCount)]
    private struct TagAtoms
    {
        private uint _first;
    }
}

/// <summary>What features count or compare of a word, instead of hashing it. See <see cref="TagSet.Read"/>.</summary>
internal readonly record struct WordFacts(byte Class, bool IsPunctuation, uint Agreement);
