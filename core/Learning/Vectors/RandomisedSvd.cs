using System.Runtime.CompilerServices;
using Espalier.Learning.Network;

namespace Espalier.Learning.Vectors;

/// <summary>A matrix in compressed sparse rows. Its width is a multiple of <see cref="Matrix.Block"/>.</summary>
internal sealed record SparseMatrix(int Width, int[] RowStarts, ushort[] Columns, float[] Values)
{
    public int Rows => RowStarts.Length - 1;
}

/// <summary>The leading part of a singular value decomposition A ≈ UΣVᵀ (Halko, Martinsson and Tropp 2011).</summary>
/// <remarks>
/// A random basis Q, repeatedly multiplied by AᵀA and orthonormalised, comes to span the leading columns of V. The
/// eigenvectors E of the small matrix (AQ)ᵀ(AQ) then give UΣ = AQE, and its eigenvalues are Σ². Each iteration takes
/// time in proportion to the entries of A times the size of the basis.
/// </remarks>
internal static class RandomisedSvd
{
    /// <summary>The basis has this many vectors beyond those wanted, which the last wanted ones converge by.</summary>
    private const int Oversampling = 32;
    private const int Iterations = 4;
    private const int JacobiSweeps = 12;

    /// <summary>Returns UΣ and Σ, the largest first. The rank is a multiple of <see cref="Matrix.Block"/>.</summary>
    public static (Matrix Rows, float[] SingularValues) Reduce(SparseMatrix matrix, int rank, SeededRandom random)
    {
        int size = rank + Oversampling;
        Matrix basis = New(matrix.Width, size), rows = New(matrix.Rows, size), vectors = New(size, matrix.Width);
        for (int column = 0; column < basis.Rows; column++)
        {
            foreach (ref float value in basis[column])
            {
                value = (random.Below(1 << 16) - (1 << 15)) / 32768f;
            }
        }

        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            Multiply(matrix, basis, rows.Clear(), transposed: false);
            Multiply(matrix, basis.Clear(), rows, transposed: true);
            basis.TransposeTo(vectors);
            Orthonormalise(vectors);
            vectors.TransposeTo(basis);
        }

        Multiply(matrix, basis, rows.Clear(), transposed: false);
        Matrix gram = New(size, size), reduced = New(matrix.Rows, rank);
        MatrixProduct.AddTransposed(rows, rows, gram);
        (Matrix eigenvectors, double[] eigenvalues) = Diagonalise(gram);
        MatrixProduct.Add(rows, eigenvectors.ColumnRange(0, rank), reduced);
        return (reduced, [.. eigenvalues.Take(rank).Select(value => (float)Math.Sqrt(Math.Max(0, value)))]);
    }

    private static Matrix New(int rows, int columns) => new MatrixBuffer().Take(rows, columns, columns);

    /// <summary>
    /// Adds A times <paramref name="byColumn"/> to <paramref name="byRow"/>, or Aᵀ times the latter to the former.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private static void Multiply(SparseMatrix matrix, Matrix byColumn, Matrix byRow, bool transposed)
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int entry = matrix.RowStarts[row]; entry < matrix.RowStarts[row + 1]; entry++)
            {
                Span<float> column = byColumn[matrix.Columns[entry]];
                VectorMath.AddScaled(
                    transposed ? byRow[row] : column, matrix.Values[entry], transposed ? column : byRow[row]);
            }
        }
    }

    /// <summary>Gram-Schmidt, twice over for accuracy. A row that the earlier ones already span becomes zero.</summary>
    private static void Orthonormalise(Matrix vectors)
    {
        for (int row = 0; row < vectors.Rows; row++)
        {
            Span<float> vector = vectors[row];
            float before = VectorMath.Dot(vector, vector);
            for (int step = 0; step < 2 * row; step++)
            {
                VectorMath.AddScaled(vectors[step % row], -VectorMath.Dot(vector, vectors[step % row]), vector);
            }

            float after = VectorMath.Dot(vector, vector);
            VectorMath.Scale(vector, after > 1e-10f * before ? 1 / MathF.Sqrt(after) : 0);
        }
    }

    /// <summary>
    /// Jacobi's method for a symmetric matrix. Returns the eigenvectors as columns, the largest first.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private static (Matrix Vectors, double[] Values) Diagonalise(Matrix symmetric)
    {
        int size = symmetric.Rows;
        double[][] a = new double[size][], vectors = new double[size][];
        for (int row = 0; row < size; row++)
        {
            a[row] = Array.ConvertAll(symmetric[row].ToArray(), value => (double)value);
            vectors[row] = new double[size];
            vectors[row][row] = 1;
        }

        for (int sweep = 0; sweep < JacobiSweeps; sweep++)
        {
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    if (Math.Abs(a[p][q]) > 1e-12 * (Math.Abs(a[p][p]) + Math.Abs(a[q][q])))
                    {
                        Annul(a, vectors, p, q);
                    }
                }
            }
        }

        int[] order = [.. Enumerable.Range(0, size).OrderByDescending(i => a[i][i])];
        Matrix columns = New(size, size);
        for (int i = 0; i < size * size; i++)
        {
            columns[i / size][i % size] = (float)vectors[order[i % size]][i / size];
        }

        return (columns, Array.ConvertAll(order, i => a[i][i]));
    }

    /// <summary>Rotates the plane of p and q so that their entry becomes zero.</summary>
    [MethodImpl(Hot.Path)]
    private static void Annul(double[][] a, double[][] vectors, int p, int q)
    {
        double theta = (a[q][q] - a[p][p]) / (2 * a[p][q]);
        double tangent = Math.CopySign(1, theta) / (Math.Abs(theta) + Math.Sqrt((theta * theta) + 1));
        double cosine = 1 / Math.Sqrt((tangent * tangent) + 1), sine = tangent * cosine;
        void Rotate(ref double x, ref double y) => (x, y) = ((cosine * x) - (sine * y), (sine * x) + (cosine * y));
        foreach (double[] row in a)
        {
            Rotate(ref row[p], ref row[q]);
        }

        for (int i = 0; i < a.Length; i++)
        {
            Rotate(ref a[p][i], ref a[q][i]);
            Rotate(ref vectors[p][i], ref vectors[q][i]);
        }
    }
}
