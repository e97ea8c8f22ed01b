using System.CommandLine;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// Small jobs as whole processes, beside the least that the executable can do. Each job runs twice: with an empty cache
/// folder, as after an installation, and then with the start profile that the first run has left there.
/// </summary>
internal sealed class LatencyBenchmark : Benchmark
{
    private const string Build = "build";
    private const string Request = "pattern { V -[obj]-> O }";

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly (string Name, Option<FileInfo> Option)[] _others;

    public LatencyBenchmark()
        : base("latency", "The time of small jobs over that of --help, on a first run and on a later one.", runs: 11)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "A small treebank. Its first sentence is also parsed from standard input.");
        _others =
        [
            ("tool", FileOption("--tool", "The same version, from dotnet tool install.")),
            ("self-contained", FileOption("--self-contained", "The same version as a self-contained executable.")),
            ("baseline", FileOption("--baseline", "An earlier release. It skips the commands that it lacks.")),
        ];
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus);
        string sentence = Path.Combine(scratch, "sentence");
        CorpusFiles.Repeat(corpus.FullName, sentence, leastWords: 1);
        Job[] jobs =
        [
            new("coverage", [corpus.FullName]),
            new("search", [Request, corpus.FullName]),
            new("parse", ["--model", line.GetRequiredValue(_model).FullName], File.ReadAllBytes(sentence)),
        ];
        List<(string Name, FileInfo File)> executables = [(Build, line.GetRequiredValue(_espalier))];
        executables.AddRange(_others.Where(other => line.GetValue(other.Option) is not null)
            .Select(other => (other.Name, line.GetValue(other.Option)!)));

        table.Title = $"Small jobs on {corpus.Name} ({CorpusFiles.CountParsedWords(corpus.FullName):N0} words), "
            + "and the parse of its first sentence, as whole processes";
        for (int run = 0; run < runs; run++)
        {
            var ofBuild = new Dictionary<Job, Timing>();
            foreach ((string name, FileInfo executable) in executables)
            {
                (ProcessCost help, string commands) = ProcessRunner.Run(executable, ["--help"]);
                table.Add($"{name}: --help", "wall s", help.WallSeconds, decimals: 3);
                foreach (Job job in jobs.Where(job => commands.Contains($"  {job.Command} ", StringComparison.Ordinal)))
                {
                    Timing timing = Time(executable, job, Path.Combine(scratch, $"cache-{run}-{name}-{job.Command}"));
                    ofBuild.TryAdd(job, timing);
                    Report(table, name, job, timing, help, ofBuild[job]);
                }
            }
        }
    }

    private static Timing Time(FileInfo executable, Job job, string cache)
    {
        (ProcessCost first, string output) = Run();
        (ProcessCost later, string again) = Run();
        return output != "" && again == output
            ? new Timing(first, later, output)
            : throw new EspalierException($"{job.Command} gave no output, or two different ones");

        (ProcessCost, string) Run() =>
            ProcessRunner.Run(executable, [job.Command, .. job.Arguments], job.Input, ("ESPALIER_CACHE", cache));
    }

    private static void Report(ResultTable table, string name, Job job, Timing timing, ProcessCost help, Timing build)
    {
        string row = $"{name}: {job.Command}";
        table.Add(row, "wall s", timing.Later.WallSeconds, decimals: 3);
        table.Add(row, ResultTable.CpuColumn, timing.Later.CpuSeconds);
        table.Add(row, "x --help", timing.Later.WallSeconds / help.WallSeconds);
        table.Add(row, "first run: x --help", timing.First.WallSeconds / help.WallSeconds);
        if (name == Build)
        {
            return;
        }

        if (name != "baseline" && timing.Output != build.Output)
        {
            throw new EspalierException($"{row}: the output differs from the build's");
        }

        table.Add(row, "x build", timing.Later.WallSeconds / build.Later.WallSeconds);
        table.Add(row, "first run: x build's first", timing.First.WallSeconds / build.First.WallSeconds);
    }

    private sealed record Job(string Command, string[] Arguments, byte[]? Input = null);

    private sealed record Timing(ProcessCost First, ProcessCost Later, string Output);
}
