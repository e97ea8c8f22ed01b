using System.Runtime.Intrinsics;
using Espalier.Learning.Network;

namespace Espalier.Tests.Network;

/// <summary>The kernels against scalar loops. Widths that are not multiples of 64 reach both vector paths.</summary>
public sealed class KernelTests
{
    private readonly SeededRandom _random = new(3);

    public static TheoryData<int, int, int> Shapes { get; } =
        new() { { 1, 16, 16 }, { 5, 48, 80 }, { 6, 128, 64 }, { 13, 144, 176 }, { 51, 304, 128 } };

    [Theory, MemberData(nameof(Shapes))]
    public void EachEntryOfAProductIsOneChainOfFusedMultiplyAdds(int rows, int depth, int columns)
    {
        (Matrix left, Matrix right, Matrix start) =
            (Random(rows, depth), Random(depth, columns), Random(rows, columns));
        Matrix transposed = Random(depth, rows);
        left.TransposeTo(transposed);
        (Matrix plain, Matrix other) = (Random(rows, columns).CopyFrom(start), Random(rows, columns).CopyFrom(start));
        MatrixProduct.Add(left, right, plain);
        MatrixProduct.AddTransposed(transposed, right, other);
        for (int row = 0; row < rows; row++)
        {
            float[] expected =
            [
                .. Enumerable.Range(0, columns).Select(column => Enumerable.Range(0, depth).Aggregate(
                    start[row][column], (sum, i) => MathF.FusedMultiplyAdd(left[row][i], right[i][column], sum))),
            ];
            Assert.Equal(expected, plain[row].ToArray());
            Assert.Equal(expected, other[row].ToArray());
        }
    }

    /// <summary>Whole numbers that fill the 8-bit and the 7-bit range lose nothing by quantising.</summary>
    [Theory, MemberData(nameof(Shapes))]
    public void AQuantisedLayerIsExactOnWholeNumbers(int rows, int inputs, int outputs)
    {
        (Matrix input, Matrix weights) = (Extreme(rows, inputs, 63), Extreme(outputs, inputs, 127));
        (Matrix output, float[] biases) = (Random(rows, outputs), Extreme(1, outputs, 9)[0].ToArray());
        new QuantisedMatrix(weights, biases).Apply(input, output);
        for (int row = 0; row < rows; row++)
        {
            Assert.Equal(
                biases.Select((bias, o) => bias + Enumerable.Range(0, inputs).Sum(i => input[row][i] * weights[o][i])),
                output[row].ToArray());
        }
    }

    [Fact]
    public void AQuantisedLayerIsCloseToTheFloatOne()
    {
        (Matrix input, Matrix weights, Matrix output) = (Random(7, 128), Random(80, 128), Random(7, 80));
        input[3].Clear();
        new QuantisedMatrix(weights, []).Apply(input, output);
        for (int i = 0; i < 7 * 80; i++)
        {
            // The exact values have a standard deviation of 3.8.
            Assert.Equal(VectorMath.Dot(input[i / 80], weights[i % 80]), output[i / 80][i % 80], 0.15f);
        }
    }

    [Fact]
    public void ThePortableProductOfBytesIsExact()
    {
        for (int trial = 0; trial < 200; trial++)
        {
            byte[] inputs = [.. Enumerable.Range(0, 32).Select(_ => (byte)Math.Min(127, _random.Below(200)))];
            sbyte[] weights = [.. inputs.Select(_ => (sbyte)Math.Clamp(_random.Below(500) - 250, -127, 127))];
            int[] sums = [.. inputs.Zip(weights, (x, w) => x * w).Chunk(4).Select(four => four.Sum())];
            Assert.Equal(
                Vector256.Create(sums),
                QuantisedMatrix.PortableProducts(
                    Vector256.Create(inputs).AsInt32(), Vector256.Create(weights).AsInt32()));
        }
    }

    [Fact]
    public void ThePolynomialsAgreeWithTheRuntimesFunctions()
    {
        for (float x = -39; x < 39; x += 0.0371f)
        {
            var lanes = Vector256.Create(x);
            Assert.Equal(1, VectorMath.Exp(lanes)[0] / Math.Exp(x), 1e-5);
            Assert.Equal(Math.Tanh(x), VectorMath.Tanh(lanes)[0], 1e-5);
            Assert.Equal(1 / (1 + Math.Exp(-x)), VectorMath.Sigmoid(lanes)[0], 1e-5);
            Assert.Equal(x, VectorMath.Log(Math.Exp(x)), 1e-9);
        }

        Assert.Equal(1, VectorMath.Tanh(Vector256.Create(float.MaxValue))[0]);
        Assert.Equal(-1, VectorMath.Tanh(Vector256.Create(float.MinValue))[0]);
    }

    [Fact]
    public void MismatchedShapesAreRefusedBeforeAnyMemoryIsTouched()
    {
        Assert.Throws<ArgumentException>(() => MatrixProduct.Add(Random(2, 16), Random(32, 16), Random(2, 16)));
        Assert.Throws<ArgumentException>(
            () => new QuantisedMatrix(Random(16, 16), []).Apply(Random(2, 32), Random(2, 16)));
    }

    private Matrix Random(int rows, int columns) => Filled(rows, columns, _ => (_random.Below(20_001) / 10_000f) - 1);

    private Matrix Extreme(int rows, int columns, int most) =>
        Filled(
            rows, columns, column => column < 2 ? most : Math.Clamp(_random.Below(4 * most) - (2 * most), -most, most));

    private static Matrix Filled(int rows, int columns, Func<int, float> value)
    {
        Matrix matrix = new MatrixBuffer().Take(rows, columns);
        for (int i = 0; i < rows * columns; i++)
        {
            matrix[i / columns][i % columns] = value(i % columns);
        }

        return matrix;
    }
}
