using System.CommandLine;
using System.Diagnostics;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// The memory of an embedded silo, with its coordinator and client, that has begun to parse a gigabyte or a terabyte.
/// Both corpora are links to one file, and both runs are killed after the same time.
/// </summary>
internal sealed class TerabyteBenchmark : Benchmark
{
    private const long FileBytes = 256 << 20;

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _archive;
    private readonly Option<int> _seconds;

    public TerabyteBenchmark()
        : base("terabyte", "A silo's memory when it parses 1 TiB, against 1 GiB.", runs: 1)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A pipeline from espalier train --pipeline.");
        _archive = FileArgument("CORPUS", "JSON Lines, packed or not, which are repeated to fill the file.");
        _seconds = CountOption("--seconds", "How long each job runs.", 60);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        string file = Path.Join(scratch, "corpus.jsonl");
        CrawlBenchmark.Unpack(line.GetRequiredValue(_archive).FullName, file);
        for (byte[] text = File.ReadAllBytes(file); new FileInfo(file).Length < FileBytes;)
        {
            File.AppendAllBytes(file, text);
        }

        table.Title = $"Peak memory in the first {line.GetValue(_seconds)} seconds of parsing into one file";
        for (int run = 0; run < runs; run++)
        {
            double small = Peak("1 GiB", 1L << 30);
            table.Add("1 TiB", "x 1 GiB", Peak("1 TiB", 1L << 40) / small);
        }

        double Peak(string row, long bytes)
        {
            DirectoryInfo folder = Directory.CreateDirectory(Path.Join(scratch, "run"));
            string links = folder.CreateSubdirectory("links").FullName, state = Path.Join(folder.FullName, "state");
            for (int link = 0; link < bytes / FileBytes; link++)
            {
                File.CreateSymbolicLink(Path.Join(links, $"{Text(link)}.jsonl"), file);
            }

            string model = line.GetRequiredValue(_model).FullName, output = Path.Join(folder.FullName, "out.conllu");
            using Process process = Process.Start(new ProcessStartInfo(
                line.GetRequiredValue(_espalier).FullName, ["parse", links, "--model", model, "--output", output, "-q"])
            {
                Environment = { ["ESPALIER_STATE"] = state },
            })!;
            if (process.WaitForExit(TimeSpan.FromSeconds(line.GetValue(_seconds))))
            {
                throw new EspalierException($"the job over {row} ended early, with exit status {process.ExitCode}");
            }

            process.Refresh();
            double megabytes = process.PeakWorkingSet64 / (1024.0 * 1024);
            process.Kill();
            process.WaitForExit();
            table.Add(row, "peak MiB", megabytes, decimals: 0);
            table.Add(row, "shards done", Directory.GetFiles(state, "map-*", SearchOption.AllDirectories).Length, 0);
            folder.Delete(recursive: true);
            return megabytes;
        }
    }
}
