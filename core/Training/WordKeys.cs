using Espalier.Features;
using Espalier.Formats;
using Espalier.Unicode;

namespace Espalier.Training;

/// <summary>Gives words the keys under which features will look up their vectors. Each thread has its own.</summary>
internal sealed class WordKeys
{
    private readonly Spelling _spelling = new();
    private uint[] _keys = [];
    private byte[] _folded = [];

    /// <summary>
    /// Whether a sentence is in a sample of that share of all sentences. It depends on the words alone, so the sample
    /// is spread over the whole corpus, and is the same however that is cut.
    /// </summary>
    public static bool IsSampled(ReadOnlySpan<uint> sentence, double share)
    {
        ulong hash = 0;
        foreach (uint key in sentence)
        {
            hash = SeededRandom.Mix(hash + key);
        }

        return hash >> 11 < share * (1L << 53);
    }

    public uint Of(ReadOnlySpan<byte> word)
    {
        _spelling.Read(Folding.Fold(word, ref _folded));
        return _spelling.Whole;
    }

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<uint> Of(Sentence sentence)
    {
        Span<uint> keys = Buffers.Take(ref _keys, sentence.WordCount);
        for (int word = 0; word < keys.Length; word++)
        {
            keys[word] = Of(sentence.Word(word + 1, Column.Form));
        }

        return keys;
    }
}
