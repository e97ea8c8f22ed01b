using System.CommandLine;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Training on two threads against one. Two cores may share a cache, or a physical core, with each other or with other
/// tenants. So each round also times two separate one-thread trainings at once, which never wait for each other: their
/// speed-up is what the machine gives this work.
/// </summary>
internal sealed class ThreadsBenchmark : Benchmark
{
    private const string SpeedUp = "x 1 thread";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _treebank;
    private readonly Argument<string[]> _options;

    public ThreadsBenchmark()
        : base("threads", "Training speed on two threads against one, beside that of two separate processes.", runs: 5)
    {
        _espalier = EspalierArgument();
        _treebank = FileArgument("TREEBANK", "The training file.");
        _options = TrainingOptions();
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo treebank = line.GetRequiredValue(_treebank);
        table.Title = $"Training on {treebank.Name}, whole process";
        byte[]? first = null;

        ProcessCost Train(int threads, string name)
        {
            string model = Path.Combine(scratch, name);
            ProcessCost cost = ProcessRunner.Run(
                line.GetRequiredValue(_espalier),
                [
                    "train", treebank.FullName, "--model", model, "--threads", Text(threads), "--quiet",
                    .. line.GetValue(_options) ?? [],
                ]).Cost;
            byte[] bytes = File.ReadAllBytes(model);
            File.Delete(model);
            return bytes.AsSpan().SequenceEqual(first ??= bytes)
                ? cost
                : throw new EspalierException("the models differ");
        }

        for (int run = 0; run < runs; run++)
        {
            ProcessCost one = Train(1, "one");
            ProcessCost two = Train(2, "two");
            Task<ProcessCost> left = Task.Run(() => Train(1, "left"));
            ProcessCost[] pair = [Train(1, "right"), left.GetAwaiter().GetResult()];
            table.Add("1 thread", one);
            table.Add("2 threads", two);
            table.Add("2 threads", SpeedUp, one.WallSeconds / two.WallSeconds);
            Array.ForEach(pair, cost => table.Add("2 processes", cost));
            table.Add("2 processes", SpeedUp, pair.Sum(cost => one.WallSeconds / cost.WallSeconds));
        }
    }
}
