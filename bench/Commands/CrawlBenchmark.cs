using System.CommandLine;
using System.IO.Compression;
using Espalier.Bench.Measuring;
using Espalier.Formats.Streams;

namespace Espalier.Bench.Commands;

/// <summary>
/// What the shape of a corpus costs: packed input and output, one archive on two threads, and many small files. Each
/// row is a whole embedded <c>parse</c>, and is compared with another row of the same round.
/// </summary>
internal sealed class CrawlBenchmark : Benchmark
{
    private const string Time = "x time of baseline";
    private const string Size = "x size of gzip";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _archive;
    private readonly Option<int> _files;

    public CrawlBenchmark()
        : base("crawl", "Parsing packed inputs, packed outputs and small files, against plain ones.", runs: 3)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A pipeline from espalier train --pipeline.");
        _archive = FileArgument("ARCHIVE", "Packed JSON Lines of a few million words, such as a .jsonl.zst.");
        _files = CountOption("--files", "How many one-sentence files to parse.", 40_000);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        string archive = line.GetRequiredValue(_archive).FullName, plain = At("plain.jsonl");
        int files = line.GetValue(_files);
        table.Title = $"Parsing {Path.GetFileName(archive)} on two threads, whole process";
        Unpack(archive, plain);
        long gzipped = 0;
        for (int run = 0; run < runs; run++)
        {
            double baseline = Parse("plain to plain (baseline)", plain, "plain.conllu");
            if (run == 0)
            {
                gzipped = GzippedLength(At("plain.conllu"));
                WriteSentences(At("plain.conllu"), files, At("small"), At("joined.txt"));
            }

            double packed = Compare("archive to .conllu.zst", archive, "out.conllu.zst", baseline);
            table.Add("archive to .conllu.zst", Size, (double)new FileInfo(At("out.conllu.zst")).Length / gzipped);
            Compare("archive to .parquet", archive, "out.parquet", baseline);
            table.Add("archive to .parquet", Size, (double)new FileInfo(At("out.parquet")).Length / gzipped);

            const string OneThread = "archive to .conllu.zst, 1 thread";
            table.Add(OneThread, "x time of 2 threads", Parse(OneThread, archive, "one.conllu.zst", 1) / packed);
            if (!File.ReadAllBytes(At("one.conllu.zst")).SequenceEqual(File.ReadAllBytes(At("out.conllu.zst"))))
            {
                throw new EspalierException("the outputs of one and of two threads differ");
            }

            baseline = Parse($"{files:N0} sentences in one file (baseline)", At("joined.txt"), "joined.conllu");
            Compare($"{files:N0} one-sentence files", At("small"), "small.conllu", baseline);
        }

        string At(string name) => Path.Join(scratch, name);

        double Compare(string row, string input, string output, double baseline)
        {
            double seconds = Parse(row, input, output);
            table.Add(row, Time, seconds / baseline);
            return seconds;
        }

        double Parse(string row, string input, string output, int threads = 2)
        {
            File.Delete(At(output));
            string model = line.GetRequiredValue(_model).FullName;
            ProcessCost cost = ProcessRunner.Run(
                line.GetRequiredValue(_espalier),
                ["parse", input, "--model", model, "--output", At(output), "--threads", Text(threads), "--quiet"]).Cost;
            table.Add(row, cost);
            return cost.WallSeconds;
        }
    }

    public static void Unpack(string archive, string plain)
    {
        using var content = InputStream.Open(File.OpenRead(archive), archive);
        using FileStream file = File.Create(plain);
        content.CopyTo(file);
    }

    /// <summary>As one stream at the usual level, which is how <c>gzip</c> would pack it.</summary>
    private static long GzippedLength(string path)
    {
        using (FileStream plain = File.OpenRead(path))
        using (var packed = new GZipStream(File.Create(path + ".gz"), CompressionLevel.Optimal))
        {
            plain.CopyTo(packed);
        }

        return new FileInfo(path + ".gz").Length;
    }

    /// <summary>Takes parsed sentences, from the first again if they are too few.</summary>
    private static void WriteSentences(string conllu, int count, string folder, string joined)
    {
        const string Comment = "# text = ";
        string[] sentences = [.. File.ReadLines(conllu)
            .Where(line => line.StartsWith(Comment, StringComparison.Ordinal) && char.IsLetter(line[Comment.Length]))
            .Select(line => line[Comment.Length..] + "\n").Take(count)];
        Directory.CreateDirectory(folder);
        using StreamWriter all = File.CreateText(joined);
        for (int number = 0; number < count; number++)
        {
            File.WriteAllText(Path.Join(folder, $"{Text(number)}.txt"), sentences[number % sentences.Length]);
            all.Write(sentences[number % sentences.Length] + "\n");
        }
    }
}
