using System.CommandLine;
using System.Security.Cryptography;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Parsing from a blob to a blob: embedded, on one silo and on two. Wall time is the client's whole process. CPU time
/// is the whole embedded process, or what the silos use while the client runs. A silo is started beforehand, but its
/// first job pays for compiling the code that jobs use, so it is also given a second.
/// </summary>
internal sealed class ClusterBenchmark : Benchmark
{
    private const string BaselinePrefix = "baseline: ";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<FileInfo> _baseline;

    private readonly Argument<string> _storage =
        new("STORAGE") { Description = "A connection string, such as UseDevelopmentStorage=true for Azurite." };

    private readonly Option<FileInfo> _smaller;

    public ClusterBenchmark()
        : base("cluster", "Parsing from a blob on one-thread silos, beside the embedded silo.", runs: 3)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "Anything that the model can parse. It is not repeated.");
        Add(_storage);
        _smaller = FileOption("--smaller", "A smaller corpus, to compare a silo's peak memory on the two.");
        _baseline = FileOption("--baseline", "An earlier release, to run embedded and on one silo as well.");
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        var current = new Setting(
            line.GetRequiredValue(_espalier), line.GetRequiredValue(_model), line.GetRequiredValue(_corpus),
            line.GetRequiredValue(_storage), scratch);
        table.Title = $"Parsing {current.Corpus.Name} on one-thread silos";
        for (int run = 0; run < runs; run++)
        {
            Result one = Compare(current, "", table);
            if (line.GetValue(_smaller) is { } smaller)
            {
                Result less = (current with { Corpus = smaller }).ParseOnSilos(silos: 1, jobs: 1)[0];
                table.Add("1 silo, first job", "memory x smaller", one.Cost.PeakMegabytes / less.Cost.PeakMegabytes);
            }

            if (line.GetValue(_baseline) is { } baseline)
            {
                Compare(current with { Espalier = baseline }, BaselinePrefix, table);
            }
        }
    }

    /// <summary>Returns the result of one silo's first job.</summary>
    private static Result Compare(Setting setting, string prefix, ResultTable table)
    {
        (Result local, long words) = setting.ParseLocalFile();
        Result embedded = setting.ParseEmbedded();
        Add("embedded, local files", local);
        Add("embedded, blobs", embedded);
        Result[] one = setting.ParseOnSilos(silos: 1, jobs: 2);
        Add("1 silo, first job", one[0]);
        Add("1 silo, second job", one[1]);
        if (prefix != BaselinePrefix)
        {
            Result[] two = setting.ParseOnSilos(silos: 2, jobs: 2);
            Add("2 silos, first job", two[0]);
            Add("2 silos, second job", two[1]);
        }

        return one[0];

        void Add(string name, Result result)
        {
            string row = prefix + name;
            if (result.Digest != local.Digest)
            {
                throw new EspalierException($"{row}: the output differs from that for local files");
            }

            table.Add(row, result.Cost);
            table.Add(row, "words/s", words / result.Cost.WallSeconds, decimals: 0);
            table.Add(row, "speed x embedded", embedded.Cost.WallSeconds / result.Cost.WallSeconds);
            table.Add(row, "CPU x embedded", result.Cost.CpuSeconds / embedded.Cost.CpuSeconds);
            table.Add(row, "CPU x local files", result.Cost.CpuSeconds / local.Cost.CpuSeconds);
        }
    }

    private sealed record Result(ProcessCost Cost, string Digest);

    private sealed record Setting(FileInfo Espalier, FileInfo Model, FileInfo Corpus, string Storage, string Scratch)
    {
        private const string Output = "parsed.conllu";

        public (Result Result, long Words) ParseLocalFile()
        {
            string path = Path.Combine(Scratch, Output);
            ProcessCost cost = ParseOnOneThread(Corpus.FullName, Model.FullName, path);
            using FileStream output = File.OpenRead(path);
            return (new Result(cost, Convert.ToHexString(SHA256.HashData(output))), CorpusFiles.CountParsedWords(path));
        }

        public Result ParseEmbedded()
        {
            using BlobCluster blobs = Upload();
            return new(ParseOnOneThread(blobs[Corpus.Name], blobs["model"], blobs[Output]), blobs.TakeDigest(Output));
        }

        public Result[] ParseOnSilos(int silos, int jobs)
        {
            using BlobCluster cluster = Upload();
            SiloProcess[] started = [.. Enumerable.Range(0, silos).Select(_ => cluster.AddSilo())];
            return [.. Enumerable.Range(0, jobs).Select(_ =>
            {
                double before = started.Sum(silo => silo.CpuSeconds());
                double wall = ProcessRunner.Run(Espalier, cluster.Parse(Corpus.Name, Output)).Cost.WallSeconds;
                double cpu = started.Sum(silo => silo.CpuSeconds()) - before;
                double peak = started.Max(silo => silo.PeakMegabytes());
                return new Result(new ProcessCost(wall, cpu, peak), cluster.TakeDigest(Output));
            })];
        }

        private ProcessCost ParseOnOneThread(string input, string model, string output) => ProcessRunner.Run(
            Espalier, ["parse", input, "--model", model, "--output", output, "--threads", "1", "--quiet"]).Cost;

        private BlobCluster Upload()
        {
            var cluster = new BlobCluster(Espalier, Storage, Scratch);
            cluster.Upload("model", Model);
            cluster.Upload(Corpus.Name, Corpus);
            return cluster;
        }
    }
}
