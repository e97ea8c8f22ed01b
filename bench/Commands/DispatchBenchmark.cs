using System.CommandLine;
using Espalier.Bench.Measuring;
using Espalier.Grains.Workers;
using Espalier.Tests.Simulation;

namespace Espalier.Bench.Commands;

/// <summary>The real dispatcher against simulated silos. Time is virtual, so any machine gives one table.</summary>
internal sealed class DispatchBenchmark : Benchmark
{
    private const int Threads = 16;

    private readonly Option<int> _tasks;
    private readonly Option<int> _taskSeconds;
    private readonly Option<int> _silos;
    private readonly Option<string> _only = new("--only") { Description = "Simulate only the rows with this text." };

    public DispatchBenchmark()
        : base("dispatch", "How busy the dispatcher keeps simulated silos, with and without stragglers.", runs: 1)
    {
        _silos = CountOption("--silos", "How many silos of 16 threads to simulate.", 100);
        _tasks = CountOption("--tasks-per-thread", "The length of the job.", 64);
        _taskSeconds = CountOption("--task-seconds", "The mean time of a task.", 4);
        Add(_only);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (int silos, int seconds) = (line.GetValue(_silos), line.GetValue(_taskSeconds));
        int tasks = silos * Threads * line.GetValue(_tasks);
        table.Title = $"{silos} silos of {Threads} threads, and {tasks:N0} tasks of {seconds} s. "
            + $"A straggler takes {SimulatedCluster.Slowdown} times as long";
        Simulate("no stragglers", hasSlowSilos: false);
        Simulate("2% of tasks slow", hasSlowSilos: false, slowAttempts: 0.02);
        Simulate("2% of silos slow");
        Simulate("  without backups", hasBackups: false);
        foreach (int megabytes in new[] { 16, 128, 1024 })
        {
            Simulate($"  from archives that unpack to {megabytes} MiB", shardsInArchive: 2 * megabytes);
        }

        void Simulate(
            string row,
            bool hasSlowSilos = true,
            double slowAttempts = 0,
            bool hasBackups = true,
            int shardsInArchive = 0)
        {
            if (!row.Contains(line.GetValue(_only) ?? "", StringComparison.Ordinal))
            {
                return;
            }

            Console.Error.WriteLine(row);
            var cluster = new SimulatedCluster(silos, Threads)
            {
                TaskTime = TimeSpan.FromSeconds(seconds),
                SlowAttempts = slowAttempts,
                Timings = hasBackups
                    ? ClusterTimings.Default
                    : ClusterTimings.Default with { EarliestBackup = TimeSpan.FromDays(1) },
            };
            if (hasSlowSilos)
            {
                cluster.SlowDownOneSiloIn(50);
            }

            (double useful, double occupied) = shardsInArchive == 0
                ? cluster.RunBatch(tasks)
                : cluster.RunCrawl(Math.Max(1, tasks / shardsInArchive), shardsInArchive);
            table.Add(row, "job s", cluster.Time.Now.TotalSeconds, decimals: 0);
            table.Add(row, "busy %", 100 * occupied, decimals: 1);
            table.Add(row, "useful %", 100 * useful, decimals: 1);
            table.Add(row, "backups %", 100.0 * cluster.Counters.Backups / tasks, decimals: 1);
            table.Add(row, "calls/s", cluster.Calls / cluster.Time.Now.TotalSeconds, decimals: 0);
        }
    }
}
