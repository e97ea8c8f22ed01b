using System.Runtime.CompilerServices;
using Espalier.Learning.Network;

namespace Espalier.Learning.Vectors;

/// <summary>
/// Word vectors from context counts: positive pointwise mutual information (PPMI), reduced by a singular value
/// decomposition. The smoothing of contexts and the root of the singular values follow Levy, Goldberg and Dagan (2015).
/// </summary>
internal static class CountVectors
{
    public const int Dimensions = 96;

    /// <summary>What a context two words away counts, beside a neighbour.</summary>
    private const float FarWeight = 0.6f;

    public static WordVectors Build(ContextCounts counts, int seed)
    {
        (Matrix reduced, float[] singularValues) = RandomisedSvd.Reduce(Ppmi(counts), Dimensions, new(seed));

        // The rows come as UΣ. Dimensions beyond the matrix's rank hold only rounding errors.
        float least = 1e-3f * singularValues[0];
        float[] factors = [.. singularValues.Select(value => value > least ? 1 / MathF.Sqrt(value) : 0)];
        sbyte[] values = new sbyte[counts.Words.Length * Dimensions];
        for (int row = 0; row < reduced.Rows; row++)
        {
            VectorMath.Multiply(reduced[row], factors, reduced[row]);
            WordVectors.Quantise(reduced[row], values.AsSpan(row * Dimensions, Dimensions));
        }

        return new WordVectors(counts.Words, Dimensions, values);
    }

    /// <summary>
    /// max(0, ln(P(context | word) / P′(context))) with P′ ∝ count^¾. Each row is scaled to unit length.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public static SparseMatrix Ppmi(ContextCounts counts)
    {
        (long[] rowTotals, long[] columnTotals) = counts.Totals();
        double[] smoothed = [.. columnTotals.Select(total => Math.Sqrt(total * Math.Sqrt(total)))];
        double all = smoothed.Aggregate((sum, next) => sum + next);
        ReadOnlySpan<ulong> cells = counts.Cells();
        var matrix = new SparseMatrix(
            ContextCounts.Columns, new int[rowTotals.Length + 1], new ushort[cells.Length], new float[cells.Length]);
        for (int row = 0, next = 0, kept = 0; row < rowTotals.Length; matrix.RowStarts[++row] = kept)
        {
            float square = 0;
            for (; next < cells.Length && ContextCounts.RowOf(cells[next]) == row; next++)
            {
                int column = ContextCounts.ColumnOf(cells[next]);
                double ratio = ContextCounts.CountOf(cells[next]) * all / (rowTotals[row] * smoothed[column]);
                if (ratio > 1)
                {
                    float value = (float)VectorMath.Log(ratio) * (ContextCounts.IsFar(column) ? FarWeight : 1);
                    (matrix.Columns[kept], matrix.Values[kept++]) = ((ushort)column, value);
                    square += value * value;
                }
            }

            foreach (ref float value in matrix.Values.AsSpan(matrix.RowStarts[row]..kept))
            {
                value /= MathF.Sqrt(square);
            }
        }

        return matrix;
    }
}
