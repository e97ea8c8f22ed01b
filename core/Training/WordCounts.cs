using System.Buffers;
using System.Runtime.InteropServices;

namespace Espalier.Training;

/// <summary>Counts words by their keys in bounded memory, to find the commonest.</summary>
/// <remarks>
/// Counts are exact until there are more than <c>mostKeys</c> keys. Then the rarer half is forgotten, and a word that
/// comes again starts from zero. The result depends on the order in which counts were added, and on nothing else.
/// </remarks>
internal sealed class WordCounts(int mostKeys = 1 << 21)
{
    /// <summary>A word that is seen less often has too few contexts for a useful vector.</summary>
    public const int LeastCount = 4;

    private Dictionary<uint, long> _counts = [];

    public void Add(uint key, long count = 1)
    {
        CollectionsMarshal.GetValueRefOrAddDefault(_counts, key, out _) += count;
        if (_counts.Count > mostKeys)
        {
            _counts = Ranked().Take(mostKeys / 2).ToDictionary();
        }
    }

    /// <summary>Writes the counts for <see cref="Merge"/>, and starts again from zero.</summary>
    public void MoveTo(IBufferWriter<byte> output)
    {
        foreach ((uint key, long count) in _counts.OrderBy(pair => pair.Key))
        {
            output.Write(MemoryMarshal.AsBytes<uint>([key, (uint)Math.Min(count, uint.MaxValue)]));
        }

        _counts.Clear();
    }

    public void Merge(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<uint> pairs = MemoryMarshal.Cast<byte, uint>(bytes);
        for (int at = 0; at < pairs.Length; at += 2)
        {
            Add(pairs[at], pairs[at + 1]);
        }
    }

    /// <summary>The keys of the commonest words, in order.</summary>
    public uint[] Commonest(int most) =>
        [.. Ranked().TakeWhile(pair => pair.Value >= LeastCount).Take(most).Select(pair => pair.Key)];

    private IEnumerable<KeyValuePair<uint, long>> Ranked() =>
        _counts.OrderByDescending(pair => pair.Value).ThenBy(pair => pair.Key);
}
