using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// The probability of each candidate head over all trees that the candidates make, by the matrix-tree theorem (Koo et
/// al. 2007). Unlike a word's own margin, it sees rivals that need several words to move at once.
/// </summary>
/// <remarks>
/// <para>
/// With the Laplacian <c>L[d,d]</c> = the sum of the weights into d, <c>L[d,h] = -w(h,d)</c>, and G its inverse:
/// <c>P(h,d) = w(h,d) * (G[d,d] - G[h,d])</c>, where the root's row of G is zero.
/// </para>
/// <para>
/// <c>SpanningTreeMarginals</c> takes any scores, at O(n^3) logarithms. This must cost a fraction of a parse, and can:
/// the weights are bounded, so plain doubles do, and a word with one candidate is merged into its head, which leaves a
/// matrix over the undecided words alone.
/// </para>
/// </remarks>
internal sealed class CandidateMarginals(bool singleRoot)
{
    /// <summary>With more undecided words, the cubic time would dominate, and each word is normalised alone.</summary>
    private const int MostUndecided = 256;

    /// <summary>In place of a ban on a second root, every arc from the root has this much of its weight.</summary>
    private const double RootFactor = 1e-4;

    private const int Root = -1, Unknown = -2;

    /// <summary>For each word, the row of the nearest undecided word at or above it, or <see cref="Root"/>.</summary>
    private int[] _rows = [];
    private double[] _matrix = [];
    private int _stride;

    /// <summary>Turns each <see cref="HeadCandidate.Probability"/> from a weight into a probability.</summary>
    [MethodImpl(Hot.Path)]
    public void Compute(HeadCandidates candidates)
    {
        int size = NumberRows(candidates);
        bool isInverted = size <= MostUndecided && Invert(candidates, size);
        for (int word = 1; word <= candidates.Words; word++)
        {
            Span<HeadCandidate> heads = candidates[word];
            (int row, double total) = (_rows[word], 0);
            foreach (ref HeadCandidate head in heads)
            {
                if (isInverted && heads.Length > 1)
                {
                    double own = _matrix[(row * _stride) + row];
                    double other = _rows[head.Head] == Root ? 0 : _matrix[(_rows[head.Head] * _stride) + row];
                    head.Probability = Math.Max(0, WeightOf(head) * (own - other));
                }

                total += head.Probability;
            }

            foreach (ref HeadCandidate head in heads)
            {
                head.Probability = total > 0 && double.IsFinite(total) ? head.Probability / total : 1.0 / heads.Length;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WeightOf(in HeadCandidate head) =>
        head.Probability * (singleRoot && head.Head == 0 ? RootFactor : 1);

    [MethodImpl(Hot.Path)]
    private int NumberRows(HeadCandidates candidates)
    {
        Span<int> rows = Buffers.Take(ref _rows, candidates.Words + 1);
        int size = 0;
        rows[0] = Root;
        for (int word = 1; word < rows.Length; word++)
        {
            rows[word] = candidates[word].Length > 1 ? size++ : Unknown;
        }

        for (int word = 1; word < rows.Length; word++)
        {
            int above = word;
            while (rows[above] == Unknown)
            {
                above = candidates[above][0].Head;
            }

            rows[word] = rows[above];
        }

        return size;
    }

    /// <summary>
    /// Gauss-Jordan elimination in place. The Laplacian is diagonally dominant, so it needs no pivoting. Returns false
    /// if rounding has used up a pivot.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private bool Invert(HeadCandidates candidates, int size)
    {
        int stride = _stride = (size + 3) & ~3;
        Span<double> matrix = Buffers.Take(ref _matrix, size * stride);
        matrix.Clear();
        for (int word = 1; word <= candidates.Words; word++)
        {
            foreach (ref HeadCandidate head in candidates[word].Length > 1 ? candidates[word] : [])
            {
                // A head that hangs below the word for certain closes a cycle, and is in no tree.
                (int row, int column) = (_rows[word], _rows[head.Head]);
                matrix[(row * stride) + row] += column == row ? 0 : WeightOf(head);
                if (column != Root && column != row)
                {
                    matrix[(row * stride) + column] -= WeightOf(head);
                }
            }
        }

        for (int pivot = 0; pivot < size; pivot++)
        {
            Span<double> pivotRow = matrix.Slice(pivot * stride, stride);
            if (!(pivotRow[pivot] > 0))
            {
                return false;
            }

            double reciprocal = 1 / pivotRow[pivot];
            pivotRow[pivot] = 1;
            Span<Vector256<double>> from = MemoryMarshal.Cast<double, Vector256<double>>(pivotRow);
            foreach (ref Vector256<double> lanes in from)
            {
                lanes *= reciprocal;
            }

            for (int row = 0; row < size; row++)
            {
                double factor = matrix[(row * stride) + pivot];
                if (row != pivot && factor != 0)
                {
                    matrix[(row * stride) + pivot] = 0;
                    Span<Vector256<double>> to =
                        MemoryMarshal.Cast<double, Vector256<double>>(matrix.Slice(row * stride, stride));
                    for (int block = 0; block < to.Length; block++)
                    {
                        to[block] -= from[block] * factor;
                    }
                }
            }
        }

        return true;
    }
}
