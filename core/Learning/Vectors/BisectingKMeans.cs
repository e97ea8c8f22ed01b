using System.Runtime.CompilerServices;
using Espalier.Learning.Network;

namespace Espalier.Learning.Vectors;

/// <summary>Clusters word vectors into the leaves of a binary tree.</summary>
/// <remarks>
/// Each cluster is split across its principal direction, and the split is improved by 2-means. A word on the wrong side
/// of an early split could never cross back, so k-means over all the leaves follows. Words are weighted by rank^-¾:
/// common words thus get finer classes than rare ones, of which there are many more.
/// </remarks>
internal sealed class BisectingKMeans
{
    private const int PowerIterations = 6;
    private const int SplitIterations = 6;
    private const int LeafIterations = 4;
    private const int ChunkRows = 240;

    private readonly Matrix _points;
    private readonly float[] _weights;
    private readonly int[] _leaves;
    private readonly SeededRandom _random;

    private BisectingKMeans(WordVectors vectors, SeededRandom random)
    {
        int width = Matrix.RoundUp(vectors.Dimensions);
        _points = new Matrix(new float[checked(vectors.Count * width)], 0, vectors.Count, width, width);
        (_weights, _leaves, _random) = (new float[vectors.Count], new int[vectors.Count], random);
        for (int word = 0; word < vectors.Count; word++)
        {
            vectors.CopyTo(word, _points[word]);
            _weights[word] = 1 / MathF.Sqrt((word + 50) * MathF.Sqrt(word + 50));
        }
    }

    /// <summary>Each word's leaf, whose bits are the path from the root.</summary>
    public static int[] Leaves(WordVectors vectors, int depth, SeededRandom random)
    {
        var clustering = new BisectingKMeans(vectors, random);
        clustering.Split([.. Enumerable.Range(0, vectors.Count)], depth);
        for (int iteration = 0; iteration < LeafIterations; iteration++)
        {
            clustering.Reassign(Matrix.RoundUp(1 << depth));
        }

        return clustering._leaves;
    }

    private void Split(int[] words, int depth)
    {
        // Very small classes would say no more than the words themselves do.
        if (depth == 0 || words.Length < 4)
        {
            return;
        }

        float[] middle = Mean(words), direction = PrincipalDirection(words, middle);
        (int[] left, int[] right) = Divide(words, middle, direction);
        for (int iteration = 0; iteration < SplitIterations && left.Length > 0 && right.Length > 0; iteration++)
        {
            (middle, direction) = (Mean(left), Mean(right));
            VectorMath.AddScaled(middle, -1, direction);
            VectorMath.AddScaled(direction, 0.5f, middle);
            (left, right) = Divide(words, middle, direction);
        }

        Array.ForEach(right, word => _leaves[word] |= 1 << (depth - 1));
        Split(left, depth - 1);
        Split(right, depth - 1);
    }

    [MethodImpl(Hot.Path)]
    private (int[] Left, int[] Right) Divide(int[] words, float[] middle, float[] direction)
    {
        (List<int> left, List<int> right, float threshold) = ([], [], VectorMath.Dot(middle, direction));
        foreach (int word in words)
        {
            (VectorMath.Dot(_points[word], direction) > threshold ? right : left).Add(word);
        }

        return ([.. left], [.. right]);
    }

    [MethodImpl(Hot.Path)]
    private float[] Mean(IEnumerable<int> words)
    {
        (float[] sum, float total) = (new float[_points.Columns], 0);
        foreach (int word in words)
        {
            VectorMath.AddScaled(_points[word], _weights[word], sum);
            total += _weights[word];
        }

        VectorMath.Scale(sum, 1 / total);
        return sum;
    }

    /// <summary>
    /// Power iteration on the covariance. The weighted deviations sum to zero, so the points need no centring.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private float[] PrincipalDirection(int[] words, float[] mean)
    {
        float[] direction = [.. mean.Select(_ => _random.Below(256) - 127.5f)];
        for (int iteration = 0; iteration < PowerIterations; iteration++)
        {
            (float[] next, float middle) = (new float[mean.Length], VectorMath.Dot(mean, direction));
            foreach (int word in words)
            {
                VectorMath.AddScaled(
                    _points[word], _weights[word] * (VectorMath.Dot(_points[word], direction) - middle), next);
            }

            VectorMath.Scale(next, 1 / Math.Max(1e-20f, VectorMath.MaxMagnitude(next)));
            direction = next;
        }

        return direction;
    }

    /// <summary>Moves each word x to the leaf with the nearest mean m, which has the largest x·m − ½|m|².</summary>
    [MethodImpl(Hot.Path)]
    private void Reassign(int leaves)
    {
        Matrix means = new MatrixBuffer().Take(leaves, _points.Columns);
        float[] offsets = new float[leaves];
        Array.Fill(offsets, VectorMath.Impossible);
        foreach (IGrouping<int, int> leaf in Enumerable.Range(0, _leaves.Length).GroupBy(word => _leaves[word]))
        {
            Mean(leaf).CopyTo(means[leaf.Key]);
            offsets[leaf.Key] = -0.5f * VectorMath.Dot(means[leaf.Key], means[leaf.Key]);
        }

        Matrix columns = new MatrixBuffer().Take(_points.Columns, leaves);
        means.TransposeTo(columns);
        var buffer = new MatrixBuffer();
        for (int first = 0; first < _leaves.Length; first += ChunkRows)
        {
            Matrix scores = buffer.Take(Math.Min(ChunkRows, _leaves.Length - first), leaves);
            for (int row = 0; row < scores.Rows; row++)
            {
                offsets.CopyTo(scores[row]);
            }

            MatrixProduct.Add(_points.RowRange(first, scores.Rows), columns, scores);
            for (int row = 0; row < scores.Rows; row++)
            {
                _leaves[first + row] = VectorMath.ArgMax(scores[row]);
            }
        }
    }
}
