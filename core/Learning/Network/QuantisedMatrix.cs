using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Espalier.Learning.Network;

/// <summary>A linear layer with 8-bit weights, for parsing. Immutable, and shared by threads.</summary>
/// <remarks>
/// Each output's weights are scaled to ±127. Each row of inputs is scaled to ±63 and shifted by 64, because x86
/// multiplies unsigned by signed bytes and adds each two products in 16 bits, where seven bits cannot overflow. All
/// sums are thus exact integers, and equal on every path.
/// </remarks>
internal sealed unsafe class QuantisedMatrix
{
    private const int MostInput = 63;
    private const int Shift = 64;

    /// <summary>One instruction multiplies this many adjacent inputs into each lane.</summary>
    private const int Group = 4;
    private const int TileRows = 4;

    /// <summary>This many rows of inputs are quantised at a time, on the stack.</summary>
    private const int ChunkRows = 48;

    private readonly int _inputs;
    private readonly int _outputs;

    /// <summary>By block of 16 outputs, then by group of inputs, then by output: a cache line for each group.</summary>
    private readonly sbyte[] _weights;
    private readonly int _start;
    private readonly float[] _scales;
    private readonly float[] _biases;

    /// <summary>What the shift of the inputs adds to each output's sum.</summary>
    private readonly int[] _shifts;

    /// <param name="weights">A row for each output. Both sizes are multiples of <see cref="Matrix.Block"/>.</param>
    /// <param name="biases">One for each output, or none.</param>
    [MethodImpl(Hot.Path)]
    public QuantisedMatrix(Matrix weights, ReadOnlySpan<float> biases)
    {
        (_outputs, _inputs) = (weights.Rows, weights.Columns);
        (_scales, _biases, _shifts) = (new float[_outputs], new float[_outputs], new int[_outputs]);
        biases.CopyTo(_biases);
        _weights = GC.AllocateArray<sbyte>((_outputs * _inputs) + 64, pinned: true);
        _start = (int)(-(long)Unsafe.AsPointer(ref _weights[0]) & 63);
        for (int output = 0; output < _outputs; output++)
        {
            ReadOnlySpan<float> row = weights[output];
            _scales[output] = Math.Max(VectorMath.MaxMagnitude(row), 1e-20f) / sbyte.MaxValue;
            int first = _start + (output / Matrix.Block * Matrix.Block * _inputs) + (output % Matrix.Block * Group);
            for (int input = 0; input < row.Length; input++)
            {
                sbyte weight = (sbyte)MathF.Round(row[input] / _scales[output]);
                _weights[first + (input / Group * Group * Matrix.Block) + (input % Group)] = weight;
                _shifts[output] += Shift * weight;
            }
        }
    }

    /// <summary>The sums of adjacent outputs for one row of inputs, or their weights for one group of inputs.</summary>
    private interface IStrip<TSelf>
        where TSelf : struct, IStrip<TSelf>
    {
        static abstract int Length { get; }

        static abstract TSelf Load(sbyte* weights, nint blockStep);

        void Store(int* target);

        void AddProducts(int inputs, in TSelf weights);
    }

    /// <summary>In each lane, the sum of four products of an input below 128 and a signed weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<int> PortableProducts(Vector256<int> inputs, Vector256<int> weights)
    {
        (Vector256<short> x, Vector256<short> w) = (inputs.AsInt16(), weights.AsInt16());
        Vector256<int> pairs =
            (((x & Vector256.Create((short)0xFF)) * ((w << 8) >> 8)) + ((x >> 8) * (w >> 8))).AsInt32();
        return ((pairs << 16) >> 16) + (pairs >> 16);
    }

    /// <summary>Sets each row of the output to the layer's value for that row of the input.</summary>
    [SkipLocalsInit]
    [MethodImpl(Hot.Path)]
    public void Apply(Matrix input, Matrix output)
    {
        if (input.Columns != _inputs || output.Columns != _outputs || input.Rows != output.Rows)
        {
            throw new ArgumentException("The shapes of the matrices do not match.");
        }

        byte* bytes = stackalloc byte[Math.Min(ChunkRows, input.Rows) * _inputs];
        float* scales = stackalloc float[ChunkRows];
        int wide = Avx512BW.IsSupported ? _outputs / WideStrip.Length * WideStrip.Length : 0;
        for (int first = 0; first < input.Rows; first += ChunkRows)
        {
            Matrix chunk = output.RowRange(first, Math.Min(ChunkRows, input.Rows - first));
            for (int row = 0; row < chunk.Rows; row++)
            {
                scales[row] = Quantise(input[first + row], bytes + (row * _inputs));
            }

            // The integer sums are put where their floats will be.
            fixed (float* sums = chunk.Extent)
            {
                Multiply<WideStrip>(bytes, chunk.Rows, 0, wide, (int*)sums, chunk.Stride);
                Multiply<Strip>(bytes, chunk.Rows, wide, _outputs, (int*)sums, chunk.Stride);
            }

            for (int row = 0; row < chunk.Rows; row++)
            {
                Rescale(chunk[row], scales[row]);
            }
        }
    }

    /// <summary>Returns the value of one step.</summary>
    [MethodImpl(Hot.Path)]
    private static float Quantise(ReadOnlySpan<float> row, byte* bytes)
    {
        float largest = Math.Max(VectorMath.MaxMagnitude(row), 1e-20f);
        var factor = Vector256.Create(MostInput / largest);

        // Adding 2^23 rounds a small float to a whole number, which then stands in its lowest bits.
        var rounding = Vector256.Create((float)((1 << 23) + Shift));
        fixed (float* values = row)
        {
            for (int i = 0; i < row.Length; i += Matrix.Block)
            {
                Vector256<ushort> halves = Vector256.Narrow(
                    Vector256.FusedMultiplyAdd(Vector256.Load(values + i), factor, rounding).AsUInt32(),
                    Vector256.FusedMultiplyAdd(Vector256.Load(values + i + 8), factor, rounding).AsUInt32());
                Vector128.Narrow(halves.GetLower(), halves.GetUpper()).Store(bytes + i);
            }
        }

        return largest / MostInput;
    }

    [MethodImpl(Hot.Path)]
    private static void FourRows<T>(int* inputs, nint groups, sbyte* weights, int* sums, nint sumStep)
        where T : struct, IStrip<T>
    {
        T a = default, b = default, c = default, d = default;
        (nint blockStep, nint third, nint fourth) = (groups * Group * Matrix.Block, 2 * groups, 3 * groups);
        for (int* end = inputs + groups; inputs < end; inputs++, weights += Group * Matrix.Block)
        {
            T strip = T.Load(weights, blockStep);
            a.AddProducts(*inputs, strip);
            b.AddProducts(inputs[groups], strip);
            c.AddProducts(inputs[third], strip);
            d.AddProducts(inputs[fourth], strip);
        }

        a.Store(sums);
        b.Store(sums + sumStep);
        c.Store(sums + (2 * sumStep));
        d.Store(sums + (3 * sumStep));
    }

    [MethodImpl(Hot.Path)]
    private static void OneRow<T>(int* inputs, nint groups, sbyte* weights, int* sums)
        where T : struct, IStrip<T>
    {
        T a = default;
        nint blockStep = groups * Group * Matrix.Block;
        for (int* end = inputs + groups; inputs < end; inputs++, weights += Group * Matrix.Block)
        {
            a.AddProducts(*inputs, T.Load(weights, blockStep));
        }

        a.Store(sums);
    }

    [MethodImpl(Hot.Path)]
    private void Multiply<T>(byte* bytes, int rows, int firstOutput, int endOutput, int* sums, nint sumStep)
        where T : struct, IStrip<T>
    {
        int groups = _inputs / Group;
        fixed (sbyte* all = &_weights[_start])
        {
            for (int output = firstOutput; output < endOutput; output += T.Length)
            {
                sbyte* weights = all + (output * _inputs);
                int row = 0;
                for (; row + TileRows <= rows; row += TileRows)
                {
                    FourRows<T>(
                        (int*)bytes + (row * groups), groups, weights, sums + (row * sumStep) + output, sumStep);
                }

                for (; row < rows; row++)
                {
                    OneRow<T>((int*)bytes + (row * groups), groups, weights, sums + (row * sumStep) + output);
                }
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void Rescale(Span<float> row, float inputScale)
    {
        fixed (float* values = row, scales = _scales, biases = _biases)
        fixed (int* shifts = _shifts)
        {
            for (int i = 0; i < row.Length; i += 8)
            {
                Vector256<float> sum =
                    Vector256.ConvertToSingle(Vector256.Load((int*)values + i) - Vector256.Load(shifts + i));
                Vector256.FusedMultiplyAdd(sum * inputScale, Vector256.Load(scales + i), Vector256.Load(biases + i))
                    .Store(values + i);
            }
        }
    }

    private struct WideStrip : IStrip<WideStrip>
    {
        private Vector512<int> _a, _b, _c, _d;

        public static int Length => 64;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static WideStrip Load(sbyte* weights, nint blockStep) => new()
        {
            _a = Vector512.Load((int*)weights),
            _b = Vector512.Load((int*)(weights + blockStep)),
            _c = Vector512.Load((int*)(weights + (2 * blockStep))),
            _d = Vector512.Load((int*)(weights + (3 * blockStep))),
        };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(int* target)
        {
            _a.Store(target);
            _b.Store(target + 16);
            _c.Store(target + 32);
            _d.Store(target + 48);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProducts(int inputs, in WideStrip weights)
        {
            Vector512<byte> bytes = Vector512.Create(inputs).AsByte();
            _a += Products(bytes, weights._a);
            _b += Products(bytes, weights._b);
            _c += Products(bytes, weights._c);
            _d += Products(bytes, weights._d);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector512<int> Products(Vector512<byte> inputs, Vector512<int> weights) =>
            Avx512BW.MultiplyAddAdjacent(Avx512BW.MultiplyAddAdjacent(inputs, weights.AsSByte()), Vector512<short>.One);
    }

    private struct Strip : IStrip<Strip>
    {
        private Vector256<int> _a, _b;

        public static int Length => Matrix.Block;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Strip Load(sbyte* weights, nint blockStep) =>
            new() { _a = Vector256.Load((int*)weights), _b = Vector256.Load((int*)weights + 8) };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(int* target)
        {
            _a.Store(target);
            _b.Store(target + 8);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProducts(int inputs, in Strip weights)
        {
            var repeated = Vector256.Create(inputs);
            _a += Products(repeated, weights._a);
            _b += Products(repeated, weights._b);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector256<int> Products(Vector256<int> inputs, Vector256<int> weights) => Avx2.IsSupported
            ? Avx2.MultiplyAddAdjacent(
                Avx2.MultiplyAddAdjacent(inputs.AsByte(), weights.AsSByte()), Vector256<short>.One)
            : PortableProducts(inputs, weights);
    }
}
