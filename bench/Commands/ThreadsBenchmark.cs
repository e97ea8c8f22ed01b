using System.CommandLine;
using System.Security.Cryptography;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Training or parsing on two threads against one. Two cores may share a cache, or a physical core, with each other or
/// with other tenants. So each round also times two separate one-thread processes at once, which never wait for each
/// other: their speed-up is what the machine gives this work.
/// </summary>
internal sealed class ThreadsBenchmark : Benchmark
{
    private const string SpeedUp = "x 1 thread";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _input;
    private readonly Option<FileInfo> _model;
    private readonly Option<FileInfo> _baseline;
    private readonly Argument<string[]> _options;

    public ThreadsBenchmark()
        : base("threads", "Speed on two threads against one, beside that of two separate processes.", runs: 5)
    {
        _espalier = EspalierArgument();
        _input = FileArgument("INPUT", "The training file or, with --model, the corpus to parse. It is not repeated.");
        _model = FileOption("--model", "Parse with this model, instead of training one.");
        _baseline = FileOption("--baseline", "An earlier release, to run on one thread and on two as well.");
        _options = TrainingOptions();
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo input = line.GetRequiredValue(_input);
        FileInfo? model = line.GetValue(_model);
        string[] command = model is null
            ? ["train", input.FullName, .. line.GetValue(_options) ?? [], "--model"]
            : ["parse", input.FullName, "--model", model.FullName, "--output"];
        table.Title = $"{(model is null ? "Training on" : "Parsing")} {input.Name}, whole process";
        var current = new Workload(line.GetRequiredValue(_espalier), command, scratch);
        Workload? baseline = line.GetValue(_baseline) is { } file ? new(file, command, scratch) : null;
        for (int run = 0; run < runs; run++)
        {
            ProcessCost one = CompareThreads(current, "", table);
            Task<ProcessCost> left = Task.Run(() => current.Run(1, "left"));
            ProcessCost[] pair = [current.Run(1, "right"), left.GetAwaiter().GetResult()];
            Array.ForEach(pair, cost => table.Add("2 processes", cost));
            table.Add("2 processes", SpeedUp, pair.Sum(cost => one.WallSeconds / cost.WallSeconds));
            if (baseline is not null)
            {
                CompareThreads(baseline, "baseline: ", table);
            }
        }
    }

    /// <summary>Returns the cost on one thread.</summary>
    private static ProcessCost CompareThreads(Workload workload, string prefix, ResultTable table)
    {
        ProcessCost one = workload.Run(1, "one");
        ProcessCost two = workload.Run(2, "two");
        table.Add(prefix + "1 thread", one);
        table.Add(prefix + "2 threads", two);
        table.Add(prefix + "2 threads", SpeedUp, one.WallSeconds / two.WallSeconds);
        return one;
    }

    /// <summary>A command that ends in the option for its output, which must be the same bytes in every run.</summary>
    private sealed class Workload(FileInfo espalier, string[] command, string scratch)
    {
        private byte[]? _digest;

        public ProcessCost Run(int threads, string name)
        {
            string output = Path.Combine(scratch, name);
            ProcessCost cost =
                ProcessRunner.Run(espalier, [.. command, output, "--threads", Text(threads), "--quiet"]).Cost;
            byte[] digest = SHA256.HashData(File.ReadAllBytes(output));
            File.Delete(output);
            return digest.AsSpan().SequenceEqual(_digest ??= digest)
                ? cost
                : throw new EspalierException("the outputs differ");
        }
    }
}
