using System.CommandLine;
using System.Text.Json;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// The same parse job on two warm silos in turn: one with telemetry disabled, and one that exports, is scraped and
/// answers a dashboard. Each ratio is taken within one round, and the rounds alternate which silo goes first.
/// </summary>
internal sealed class TelemetryBenchmark : Benchmark
{
    private const string Plain = "plain";
    private const string Watched = "exporting and watched";

    /// <summary>How often the dashboard's pages ask.</summary>
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(1);

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _words;
    private readonly Option<int> _threads;

    public TelemetryBenchmark()
        : base("telemetry", "What exporting telemetry and an open dashboard cost a silo that parses.", runs: 6)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "Tagged sentences, which are repeated to reach --words.");
        _words = CountOption("--words", "The least number of words to parse.", 3_000_000);
        _threads = CountOption("--threads", "The threads of each silo.", Environment.ProcessorCount);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (FileInfo espalier, FileInfo corpus) = (line.GetRequiredValue(_espalier), line.GetRequiredValue(_corpus));
        string input = Path.Combine(scratch, "input");
        long words = CorpusFiles.Repeat(corpus.FullName, input, line.GetValue(_words));
        table.Title = $"Parsing {words:N0} words of {corpus.Name} on a silo";
        using var sink = new OtlpSink();
        using SiloProcess plain = Start("plain", ("OTEL_SDK_DISABLED", "true"));

        // Short intervals keep a job's exports within the time that is measured.
        using SiloProcess watched = Start(
            "watched",
            ("OTEL_SDK_DISABLED", "false"),
            ("OTEL_EXPORTER_OTLP_ENDPOINT", sink.Url),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("OTEL_BSP_SCHEDULE_DELAY", "1000"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "5000"));

        // Round 0 compiles the code, and is not counted.
        for (int run = 0; run <= runs; run++)
        {
            SiloProcess[] order = run % 2 == 0 ? [plain, watched] : [watched, plain];
            var costs = order.ToDictionary(
                silo => silo, silo => Parse(silo, input, isWatched: silo == watched).GetAwaiter().GetResult());
            long exported = sink.Take();
            if (exported == 0)
            {
                throw new EspalierException("the silo exported nothing");
            }

            if (run > 0)
            {
                Add(Plain, costs[plain]);
                Add(Watched, costs[watched]);
                table.Add(Watched, "wall % more", 100 * ((costs[watched].WallSeconds / costs[plain].WallSeconds) - 1));
                table.Add(Watched, "CPU % more", 100 * ((costs[watched].CpuSeconds / costs[plain].CpuSeconds) - 1));
                table.Add(Watched, "KiB exported", exported / 1024.0, decimals: 0);
            }
        }

        void Add(string row, ProcessCost cost)
        {
            table.Add(row, "words/s", words / cost.WallSeconds, decimals: 0);
            table.Add(row, cost);
        }

        SiloProcess Start(string folder, params (string, string)[] environment) => new(
            espalier,
            [
                "--model", line.GetRequiredValue(_model).FullName, "--threads", Text(line.GetValue(_threads)),
                "--folder", Path.Combine(scratch, folder),
                "--max-upload-mb", Text((int)(new FileInfo(input).Length >> 20) + 2),
            ],
            environment);
    }

    /// <summary>The wall time is the job's own. The CPU time is the silo's, from the end of the upload on.</summary>
    private static async Task<ProcessCost> Parse(SiloProcess silo, string input, bool isWatched)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = silo.Http };
        using var form = new MultipartFormDataContent { { new StreamContent(File.OpenRead(input)), "input", "input" } };
        using HttpResponseMessage created = await http.PostAsync("/jobs/parse", form);
        double before = silo.CpuSeconds();
        string path = created.Headers.Location?.OriginalString
            ?? throw new EspalierException(await created.Content.ReadAsStringAsync());
        string[] pages = ["/dashboard/cluster", "/jobs", $"/dashboard{path}/shards", $"/dashboard{path}/history"];
        for (int tick = 0; ; tick++, await Task.Delay(Poll))
        {
            foreach (string route in !isWatched ? [] : tick % 5 == 0 ? [.. pages, "/metrics"] : pages)
            {
                await Get(http, route);
            }

            var job = JsonElement.Parse(await Get(http, path));
            if (!job.GetProperty("state").ValueEquals("running"))
            {
                double cpu = silo.CpuSeconds() - before;
                TimeSpan wall = job.GetProperty("state").ValueEquals("succeeded")
                    ? job.GetProperty("ended").GetDateTimeOffset() - job.GetProperty("started").GetDateTimeOffset()
                    : throw new EspalierException($"the job did not succeed: {job.GetProperty("error")}");
                using HttpResponseMessage deleted = await http.DeleteAsync(path);
                return new ProcessCost(wall.TotalSeconds, cpu, silo.PeakMegabytes());
            }
        }
    }

    private static async Task<string> Get(HttpClient http, string route)
    {
        using HttpResponseMessage answer = await http.GetAsync(route);
        return answer.IsSuccessStatusCode
            ? await answer.Content.ReadAsStringAsync()
            : throw new EspalierException($"{route}: {answer.StatusCode}");
    }
}
