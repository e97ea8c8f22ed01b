using System.Text.Json.Nodes;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Silo.Cluster;

namespace Espalier.Tests;

public sealed class ClusterJobTests(RunningCluster running) : IClassFixture<RunningCluster>, IDisposable
{
    private readonly ProcessCluster _cluster = running.Cluster;
    private readonly TemporaryFolder _folder = new();

    [Fact]
    public async Task AnExperimentOnLocalFilesGivesTheEmbeddedBytes()
    {
        string samples = Path.GetDirectoryName(Samples.Train)!;
        string scores = (await _cluster.Run("experiment", samples, "--epochs", "3", "-o", _folder.Path)).Success();

        Assert.Contains("LAS", scores, StringComparison.Ordinal);
        Assert.Equal(Samples.Model, File.ReadAllBytes(_folder["parser.model"]));
        Assert.Equal(await ParsedHere(_folder["parser.model"]), File.ReadAllText(_folder["parsed.conllu"]));
    }

    [Fact]
    public async Task ADetachedOutputWaitsUntilAnotherClientFetchesIt()
    {
        File.WriteAllBytes(_folder["model"], Samples.Model);
        string id = await Detach("parse", Samples.Test, "-m", _folder["model"], "-o", _folder["never"]);

        JsonNode job = await Json("jobs", "show", id, "--wait", "--output", _folder["parsed"]);

        Assert.Equal(("succeeded", Samples.Test), ((string?)job["state"], (string?)job["inputs"]![0]));
        Assert.Equal(await ParsedHere(_folder["model"]), File.ReadAllText(_folder["parsed"]));
        Assert.False(File.Exists(_folder["never"]));
        await Wait.Until(() => FilesOf(id).Count == 0);
        Assert.Contains(id, (await Json("jobs", "list"))["jobs"]!.AsArray().Select(entry => (string?)entry!["id"]));
        (await _cluster.Run("jobs", "show", id, "-o", _folder["again"])).Failure(1, "has already been fetched");
    }

    [Fact]
    public async Task AJobOverHttpReadsAllowedBlobsAndIsKnownToTheCommandLine()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        File.WriteAllBytes(_folder["model"], Samples.Model);
        _cluster.Store.Write("az://corpora/http/test.conllu", File.ReadAllBytes(Samples.Test));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = running.Http };

        Assert.Contains("does not allow container", await Submit("az://private/a"), StringComparison.Ordinal);
        string id = (string)JsonNode.Parse(await Submit("az://corpora/http/*.conllu"))!["id"]!;
        await Json("jobs", "show", id, "--wait");

        Assert.Equal(await ParsedHere(_folder["model"]), await http.GetStringAsync($"/jobs/{id}/result", cancellation));

        async Task<string> Submit(string input)
        {
            using HttpContent form = Http.ServingSilo.Form("input=" + input, "model=@" + _folder["model"]);
            using HttpResponseMessage answer = await http.PostAsync("/jobs/parse", form, cancellation);
            return await answer.Content.ReadAsStringAsync(cancellation);
        }
    }

    [Fact]
    public async Task RawTextInABlobGivesTheFiltersBytes()
    {
        string text = string.Concat(Enumerable.Repeat("The café opens. It rains.\n", 1500));
        File.WriteAllBytes(_folder["model"], Samples.Pipeline);
        _cluster.Store.Write("az://corpora/raw.txt", System.Text.Encoding.UTF8.GetBytes(text));
        string[] parse = ["parse", "-m", _folder["model"], "--token-ranges"];

        Outcome there = await _cluster.Run([.. parse, "az://corpora/raw.txt"]);

        Assert.Equal((await Cli.Pipe(text, parse)).Success(), there.Success());
    }

    [Fact]
    public async Task AGrammarAndItsTablesAreTheEmbeddedOnes()
    {
        Outcome there = await _cluster.Run("grammar", "extract", Samples.Train, "-o", _folder["there"]);
        Outcome here = await Cli.Run("grammar", "extract", Samples.Train, "-o", _folder["here"]);

        Assert.Equal(here.Success(), there.Success());
        Assert.Equal(File.ReadAllBytes(_folder["here"]), File.ReadAllBytes(_folder["there"]));
    }

    [Fact]
    public async Task AJobIsCancelledResumedAndDeleted()
    {
        string id = await Detach("train", Samples.Train, "--epochs", "1000", "-m", "az://corpora/long.model");

        Assert.Equal("cancelled", (string?)(await Json("jobs", "cancel", id))["state"]);
        Assert.Equal("running", (string?)(await Json("jobs", "resume", id))["state"]);
        Assert.Matches("state +cancelled", (await _cluster.Run("jobs", "cancel", id)).Success());
        (await _cluster.Run("jobs", "delete", id)).Success();

        (await _cluster.Run("jobs", "show", id)).Failure(1, $"there is no job {id}");
        Assert.Empty(FilesOf(id));
    }

    [Fact]
    public async Task AFaultNamesTheUsersFileAndLeavesNoOutput()
    {
        File.WriteAllText(_folder["bad.conllu"], File.ReadAllText(Samples.Test) + "1\tshort\n\n");
        int line = File.ReadAllLines(Samples.Test).Length + 1;

        Outcome outcome = await _cluster.Run("coverage", _folder["bad.conllu"], "--outside", "wn2", "-o", _folder["x"]);

        outcome.Failure(1, $"{_folder["bad.conllu"]}:{line}: ");
        Assert.False(File.Exists(_folder["x"]));
    }

    [Fact]
    public async Task OnlyAllowedContainersAreReadAndWritten()
    {
        _cluster.Store.Write("az://corpora/test.conllu", File.ReadAllBytes(Samples.Test));
        _cluster.Store.Write("az://private/test.conllu", File.ReadAllBytes(Samples.Test));

        Assert.True((int)(await Json("coverage", "az://corpora/test.conllu"))["sentences"]! > 0);
        (await _cluster.Run("coverage", "az://private/test.conllu")).Failure(1, "not allow container 'private'");

        // Refused before the first of these epochs, not after the last.
        (await _cluster.Run("train", Samples.Train, "--epochs", "1000", "-m", "az://private/model"))
            .Failure(1, "not allow container 'private'");
    }

    [Fact]
    public async Task ASiloRefusesASpecThatNamesItsOwnFile()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        await using ClusterConnection client = await ClusterConnection.Open(_cluster.Address, new(), cancellation);
        var input = new CorpusFile("test", new FolderStore("").Pin(Samples.Test), ConllUFormat.Instance);
        var job = new MapJob(new CoverageOperation(new(false, false, null)), [input], null);

        var error = await Assert.ThrowsAsync<EspalierException>(
            () => client.Jobs.Client.Run(JobFolder.Create(client.Store), job, _ => { }, cancellation));

        Assert.Contains("not the silo's files", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AClusterWithoutSilosIsSaidToHaveNone()
    {
        using var empty = new ProcessCluster(running.Azurite);
        (await empty.Run("jobs", "list")).Failure(1, $"no silo of cluster '{empty.Address.Name}' is up");
    }

    [Fact]
    public async Task AWrongKeyIsRefusedAndNotRepeated()
    {
        string key = Convert.ToBase64String([.. Enumerable.Range(0, 64).Select(value => (byte)value)]);
        string storage = running.Azurite.ConnectionString.Replace(running.Azurite.AccountKey, key);

        Outcome outcome = await _cluster.Run(["silo", .. SiloProcess.AnyPorts, "--storage", storage]);

        outcome.Failure(1, "cannot use the storage account's tables");
        Assert.DoesNotContain(key, outcome.Error, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static async Task<string> ParsedHere(string model) =>
        (await Cli.Pipe(File.ReadAllText(Samples.Test), "parse", "-m", model)).Success();

    private IReadOnlyList<string> FilesOf(string id) => _cluster.Store.List(new JobFolder(_cluster.Store, id).Prefix);

    private async Task<string> Detach(params string[] arguments)
    {
        string output = (await _cluster.Run([.. arguments, "--detach"])).Success();
        Assert.Matches(@"^[0-9a-f]{12}\r?\n\z", output);
        return output.TrimEnd();
    }

    private async Task<JsonNode> Json(params string[] arguments) =>
        JsonNode.Parse((await _cluster.Run([.. arguments, "--json"])).Success())!;
}
