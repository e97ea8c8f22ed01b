using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Espalier.Client.Options;
using Espalier.Grains.Storage;
using static Espalier.Tests.Crawl.CrawlFiles;

namespace Espalier.Tests.Crawl;

public sealed class CrawlOnClusterTests(RunningCluster running) : IClassFixture<RunningCluster>, IDisposable
{
    private readonly CrawlFiles _crawl = new();

    private BlobStore Store => running.Cluster.Store;

    public void Dispose() => _crawl.Dispose();

    [Fact]
    public async Task TheCommandsOfTheGuideRunAsTheyAreWritten()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        Store.Write("az://corpora/crawl/2024-01.jsonl.gz", Gzip(Records("a", 900, 2)));
        Store.Write("az://corpora/crawl/2024-02.jsonl.gz", Gzip(Records("b", 50)));
        string guide = File.ReadAllText(Path.Join(TestData.Repository, "docs", "guides", "large-corpus.md"));
        IEnumerable<string> blocks = guide.Split("```sh\n").Skip(1).Select(block => block.Split("```")[0]
            .Replace("--cluster lab", $"--cluster {running.Cluster.Address.Name}", StringComparison.Ordinal));
        string[] script =
            ["set -e", """espalier() { dotnet "$PROGRAM" "$@" 2>>errors; }; duckdb() { "$DUCKDB" "$@"; }""", .. blocks];

        string output = await Programs.Run(new ProcessStartInfo("sh", ["-c", string.Join('\n', script)])
        {
            WorkingDirectory = _crawl[""],
            Environment =
            {
                ["PROGRAM"] = Cli.Program,
                ["DUCKDB"] = ExternalProgram.Find("duckdb"),
                ["ESPALIER_STATE"] = _crawl["state"],
                ["ESPALIER_CACHE"] = "off",
                [StorageOption.Variable] = running.Azurite.ConnectionString,
            },
        });

        Assert.Contains("# rejected = az://corpora/crawl/2024-01.jsonl.gz:2: ", output, StringComparison.Ordinal);
        Assert.Contains("skipped 1 input(s)", File.ReadAllText(_crawl["errors"]), StringComparison.Ordinal);
        Assert.Matches(@"\nrejected +1\n", output);
        Assert.Matches(@"verb,object,n\r?\n\w+,\w+,\d+", output);

        // The first input was parsed here and the second on the cluster. The blobs were all parsed on the cluster.
        Assert.Equal(["2024-01-00000.parquet", "2024-02-00000.parquet"], _crawl.Parts("words").Keys);
        Assert.All(
            _crawl.Parts("words"), part => Assert.Equal(part.Value, Store.ReadAll($"az://corpora/words/{part.Key}")));
    }

    [Fact]
    public async Task ADetachedJobWritesItsRejectsBesideItsOutput()
    {
        string input = _crawl.Add("a.jsonl.gz", Records("a", 5, 4));
        string[] options = ["--on-error", "skip", "--detach", "-o", "az://corpora/detached.conllu"];
        string id = (await running.Cluster.Run(["parse", input, "-m", _crawl.Model, .. options])).Success().Trim();
        string fetched = (await running.Cluster.Run("jobs", "show", id, "--wait", "--rejects", "-")).Success();

        Assert.StartsWith($"# rejected = {input}:4: ", fetched, StringComparison.Ordinal);
        Assert.Equal(fetched, Text("az://corpora/detached.conllu.rejects"));
        Assert.Equal(["a1", "a2", "a3", "a5"], DocumentIds(Text("az://corpora/detached.conllu")));
    }

    [Fact]
    public async Task PartsForALocalFolderWaitUntilTheyAreFetched()
    {
        string input = _crawl.Add("a.jsonl", Records("a", 2)), parts = _crawl["parts/"];
        string id = (await running.Cluster.Run("parse", input, "-m", _crawl.Model, "--detach", "-o", parts)).Success();
        (await running.Cluster.Run("jobs", "show", id.Trim(), "-o", _crawl["one"])).Failure(1, "writes part files");
        (await running.Cluster.Run("jobs", "show", id.Trim(), "--wait", "-o", parts)).Success();

        Assert.Equal(["a1", "a2"], DocumentIds(File.ReadAllText(parts + "a-00000.conllu")));
        Assert.True(File.Exists(parts + "_manifest.json"));
    }

    [Fact]
    public async Task OverHttpAJobSkipsDirtWritesPartsAndDoesNothingTwice()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        Store.Write("az://corpora/web/a.jsonl.gz", Gzip(Records("a", 3, 2)));
        Store.Write("az://corpora/en.model", Samples.Pipeline);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = running.Http };

        JsonNode first = await Parse();
        Assert.Equal((1, 0), ((int)first["progress"]!["rejected"]!, (int)first["skipped-inputs"]!));
        string rejects = await http.GetStringAsync($"/jobs/{first["id"]}/rejects", cancellation);
        Assert.StartsWith("# rejected = az://corpora/web/a.jsonl.gz:2: ", rejects, StringComparison.Ordinal);
        string part = Text("az://corpora/parts/a-00000.conllu");
        Assert.Contains("# url = https://example.org/a/3\n", part, StringComparison.Ordinal);
        Assert.Equal(1, (int)(await Parse())["skipped-inputs"]!);

        async Task<JsonNode> Parse()
        {
            using var form = new FormUrlEncodedContent(new Dictionary<string, string>
            {
                ["input"] = "az://corpora/web/",
                ["model"] = "az://corpora/en.model",
                ["output"] = "az://corpora/parts/",
                ["keep-field"] = "url",
                ["on-error"] = "skip",
            });
            using HttpResponseMessage reply = await http.PostAsync("/jobs/parse", form, cancellation);
            string id = (string)JsonNode.Parse(await reply.Content.ReadAsStringAsync(cancellation))!["id"]!;
            (await running.Cluster.Run("jobs", "show", id, "--wait")).Success();
            return JsonNode.Parse(await http.GetStringAsync($"/jobs/{id}", cancellation))!;
        }
    }

    private string Text(string blob) => Encoding.UTF8.GetString(Store.ReadAll(blob));
}
