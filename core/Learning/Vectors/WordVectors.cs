using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Espalier.Learning.Network;

namespace Espalier.Learning.Vectors;

/// <summary>
/// A direction for each word, in 8 bits a dimension. Words are given as keys, which are hashes of their spelling, and
/// the commonest have the first rows. Immutable, and shared by threads.
/// </summary>
internal sealed class WordVectors : IFixedVectors
{
    public const int MostDimensions = 2048;

    private const int Version = 1;
    private const int HeaderLength = 3 * sizeof(int);

    private readonly Dictionary<uint, int> _rows;
    private readonly uint[] _keys;
    private readonly sbyte[] _values;

    /// <param name="keys">Of a key that is given twice, the first row counts.</param>
    /// <param name="dimensions">The length of a row.</param>
    /// <param name="values">A row for each key, from <see cref="Quantise"/>.</param>
    public WordVectors(uint[] keys, int dimensions, sbyte[] values)
    {
        (_keys, Dimensions, _values, _rows) = (keys, dimensions, values, new(keys.Length));
        for (int row = 0; row < keys.Length; row++)
        {
            _rows.TryAdd(keys[row], row);
        }
    }

    public int Count => _keys.Length;

    public int Dimensions { get; }

    public ReadOnlySpan<uint> Keys => _keys;

    public ReadOnlySpan<sbyte> this[int row] => _values.AsSpan(row * Dimensions, Dimensions);

    /// <summary>Scales a vector so that its largest entry is ±127. Its length is lost.</summary>
    [MethodImpl(Hot.Path)]
    public static void Quantise(ReadOnlySpan<float> vector, Span<sbyte> row)
    {
        float largest = float.Epsilon;
        foreach (float value in vector)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        for (int i = 0; i < vector.Length; i++)
        {
            row[i] = (sbyte)MathF.Round(vector[i] / largest * sbyte.MaxValue);
        }
    }

    /// <exception cref="InvalidDataException">The bytes are not what <see cref="Write"/> wrote.</exception>
    public static WordVectors Read(ReadOnlySpan<byte> bytes)
    {
        if (MemoryMarshal.Cast<byte, int>(bytes) is not [Version, int count, int width, ..]
            || width is < 1 or > MostDimensions
            || bytes.Length - HeaderLength != (long)count * (sizeof(uint) + width))
        {
            throw new InvalidDataException("its word vectors do not fill their table");
        }

        int split = HeaderLength + (count * sizeof(uint));
        return new WordVectors(
            MemoryMarshal.Cast<byte, uint>(bytes[HeaderLength..split]).ToArray(),
            width,
            MemoryMarshal.Cast<byte, sbyte>(bytes[split..]).ToArray());
    }

    /// <summary>A word's row, or -1.</summary>
    public int RowOf(uint key) => _rows.TryGetValue(key, out int row) ? row : -1;

    [MethodImpl(Hot.Path)]
    public void CopyTo(int row, Span<float> target)
    {
        ReadOnlySpan<sbyte> values = this[row];
        int square = 0;
        foreach (sbyte value in values)
        {
            square += value * value;
        }

        float scale = 1 / MathF.Sqrt(Math.Max(1, square));
        for (int i = 0; i < values.Length; i++)
        {
            target[i] = values[i] * scale;
        }
    }

    /// <summary>Writes the version, the numbers of words and of dimensions, the keys, and the rows.</summary>
    public void Write(IBufferWriter<byte> output)
    {
        output.Write(MemoryMarshal.AsBytes<int>([Version, Count, Dimensions]));
        output.Write(MemoryMarshal.AsBytes(Keys));
        output.Write(MemoryMarshal.AsBytes<sbyte>(_values));
    }
}
