using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using Espalier.Formats;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>
/// Gives the words of a sentence in capitals the case that they would have in ordinary text, from left to right. It
/// learns from the treebank's ordinary sentences, so the later parts of a model need not learn from text in capitals.
/// </summary>
internal sealed class Truecaser(Lexicon lexicon, Classifier classifier)
{
    /// <summary>A sentence with fewer capitals than this may be a single abbreviation.</summary>
    private const int LeastCapitals = 6;

    /// <summary>One word in this many may have small letters, as a URL or a unit does in a headline.</summary>
    private const int WordsPerException = 8;

    private readonly ArrayBufferWriter<byte> _recased = new();
    private Word[] _words = [];
    private uint[] _keys = [];
    private byte[] _folded = [];

    private enum Casing : uint
    {
        Uncased,
        Lower,
        Title,
        Upper,
    }

    /// <summary>For ordinary text this reads only the first few words.</summary>
    [MethodImpl(Hot.Path)]
    public static bool IsInCapitals(Sentence sentence)
    {
        (int capitals, int exceptions) = (0, sentence.WordCount / WordsPerException);
        for (int word = 1; word <= sentence.WordCount && exceptions >= 0; word++)
        {
            ReadOnlySpan<byte> form = sentence.Word(word, Column.Form);
            (int upper, int lower) = form is [.., >= (byte)'a' and <= (byte)'z'] ? (0, 1) : CountCases(form);
            (capitals, exceptions) = lower > 0 ? (capitals, exceptions - 1) : (capitals + upper, exceptions);
        }

        return exceptions >= 0 && capitals >= Math.Max(LeastCapitals, sentence.WordCount);
    }

    /// <summary>Replaces each form that has no small letter.</summary>
    public void Recase(Sentence sentence)
    {
        Read(sentence);
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            if (_words[word].Casing != Casing.Uncased && CountCases(sentence.Word(word, Column.Form)).Lower == 0)
            {
                _words[word].Casing = Decide(word, truth: null, hidesForm: false);
                WriteAs(_words[word].Casing, sentence.Word(word, Column.Form));
                sentence.SetWord(word, Column.Form, _recased.WrittenSpan);
            }
        }
    }

    public void Learn(Sentence gold, SeededRandom random)
    {
        if (IsInCapitals(gold))
        {
            return;
        }

        Read(gold);
        for (int word = 1; word <= gold.WordCount; word++)
        {
            if (_words[word].Casing != Casing.Uncased)
            {
                // Hiding half of the rare forms teaches what to do with unknown ones.
                Decide(word, _words[word].Casing, hidesForm: _words[word].Class == 0 && random.Below(2) == 0);
            }
        }
    }

    /// <summary>A small letter without a capital, such as ß, also occurs in capitals, and is not counted.</summary>
    private static (int Upper, int Lower) CountCases(ReadOnlySpan<byte> form)
    {
        (int upper, int lower) = (0, 0);
        for (int at = 0, size; at < form.Length; at += size)
        {
            var rune = new Rune(Folding.ReadPoint(form[at..], out size));
            upper += Rune.IsUpper(rune) ? 1 : 0;
            lower += Rune.ToUpperInvariant(rune) != rune ? 1 : 0;
        }

        return (upper, lower);
    }

    private static uint KeyOf(ReadOnlySpan<uint> graphemes)
    {
        uint key = 0;
        foreach (uint grapheme in graphemes)
        {
            key = Graphemes.Extend(key, grapheme);
        }

        return key;
    }

    private void Read(Sentence sentence)
    {
        Span<Word> words = Buffers.Take(ref _words, sentence.WordCount + 2);
        words.Clear();
        bool isFirst = true;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            ReadOnlySpan<byte> form = Folding.Fold(sentence.Word(word, Column.Form), ref _folded);
            Span<uint> keys = Buffers.Take(ref _keys, form.Length);
            (int count, Shape first, Shape rest) = (0, Shape.None, Shape.None);
            for (int at = 0; at < form.Length; count++)
            {
                at += Graphemes.Read(form[at..], out Grapheme next);
                keys[count] = next.Key;
                Shape cased = next.Shape & (Shape.Lower | Shape.Upper);
                (first, rest) = first == Shape.None ? (cased, rest) : (first, rest | cased);
            }

            keys = keys[..count];
            uint key = KeyOf(keys);
            words[word] = new Word
            {
                Key = key,
                Class = lexicon.ClassOf(key),
                Prefix = KeyOf(keys[..Math.Min(count, 4)]),
                Suffix2 = KeyOf(keys[^Math.Min(count, 2)..]),
                Suffix3 = KeyOf(keys[^Math.Min(count, 3)..]),
                Suffix4 = KeyOf(keys[^Math.Min(count, 4)..]),
                Length = (uint)Math.Min(count, 8),
                IsFirst = isFirst,
                Casing = first == Shape.None ? Casing.Uncased
                    : first == Shape.Lower ? Casing.Lower
                    : rest == Shape.Upper ? Casing.Upper
                    : Casing.Title,
            };
            isFirst &= first == Shape.None;
        }
    }

    private Casing Decide(int word, Casing? truth, bool hidesForm)
    {
        ReadOnlySpan<int> features = Describe(Question.Capital, word, hidesForm);
        if (!classifier.Answer(features, truth is null ? null : truth != Casing.Lower))
        {
            return Casing.Lower;
        }

        features = Describe(Question.AllCapitals, word, hidesForm);
        return classifier.Answer(features, truth is null ? null : truth == Casing.Upper) ? Casing.Upper : Casing.Title;
    }

    private ReadOnlySpan<int> Describe(Question question, int at, bool hidesForm)
    {
        ref Word before = ref _words[at - 1], word = ref _words[at], after = ref _words[at + 1];
        uint first = word.IsFirst ? 1u : 0;
        uint previous = before.IsFirst && before.Casing == Casing.Title ? 4 : (uint)before.Casing;
        FeatureList features = classifier.Ask(question);
        features.Add(first);
        features.Add(word.Class, first);
        features.Add(word.Class, previous);
        features.Add(word.Class, word.Length);
        features.Add(word.Class, before.Key);
        features.Add(word.Class, after.Key);
        features.Add(word.Class, before.Class, after.Class);
        features.Add(word.Suffix2, word.Class);
        features.Add(word.Suffix3);
        features.Add(word.Suffix4);
        features.Add(word.Prefix);
        if (!hidesForm)
        {
            features.Add(word.Key);
            features.Add(word.Key, previous);
            features.Add(word.Key, after.Key);
        }

        return features.Indexes;
    }

    private void WriteAs(Casing casing, ReadOnlySpan<byte> capitals)
    {
        _recased.ResetWrittenCount();
        bool keeps = casing != Casing.Lower;
        for (int at = 0, size; at < capitals.Length; at += size)
        {
            var rune = new Rune(Folding.ReadPoint(capitals[at..], out size));
            if (keeps || !Rune.IsUpper(rune))
            {
                _recased.Write(capitals.Slice(at, size));
                keeps &= casing == Casing.Upper || !Rune.IsUpper(rune);
                continue;
            }

            Rune small = rune.Value == 'İ' ? new Rune('i')
                : rune.Value == 'Σ' && at > 0 && at + size == capitals.Length ? new Rune('ς')
                : Rune.ToLowerInvariant(rune);
            _recased.Advance(small.EncodeToUtf8(_recased.GetSpan(4)));
        }
    }

    private struct Word
    {
        public uint Key, Class, Prefix, Suffix2, Suffix3, Suffix4, Length;

        /// <summary>Whether no word with cased letters comes before it.</summary>
        public bool IsFirst;

        /// <summary>As typed, until it has been decided.</summary>
        public Casing Casing;
    }
}
