using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;

namespace Espalier.Parsers.Biaffine;

/// <summary>
/// Hashes what the network reads of a word into keys, each of which may have an embedding. One for each thread.
/// </summary>
internal sealed class WordFeatures
{
    private const int Prefixes = 4;
    private const int Suffixes = 5;

    private readonly Spelling _spelling = new();
    private readonly uint[] _spellingKeys = new uint[2 + Prefixes + Suffixes];
    private uint[] _tagKeys = [];

    /// <summary>Stored models hold keys made of these numbers.</summary>
    private enum Source : uint
    {
        Form = 1,
        Shape = 2,
        Upos = 3,
        Xpos = 4,
        Feature = 5,
        Prefix = 10,
        Suffix = 20,
    }

    /// <summary>The key of the last form among word vectors.</summary>
    public uint VectorKey { get; private set; }

    /// <summary>The form in lower case, which comes first, its shape, its prefixes and its suffixes.</summary>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<uint> OfForm(ReadOnlySpan<byte> form)
    {
        _spelling.Read(form);
        VectorKey = _spelling.Whole;
        _spellingKeys[0] = Key(Source.Form, VectorKey);
        _spellingKeys[1] = Key(Source.Shape, _spelling.Shape);
        for (int length = 1; length <= Prefixes; length++)
        {
            _spellingKeys[1 + length] = Key(Source.Prefix + (uint)length, _spelling.Prefix(length));
        }

        for (int length = 1; length <= Suffixes; length++)
        {
            _spellingKeys[1 + Prefixes + length] = Key(Source.Suffix + (uint)length, _spelling.Suffix(length));
        }

        return _spellingKeys;
    }

    /// <summary>UPOS, XPOS and each morphological feature, as far as they are set.</summary>
    [MethodImpl(Hot.Path)]
    public ReadOnlySpan<uint> OfTags(ReadOnlySpan<byte> upos, ReadOnlySpan<byte> xpos, ReadOnlySpan<byte> features)
    {
        Buffers.Take(ref _tagKeys, features.Length + 3);
        int count = AddTag(AddTag(0, Source.Upos, upos), Source.Xpos, xpos);
        foreach (Range feature in features.Split((byte)'|'))
        {
            count = AddTag(count, Source.Feature, features[feature]);
        }

        return _tagKeys.AsSpan(0, count);
    }

    private static uint Key(Source source, uint hash) => WordAtoms.Combine((uint)source, hash);

    private int AddTag(int count, Source source, ReadOnlySpan<byte> tag)
    {
        _tagKeys[count] = Key(source, Spelling.Hash(tag));
        return tag.IsEmpty || Cells.IsUnset(tag) ? count : count + 1;
    }
}
