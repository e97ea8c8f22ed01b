using System.CommandLine;
using Azure;
using Azure.Storage.Blobs;
using Espalier.Bench.Measuring;
using Espalier.Formats.Output;

namespace Espalier.Bench.Commands;

/// <summary>How long <c>parse --detach</c> takes to return, for large archives in storage and for tiny ones.</summary>
internal sealed class DetachBenchmark : Benchmark
{
    private const int Archives = 4;

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _archive;
    private readonly Option<int> _megabytes;

    private readonly Argument<string> _storage =
        new("STORAGE") { Description = "A connection string, such as UseDevelopmentStorage=true for Azurite." };

    public DetachBenchmark()
        : base("detach", "The time until parse --detach returns, for large archives and for tiny ones.", runs: 5)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A pipeline from espalier train --pipeline.");
        _archive = FileArgument("ARCHIVE", "A .jsonl.zst, whose frames are repeated to make a large archive.");
        Add(_storage);
        _megabytes = CountOption("--megabytes", "The packed size of each large archive.", 64);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        // The environment keeps the key out of the command lines, which are printed.
        Environment.SetEnvironmentVariable("AZURE_STORAGE_CONNECTION_STRING", line.GetRequiredValue(_storage));
        try
        {
            var container = new BlobContainerClient(line.GetRequiredValue(_storage), $"bench{Guid.NewGuid():N}"[..17]);
            container.Create();
            try
            {
                Upload(line, container, Path.Join(scratch, "large"));
                Compare(line, runs, container.Name, table);
            }
            finally
            {
                container.Delete();
            }
        }
        catch (Exception error) when (error is FormatException or RequestFailedException or AggregateException)
        {
            throw new EspalierException($"STORAGE cannot be used: {error.Message.Split('\n')[0]}");
        }
    }

    private void Upload(ParseResult line, BlobContainerClient container, string large)
    {
        byte[] frames = File.ReadAllBytes(line.GetRequiredValue(_archive).FullName);
        for (long bytes = 0; bytes < (long)line.GetValue(_megabytes) << 20; bytes += frames.Length)
        {
            File.AppendAllBytes(large, frames);
        }

        var tiny = new BinaryData(OutputEncoding.Parse("conllu.zst")
            .Encode("{\"text\": \"It rained.\"}\n"u8.ToArray()).Bytes);
        container.GetBlobClient("model").Upload(line.GetRequiredValue(_model).FullName);
        for (int number = 0; number < Archives; number++)
        {
            container.GetBlobClient($"large/{Text(number)}.jsonl.zst").Upload(large);
            container.GetBlobClient($"tiny/{Text(number)}.jsonl.zst").Upload(tiny);
        }
    }

    /// <summary>The container's name is also the cluster's. Each job is deleted before the next starts.</summary>
    private void Compare(ParseResult line, int runs, string name, ResultTable table)
    {
        FileInfo espalier = line.GetRequiredValue(_espalier);
        using var silo = new SiloProcess(espalier, ["--cluster", name, "--threads", "1"]);
        table.Title = $"Until parse --detach returns, for {Archives} archives of one record or of "
            + $"{line.GetValue(_megabytes)} MiB";

        // The first job pays for the silo's compilation.
        Detach("tiny");
        for (int run = 0; run < runs; run++)
        {
            (ProcessCost tiny, ProcessCost large) = (Detach("tiny"), Detach("large"));
            table.Add("tiny", tiny);
            table.Add("large", large);
            table.Add("large", "x tiny", large.WallSeconds / tiny.WallSeconds);
        }

        ProcessCost Detach(string folder)
        {
            string[] cluster = ["--cluster", name];
            (ProcessCost cost, string printed) = ProcessRunner.Run(
                espalier,
                [
                    "parse", $"az://{name}/{folder}/", "--model", $"az://{name}/model", "--detach", .. cluster,
                    "--output", $"az://{name}/{folder}.conllu.zst",
                ]);
            string job = printed.Trim();
            string[] ending = folder == "tiny" ? ["show", job, "--wait"] : ["cancel", job];
            ProcessRunner.Run(espalier, ["jobs", .. ending, .. cluster]);
            ProcessRunner.Run(espalier, ["jobs", "delete", job, .. cluster]);
            return cost;
        }
    }
}
