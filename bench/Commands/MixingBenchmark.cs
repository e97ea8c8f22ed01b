using System.CommandLine;
using Espalier.Bench.Measuring;
using Espalier.Training;

namespace Espalier.Bench.Commands;

/// <summary>The inputs of the cost model in <c>docs/scaling.md</c>. It runs in this process, with no store.</summary>
internal sealed class MixingBenchmark : Benchmark
{
    private const int Epochs = 2;
    private static readonly int[] ShardCounts = [4, 16, 64, 256];

    private readonly Argument<FileInfo> _treebank;

    public MixingBenchmark()
        : base("mixing", "Time and bytes of one round of training, as the shards grow.", runs: 1) =>
        _treebank = FileArgument("TREEBANK", "The training file.");

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo treebank = line.GetRequiredValue(_treebank);
        table.Title = $"Round {Epochs} on {treebank.Name}, mixing once an epoch";
        foreach (int shards in Enumerable.Repeat(ShardCounts, runs).SelectMany(counts => counts))
        {
            var tasks = new List<(TrainingTask Task, TrainingResult Result, TimeSpan Time)>();
            LocalTrainer.Train(
                new TrainingOptions { Shards = shards, Epochs = Epochs, MixEvery = int.MaxValue },
                [treebank.FullName],
                onTask: (task, result, time) => tasks.Add((task, result, time)));
            var round = tasks.Where(done => done.Task is { Stage: 0, Round: Epochs }).ToLookup(done => done.Task.Step);
            (var passes, var mixes) = (round[TrainingStep.Pass], round[TrainingStep.Mix]);
            long words = passes.Sum(pass => pass.Result.Words);
            string row = $"{Text(shards)} shards";
            table.Add(row, "words a pass", (double)words / shards, decimals: 0);
            table.Add(row, "pass us/word", passes.Sum(pass => pass.Time.TotalMicroseconds) / words, decimals: 1);
            table.Add(row, "delta KB", passes.Average(pass => pass.Result.BytesWritten) / 1e3, decimals: 0);
            table.Add(row, "mixers", mixes.Count(), decimals: 0);
            table.Add(row, "longest mix ms", mixes.Max(mix => mix.Time.TotalMilliseconds), decimals: 0);
            table.Add(row, "checkpoint MB", mixes.Sum(mix => mix.Result.BytesWritten) / 1e6, decimals: 1);
        }
    }
}
