using System.CommandLine;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Espalier.Bench.Measuring;
using Espalier.Learning.Network;
using Espalier.Parsers.Biaffine;

namespace Espalier.Bench.Commands;

/// <summary>
/// The network's kernels against the core's peak: independent chains of the same instructions, in registers. The whole
/// network is credited only with the multiply-adds of its layers, though its time includes everything else.
/// </summary>
internal sealed class KernelsBenchmark()
    : Benchmark("kernels", "The share of the core's peak that the network's kernels reach. Needs AVX-512.", runs: 5)
{
    private const int SentenceTokens = 21;
    private const int PeakSteps = 1_000_000;

    private readonly SeededRandom _random = new(1);

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        if (!Avx512BW.IsSupported)
        {
            throw new EspalierException("the peak is measured with AVX-512, which this machine lacks");
        }

        var shape = new BiaffineShape(2, 128, (Embeddings: 20_000, CoarseTags: 17, Tags: 300, Labels: 50), null);
        var floats = new TrainableWeights(shape.Layout);
        shape.Layout.Randomise(floats.Parameters, _random);
        floats.Refresh();
        var bytes = QuantisedWeights.Of(shape.Layout, ParameterLayout.Store(floats.Parameters));
        (var network, BiLstmShape lstm) = (new BiaffineNetwork(shape, dropout: 25), shape.Encoder.Layers[1]);
        static double Size(params IEnumerable<LinearLayer> layers) => layers.Sum(layer => layer.Inputs * layer.Outputs);
        double encoding = Size(shape.Layout.Layers.Except([shape.CoarseTags, shape.Tags, shape.Labels]));
        table.Title = "Multiply-adds on one core, in sentences of 20 words";
        for (int run = 0; run < runs; run++)
        {
            double peak = 0;
            void Add(string row, double multiplyAdds, Action work, bool isPeak = false)
            {
                double rate = multiplyAdds / SecondsFor(work);
                peak = isPeak ? rate : peak;
                table.Add(row, "billions/s", rate / 1e9, decimals: 0);
                table.Add(row, "% of peak", 100 * rate / peak, decimals: 0);
            }

            void AddLayer(string row, NetworkWeights weights, LinearLayer layer, int tokens)
            {
                (Matrix input, Matrix output) = (Filled(tokens, layer.Inputs), Filled(tokens, layer.Outputs));
                Add(row, tokens * Size(layer), () => weights.Apply(layer, input, output));
            }

            (Batch one, Batch many) = (Sentences(1), Sentences(17));
            Target[] targets =
                [.. Enumerable.Range(0, many.Tokens).Select(i => new Target(0, i % 50, i % 17, i % 300))];
            Add("float peak", PeakSteps * 10.0 * 16, () => FloatPeak(0.5f), isPeak: true);
            AddLayer("float input layer, 17 sentences", floats, lstm.Input, many.Tokens);
            AddLayer("float recurrent step, 17 sentences", floats, lstm.Recurrent[0], many.Sequences);
            Add(
                "float network, forward and backward",
                3 * many.Tokens * Size(shape.Layout.Layers),
                () => network.Learn(floats, many, targets, 1, _random));
            Add("8-bit peak", PeakSteps * 6.0 * 64, () => BytePeak(3), isPeak: true);
            AddLayer("8-bit input layer, 1 sentence", bytes, lstm.Input, one.Tokens);
            AddLayer("8-bit recurrent step, 1 sentence", bytes, lstm.Recurrent[0], one.Sequences);
            Add("8-bit network, 1 sentence", one.Tokens * encoding, () => network.Encode(bytes, one));
            Add("8-bit network, 17 sentences", many.Tokens * encoding, () => network.Encode(bytes, many));
        }
    }

    private static double SecondsFor(Action work)
    {
        work();
        (long start, int count) = (Stopwatch.GetTimestamp(), 0);
        for (; Stopwatch.GetElapsedTime(start).TotalSeconds < 0.2; count++)
        {
            work();
        }

        return Stopwatch.GetElapsedTime(start).TotalSeconds / count;
    }

    [MethodImpl(Hot.Path)]
    private static Vector512<float> FloatPeak(float seed)
    {
        Vector512<float> x = Vector512.Create(seed), a = x + x, b = a + x, c = b + x, d = c + x, e = d + x;
        Vector512<float> f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (int step = 0; step < PeakSteps; step++)
        {
            (a, b, c, d, e, f, g, h, i, j) =
                (Next(a), Next(b), Next(c), Next(d), Next(e), Next(f), Next(g), Next(h), Next(i), Next(j));
        }

        return a + b + c + d + e + f + g + h + i + j;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<float> Next(Vector512<float> sum) =>
            Vector512.FusedMultiplyAdd(sum, Vector512.Create(0.5f), Vector512<float>.One);
    }

    /// <summary>The kernel's two multiplications. Its addition runs on other units, so it is left out.</summary>
    [MethodImpl(Hot.Path)]
    private static Vector512<int> BytePeak(int seed)
    {
        Vector512<int> x = Vector512.Create(seed), a = x + x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
        Vector512<int> g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int step = 0; step < PeakSteps / 2; step++)
        {
            (a, b, c, d, e, f) = (Next(a, x), Next(b, x), Next(c, x), Next(d, x), Next(e, x), Next(f, x));
            (g, h, i, j, k, l) = (Next(g, x), Next(h, x), Next(i, x), Next(j, x), Next(k, x), Next(l, x));
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector512<int> Next(Vector512<int> y, Vector512<int> x) =>
            Avx512BW.MultiplyAddAdjacent(Avx512BW.MultiplyAddAdjacent(y.AsByte(), x.AsSByte()), x.AsInt16());
    }

    private Matrix Filled(int rows, int columns)
    {
        Matrix matrix = new MatrixBuffer().Take(rows, columns);
        foreach (ref float value in matrix.Extent)
        {
            value = (_random.Below(200) - 100) / 100f;
        }

        return matrix;
    }

    private Batch Sentences(int count)
    {
        var batch = new Batch();
        for (int token = 1; token <= count * SentenceTokens; token++)
        {
            for (int feature = 0; feature < 14; feature++)
            {
                batch.AddEmbedding(_random.Below(20_000));
            }

            batch.EndToken(-1);
            if (token % SentenceTokens == 0)
            {
                batch.EndSequence();
            }
        }

        return batch;
    }
}
