using System.Buffers;
using System.Runtime.InteropServices;

namespace Espalier.Learning.Vectors;

/// <summary>
/// For each word, a leaf of a binary tree of classes. As with Brown clusters, a prefix of the path to the leaf is a
/// coarser class. Immutable, and shared by threads.
/// </summary>
internal sealed class WordClasses
{
    /// <summary>The length of every path.</summary>
    public const int Depth = 10;

    private const int Version = 1;
    private const int HeaderLength = 2 * sizeof(int);

    private readonly Dictionary<uint, ushort> _byKey;
    private readonly uint[] _keys;
    private readonly ushort[] _paths;

    private WordClasses(uint[] keys, ushort[] paths)
    {
        (_keys, _paths, _byKey) = (keys, paths, new(keys.Length));
        for (int word = 0; word < keys.Length; word++)
        {
            _byKey.TryAdd(keys[word], paths[word]);
        }
    }

    public int Count => _keys.Length;

    public static WordClasses Cluster(WordVectors vectors, int seed) => new(
        vectors.Keys.ToArray(),
        Array.ConvertAll(BisectingKMeans.Leaves(vectors, Depth, new(seed)), leaf => (ushort)((1 << Depth) | leaf)));

    /// <summary>The class of the first few steps of a path. It is 0 only for an unknown word.</summary>
    public static uint Prefix(uint path, int bits) => path >> (Depth - bits);

    /// <exception cref="InvalidDataException">The bytes are not what <see cref="Write"/> wrote.</exception>
    public static WordClasses Read(ReadOnlySpan<byte> bytes)
    {
        if (MemoryMarshal.Cast<byte, int>(bytes) is not [Version, int count, ..]
            || bytes.Length - HeaderLength != (long)count * (sizeof(uint) + sizeof(ushort)))
        {
            throw new InvalidDataException("its word classes do not fill their table");
        }

        int split = HeaderLength + (count * sizeof(uint));
        return new WordClasses(
            MemoryMarshal.Cast<byte, uint>(bytes[HeaderLength..split]).ToArray(),
            MemoryMarshal.Cast<byte, ushort>(bytes[split..]).ToArray());
    }

    /// <summary>A one bit followed by the path's bits, or 0 for an unknown word.</summary>
    public uint PathOf(uint key) => _byKey.TryGetValue(key, out ushort path) ? path : 0u;

    /// <summary>Writes the version, the number of words, the keys, and the paths.</summary>
    public void Write(IBufferWriter<byte> output)
    {
        output.Write(MemoryMarshal.AsBytes<int>([Version, Count]));
        output.Write(MemoryMarshal.AsBytes<uint>(_keys));
        output.Write(MemoryMarshal.AsBytes<ushort>(_paths));
    }
}
