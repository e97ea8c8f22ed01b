using System.CommandLine;
using Espalier.Bench.Commands;

var root = new RootCommand("Measures Espalier, and its peers beside it. Run it on an otherwise idle machine.")
{
    new PeersBenchmark(),
    new LatencyBenchmark(),
    new CoverageBenchmark(),
    new SearchBenchmark(),
    new MemoryBenchmark(),
    new ParseBenchmark(),
    new PipelineBenchmark(),
    new TypographyBenchmark(),
    new EncodingsBenchmark(),
    new ScaleBenchmark(),
    new TrainBenchmark(),
    new ThreadsBenchmark(),
    new ShardsBenchmark(),
    new ClusterBenchmark(),
    new CrawlBenchmark(),
    new DetachBenchmark(),
    new TerabyteBenchmark(),
    new SickSiloBenchmark(),
    new SharingBenchmark(),
    new DispatchBenchmark(),
    new ServiceBenchmark(),
    new TelemetryBenchmark(),
    new DashboardBenchmark(),
    new FirstMatchesBenchmark(),
    new MixingBenchmark(),
    new NetworkBenchmark(),
    new ConfidenceBenchmark(),
    new KernelsBenchmark(),
    new GrammarBenchmark(),
    new DecodersBenchmark(),
    new HeadSplitCheckBenchmark(),
};
ParseResult line = root.Parse(args);
int status = line.Invoke();
return line.Errors.Count > 0 && status != 0 ? 2 : status;
