using System.Runtime.CompilerServices;

namespace Espalier.Learning.Network;

/// <summary>A view of rows of floats that lie <paramref name="stride"/> apart in an array.</summary>
internal readonly struct Matrix(float[] values, int start, int rows, int columns, int stride)
{
    /// <summary>The kernels work on this many columns at a time, so every width is a multiple of it.</summary>
    public const int Block = 16;

    public int Rows => rows;

    public int Columns => columns;

    public int Stride => stride;

    /// <summary>Everything from the first value to the last, with the gaps between the rows.</summary>
    public Span<float> Extent => rows == 0 ? [] : values.AsSpan(start, ((rows - 1) * stride) + columns);

    public Span<float> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(values, start + (row * stride), columns);
    }

    public static int RoundUp(int columns) => (columns + Block - 1) / Block * Block;

    public Matrix RowRange(int first, int count) => new(values, start + (first * stride), count, columns, stride);

    public Matrix ColumnRange(int first, int count) => new(values, start + first, rows, count, stride);

    [MethodImpl(Hot.Path)]
    public Matrix Clear()
    {
        for (int row = 0; row < rows; row++)
        {
            this[row].Clear();
        }

        return this;
    }

    [MethodImpl(Hot.Path)]
    public Matrix CopyFrom(Matrix other)
    {
        for (int row = 0; row < rows; row++)
        {
            other[row].CopyTo(this[row]);
        }

        return this;
    }

    [MethodImpl(Hot.Path)]
    public void Add(Matrix other)
    {
        for (int row = 0; row < rows; row++)
        {
            VectorMath.AddScaled(other[row], 1, this[row]);
        }
    }

    /// <summary>Writes row i into column i of the target, and leaves its further columns as they are.</summary>
    [MethodImpl(Hot.Path)]
    public unsafe void TransposeTo(Matrix target)
    {
        if (target.Rows != columns || target.Columns < rows)
        {
            throw new ArgumentException("The target does not have the transposed shape.", nameof(target));
        }

        (nint step, nint targetStep) = (stride, target.Stride);
        fixed (float* from = Extent, to = target.Extent)
        {
            // A band of rows fills whole cache lines of the target.
            for (int band = 0; band < rows; band += Block)
            {
                nint count = Math.Min(Block, rows - band);
                for (nint column = 0; column < columns; column++)
                {
                    float* source = from + (band * step) + column, line = to + (column * targetStep) + band;
                    for (nint row = 0; row < count; row++, source += step)
                    {
                        line[row] = *source;
                    }
                }
            }
        }
    }
}

/// <summary>
/// Memory for one matrix at a time, aligned to cache lines. It grows to the largest that was asked for.
/// </summary>
internal sealed class MatrixBuffer
{
    private float[] _values = [];
    private int _start;

    /// <summary>
    /// A matrix whose contents are undefined. Its rows are padded, since rows that lie a power of two apart compete for
    /// the same few sets of the cache.
    /// </summary>
    public Matrix Take(int rows, int columns) => Take(rows, columns, Matrix.RoundUp(columns) | Matrix.Block);

    public unsafe Matrix Take(int rows, int columns, int stride)
    {
        int length = checked((rows * stride) + Matrix.Block);
        if (_values.Length < length)
        {
            _values = GC.AllocateArray<float>(length + (length >> 2), pinned: true);
            fixed (float* first = _values)
            {
                _start = (int)(-(long)first & 63) / sizeof(float);
            }
        }

        return new Matrix(_values, _start, rows, columns, stride);
    }
}
