using System.CommandLine;
using System.Text.Json;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Small jobs on a silo of one thread: alone, and beside a large job of short tasks or of long ones. A time runs from
/// a job's submission to its end, and so leaves out the client's start, which would flatter the ratios.
/// </summary>
internal sealed class SharingBenchmark : Benchmark
{
    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _words;

    private readonly Argument<string> _storage =
        new("STORAGE") { Description = "A connection string, such as UseDevelopmentStorage=true for Azurite." };

    public SharingBenchmark()
        : base("sharing", "A small job alone and beside a large one.", runs: 1)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "A treebank, which is repeated to reach --words.");
        Add(_storage);
        _words = CountOption("--words", "The words of a large job. The small parse has 1/40 of them.", 2_000_000);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (FileInfo espalier, FileInfo corpus) = (line.GetRequiredValue(_espalier), line.GetRequiredValue(_corpus));
        using var cluster = new BlobCluster(espalier, line.GetRequiredValue(_storage), scratch);
        cluster.AddSilo();
        cluster.Upload("model", line.GetRequiredValue(_model));
        int words = line.GetValue(_words);
        cluster.Upload("large", corpus, words);
        table.Title = $"Parsing {cluster.Upload("small", corpus, words / 40):N0} words, and training on "
            + $"{cluster.Upload("tiny", corpus, words / 400):N0}, beside jobs of {words:N0}, on one thread";
        (string Name, string[] Command)[] small =
            [("a small parse", cluster.Parse("small", "parsed")), ("a small training", Train("tiny", "--epochs", "2"))];
        (string Name, string[] Command)[] large =
            [("a parse", cluster.Parse("large", "out")), ("a training", Train("large", "--shards", "2"))];

        // The first jobs pay for the silo's compilation.
        Array.ForEach(small, job => Seconds(job.Command));
        for (int run = 0; run < runs; run++)
        {
            double[] alone = [.. small.Select(job => Seconds(job.Command))];
            Array.ForEach([0, 1], index => table.Add(small[index].Name, "alone, s", alone[index]));
            foreach ((string name, string[] command) in large)
            {
                string id = Espalier([.. command, "--detach"]).Trim();
                while (Jobs("show", id).GetProperty("done").GetInt64() == 0)
                {
                    Thread.Sleep(200);
                }

                Array.ForEach([0, 1], index => table.Add(
                    small[index].Name, $"x alone, beside {name}", Seconds(small[index].Command) / alone[index]));
                if (Jobs("cancel", id).GetProperty("state").GetString() != "cancelled")
                {
                    throw new EspalierException("the large job ended before the small ones; raise --words");
                }
            }
        }

        string[] Train(string input, params string[] options) =>
            ["train", cluster[input], "--model", cluster[$"{input}.model"], .. options, "--cluster", cluster.Name];

        string Espalier(string[] arguments) => ProcessRunner.Run(espalier, arguments).Output;

        JsonElement Jobs(params string[] arguments) =>
            JsonElement.Parse(Espalier(["jobs", .. arguments, "--json", "--cluster", cluster.Name]));

        double Seconds(string[] command)
        {
            Espalier(command);
            JsonElement job = Jobs("list").GetProperty("jobs").EnumerateArray().Last();
            return (job.GetProperty("ended").GetDateTimeOffset() - job.GetProperty("submitted").GetDateTimeOffset())
                .TotalSeconds;
        }
    }
}
