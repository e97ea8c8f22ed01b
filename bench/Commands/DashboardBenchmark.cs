using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// The same parse job on one warm silo, with its page closed and open. Each ratio is taken within one round, and the
/// rounds rotate which goes first. The page is open either as its requests alone, which is what a browser on another
/// machine costs, or in a Chromium that shares the silo's cores.
/// </summary>
internal sealed class DashboardBenchmark : Benchmark
{
    private const string Closed = "closed";
    private const string Remote = "the page's requests";
    private const string Local = "open in Chromium, on the same cores";
    private const string Input = "corpus.conllu";

    private static readonly string[] PageRoutes = ["shards", "history?width=1140"];

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<FileInfo> _chromium;
    private readonly Option<int> _words;
    private readonly Option<int> _threads;

    public DashboardBenchmark()
        : base("dashboard", "What an open page of the dashboard costs the job that it shows.", runs: 5)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "Tagged sentences, which are repeated to reach --words.");
        _chromium = FileOption("--chromium", "Chromium's executable, to also measure the page in a real browser.");
        _words = CountOption("--words", "The least number of words to parse.", 2_000_000);
        _threads = CountOption("--threads", "The threads of the silo.", Environment.ProcessorCount);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus);
        long words = CorpusFiles.Repeat(corpus.FullName, Path.Combine(scratch, Input), line.GetValue(_words));
        table.Title = $"Parsing {words:N0} words of {corpus.Name}, with the job's page closed and open";
        using var silo = SiloProcess.OnFolder(
            line.GetRequiredValue(_espalier),
            scratch,
            ["--model", line.GetRequiredValue(_model).FullName, "--threads", Text(line.GetValue(_threads))]);
        using var requests = new SiloRequests(silo);
        using Browser? browser =
            line.GetValue(_chromium) is { } chromium ? new Browser(chromium, Path.Combine(scratch, ".profile")) : null;
        string[] rows = browser is null ? [Closed, Remote] : [Closed, Remote, Local];

        // This run compiles the code, and is not counted.
        browser?.Open(silo.Http);
        Parse(rows[^1]);
        for (int run = 0; run < runs; run++)
        {
            var costs = rows.Select((_, index) => rows[(index + run) % rows.Length]).ToDictionary(row => row, Parse);
            foreach (string row in rows)
            {
                table.Add(row, "wall s", costs[row].Wall);
                table.Add(row, ResultTable.CpuColumn, costs[row].Cpu);
                if (row != Closed)
                {
                    table.Add(row, "wall % more", 100 * ((costs[row].Wall / costs[Closed].Wall) - 1), decimals: 1);
                    table.Add(row, "CPU % more", 100 * ((costs[row].Cpu / costs[Closed].Cpu) - 1), decimals: 1);
                }

                if (row == Local)
                {
                    table.Add(row, "browser's CPU, % of the silo's", 100 * costs[row].Browser / costs[row].Cpu, 1);
                }
            }
        }

        // The wall time is the job's own, and the CPU time the silo's.
        (double Wall, double Cpu, double Browser) Parse(string row)
        {
            (double siloBefore, double browserBefore) = (silo.CpuSeconds(), browser?.CpuSeconds() ?? 0);
            string id = requests.Submit("parse", $"input={Input}");
            (row == Local ? browser : null)?.Open(new Uri(silo.Http, $"#jobs/{id}"));
            JsonElement job = Follow(requests, id, row == Remote ? PageRoutes : []);
            (double cpu, double browserCpu) =
                (silo.CpuSeconds() - siloBefore, (browser?.CpuSeconds() ?? 0) - browserBefore);
            if (row == Local && !browser!.Shows(".timeline"))
            {
                throw new EspalierException("the browser did not show the job's page");
            }

            // This page asks for nothing while it waits.
            browser?.Open(new Uri(silo.Http, "#try"));
            requests.Delete(id);
            TimeSpan wall =
                job.GetProperty("ended").GetDateTimeOffset() - job.GetProperty("started").GetDateTimeOffset();
            return (wall.TotalSeconds, cpu, browserCpu);
        }
    }

    /// <summary>Asks as often as the job's page does: each second at first, and less often later.</summary>
    private static JsonElement Follow(SiloRequests requests, string id, string[] routes)
    {
        for (var clock = Stopwatch.StartNew(); ;)
        {
            if (requests.Finished(id) is { } job)
            {
                return job;
            }

            Array.ForEach(routes, route => requests.Get($"/dashboard/jobs/{id}/{route}"));
            Thread.Sleep(clock.Elapsed.TotalSeconds switch { < 2 => 1000, < 30 => 2000, _ => 4000 });
        }
    }
}
