using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Espalier.Learning.Network;

/// <summary>The product of float matrices, with the same bits on every machine.</summary>
/// <remarks>
/// Each entry of the result is one chain of fused multiply-adds, in the order of the inner index. The lanes of a vector
/// hold different entries, never parts of one sum, so neither the vector width nor the tiling can change a bit.
/// </remarks>
internal static unsafe class MatrixProduct
{
    /// <summary>Six rows of a strip are 24 of AVX-512's 32 registers, or 12 of AVX2's 16.</summary>
    private const int TileRows = 6;

    /// <summary>This many rows of a wide strip of the right operand stay in the first-level cache.</summary>
    private const int PanelDepth = 128;

    /// <summary>Adjacent entries of one row, held in registers.</summary>
    private interface IStrip<TSelf>
        where TSelf : struct, IStrip<TSelf>
    {
        static abstract int Length { get; }

        static abstract TSelf Load(float* source);

        void Store(float* target);

        void AddProduct(float factor, in TSelf other);
    }

    /// <summary>Adds <c>left × right</c> to the sum, whose width is a multiple of <see cref="Matrix.Block"/>.</summary>
    public static void Add(Matrix left, Matrix right, Matrix sum) =>
        Add(left, (left.Rows, left.Stride), (left.Columns, 1), right, sum);

    /// <summary>The same, with the left operand transposed.</summary>
    public static void AddTransposed(Matrix left, Matrix right, Matrix sum) =>
        Add(left, (left.Columns, 1), (left.Rows, left.Stride), right, sum);

    private static void Add(
        Matrix left, (int Count, int Step) outer, (int Count, int Step) inner, Matrix right, Matrix sum)
    {
        if (outer.Count != sum.Rows || inner.Count != right.Rows || right.Columns != sum.Columns
            || sum.Columns % Matrix.Block != 0)
        {
            throw new ArgumentException("The shapes of the matrices do not match.");
        }

        int wide = Vector512.IsHardwareAccelerated ? sum.Columns / WideStrip.Length * WideStrip.Length : 0;
        int rest = sum.Columns - wide;
        fixed (float* first = left.Extent)
        {
            if (wide > 0)
            {
                Add<WideStrip>(first, outer.Step, inner.Step, right.ColumnRange(0, wide), sum.ColumnRange(0, wide));
            }

            if (rest > 0)
            {
                Add<Strip>(first, outer.Step, inner.Step, right.ColumnRange(wide, rest), sum.ColumnRange(wide, rest));
            }
        }
    }

    [SkipLocalsInit]
    [MethodImpl(Hot.Path)]
    private static void Add<T>(float* left, nint rowStep, nint innerStep, Matrix right, Matrix sum)
        where T : struct, IStrip<T>
    {
        float* memory = stackalloc float[(PanelDepth * T.Length) + Matrix.Block];
        float* copy = (float*)(((nint)memory + 63) & ~63);
        fixed (float* rightStart = right.Extent, sumStart = sum.Extent)
        {
            for (int inner = 0; inner < right.Rows; inner += PanelDepth)
            {
                int depth = Math.Min(PanelDepth, right.Rows - inner);
                for (int column = 0; column < sum.Columns; column += T.Length)
                {
                    float* panel = rightStart + ((nint)inner * right.Stride) + column;
                    nint panelStep = right.Stride;

                    // A panel that several tiles read is worth making contiguous.
                    if (sum.Rows > 2 * TileRows)
                    {
                        for (int i = 0; i < depth; i++)
                        {
                            T.Load(panel + (i * panelStep)).Store(copy + (i * T.Length));
                        }

                        panel = copy;
                        panelStep = T.Length;
                    }

                    for (int row = 0, rows; row < sum.Rows; row += rows)
                    {
                        float* factors = left + (row * rowStep) + (inner * innerStep);
                        float* target = sumStart + ((nint)row * sum.Stride) + column;
                        rows = sum.Rows - row >= TileRows ? TileRows : Math.Min(2, sum.Rows - row);
                        if (rows == TileRows)
                        {
                            SixRows<T>(factors, rowStep, innerStep, panel, panelStep, depth, target, sum.Stride);
                        }
                        else
                        {
                            // A last single row is computed twice over, in the time that one would take.
                            (nint nextFactor, nint nextTarget) = rows == 2 ? (rowStep, sum.Stride) : (0, 0);
                            TwoRows<T>(factors, nextFactor, innerStep, panel, panelStep, depth, target, nextTarget);
                        }
                    }
                }
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private static void SixRows<T>(
        float* left, nint rowStep, nint innerStep, float* panel, nint panelStep, int depth, float* sum, nint sumStep)
        where T : struct, IStrip<T>
    {
        T a = T.Load(sum), b = T.Load(sum + sumStep), c = T.Load(sum + (2 * sumStep));
        T d = T.Load(sum + (3 * sumStep)), e = T.Load(sum + (4 * sumStep)), f = T.Load(sum + (5 * sumStep));
        float* lower = left + (3 * rowStep);
        for (nint twice = 2 * rowStep; depth > 0; depth--, left += innerStep, lower += innerStep, panel += panelStep)
        {
            T strip = T.Load(panel);
            a.AddProduct(*left, strip);
            b.AddProduct(left[rowStep], strip);
            c.AddProduct(left[twice], strip);
            d.AddProduct(*lower, strip);
            e.AddProduct(lower[rowStep], strip);
            f.AddProduct(lower[twice], strip);
        }

        a.Store(sum);
        b.Store(sum + sumStep);
        c.Store(sum + (2 * sumStep));
        d.Store(sum + (3 * sumStep));
        e.Store(sum + (4 * sumStep));
        f.Store(sum + (5 * sumStep));
    }

    [MethodImpl(Hot.Path)]
    private static void TwoRows<T>(
        float* left, nint rowStep, nint innerStep, float* panel, nint panelStep, int depth, float* sum, nint sumStep)
        where T : struct, IStrip<T>
    {
        T a = T.Load(sum), b = T.Load(sum + sumStep);
        for (; depth > 0; depth--, left += innerStep, panel += panelStep)
        {
            T strip = T.Load(panel);
            a.AddProduct(*left, strip);
            b.AddProduct(left[rowStep], strip);
        }

        a.Store(sum);
        b.Store(sum + sumStep);
    }

    private struct WideStrip : IStrip<WideStrip>
    {
        private Vector512<float> _a, _b, _c, _d;

        public static int Length => 64;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static WideStrip Load(float* source) => new()
        {
            _a = Vector512.Load(source),
            _b = Vector512.Load(source + 16),
            _c = Vector512.Load(source + 32),
            _d = Vector512.Load(source + 48),
        };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* target)
        {
            _a.Store(target);
            _b.Store(target + 16);
            _c.Store(target + 32);
            _d.Store(target + 48);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProduct(float factor, in WideStrip other)
        {
            var factors = Vector512.Create(factor);
            _a = Vector512.FusedMultiplyAdd(factors, other._a, _a);
            _b = Vector512.FusedMultiplyAdd(factors, other._b, _b);
            _c = Vector512.FusedMultiplyAdd(factors, other._c, _c);
            _d = Vector512.FusedMultiplyAdd(factors, other._d, _d);
        }
    }

    /// <summary>AVX2 where there is such. Elsewhere the runtime makes it of shorter vectors, or of scalars.</summary>
    private struct Strip : IStrip<Strip>
    {
        private Vector256<float> _a, _b;

        public static int Length => Matrix.Block;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Strip Load(float* source) =>
            new() { _a = Vector256.Load(source), _b = Vector256.Load(source + 8) };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* target)
        {
            _a.Store(target);
            _b.Store(target + 8);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProduct(float factor, in Strip other)
        {
            var factors = Vector256.Create(factor);
            _a = Vector256.FusedMultiplyAdd(factors, other._a, _a);
            _b = Vector256.FusedMultiplyAdd(factors, other._b, _b);
        }
    }
}
