using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Azure.Storage.Blobs;
using Espalier.Training;

namespace Espalier.Tests.Deployment;

/// <summary>The command lines of the containers, run as processes on loopback.</summary>
public sealed class CommandLineTests : IDisposable
{
    private const string Storage = "AZURE_STORAGE_CONNECTION_STRING";

    private readonly TemporaryFolder _volumes = new();

    public void Dispose() => _volumes.Dispose();

    [Fact]
    public async Task TheComposeServicesFormAClusterThatServesItsClient()
    {
        // Containers would each have an address; here the second silo needs ports of its own.
        JsonNode services = Manifest.OnLoopback(Manifest.Compose, _volumes)[0].At("services");
        JsonNode scaled = Manifest.OnLoopback(Manifest.Compose, _volumes)[0].At("services.silo");
        Array.ForEach(["data", "models", "texts"], name => Directory.CreateDirectory(_volumes[name]));
        File.WriteAllText(_volumes["texts/a.txt"], "The dog barked.\n");
        File.WriteAllText(_volumes["texts/b.txt"], "The cook added salt.\n");
        await RunTwice("setup", [.. Part("setup.entrypoint"), .. Part("setup.command")]);

        string script = Path.Combine(AppContext.BaseDirectory, "azurite", "start.js");
        string[] setByScript = ["azurite", "--disableTelemetry", "--skipApiVersionCheck", "--silent"];
        Assert.Empty(setByScript.Except(Part("azurite.command")));
        using Process azurite = Launch(
            "node", [script, "--until-input-ends", .. Part("azurite.command").Where(a => !setByScript.Contains(a))]);
        try
        {
            await RunTwice("containers", Part("containers.command"));
            using SiloProcess dashboard = await StartSilo(services.At("dashboard.command"), EnvironmentOf("dashboard"));
            using SiloProcess second = await StartSilo(scaled.At("command"), EnvironmentOf("silo"));
            await ExternalProgram.Run(Part("dashboard.healthcheck.test")[1], Part("dashboard.healthcheck.test")[2..]);

            using var client = new Cli(Part("client.command"), EnvironmentOf("client"));
            Assert.Equal((await Cli.Run(Part("client.command")[..2])).Success(), (await client.Finish()).Success());

            string[] documented = DocumentedParse();
            string parsed = (await Cli.Run([.. documented.TakeWhile(word => word != "--cluster")])).Success();
            using var parser = new Cli(documented, EnvironmentOf("client"));
            Assert.Equal(parsed, (await parser.Finish()).Success());
            Assert.Equal(2, parsed.Split("# text = ").Length - 1);

            await AssertServesTheModel(dashboard);
            var blobs = new BlobServiceClient($"{services.At("client.environment")[Storage]}");
            IEnumerable<string> containers =
                blobs.GetBlobContainers(cancellationToken: TestContext.Current.CancellationToken).Select(c => c.Name);
            Assert.Empty(Part("containers.command")[2..].Except(containers));
        }
        finally
        {
            azurite.Kill();
            await azurite.WaitForExitAsync(CancellationToken.None);
        }

        string[] Part(string path) => services.At(path).Strings();

        (string, string)[] EnvironmentOf(string service) =>
            [.. services.At(service)["environment"]?.AsObject().Select(pair => (pair.Key, $"{pair.Value}")) ?? []];

        // Compose runs these again at every start.
        async Task RunTwice(string service, string[] line)
        {
            var start = new ProcessStartInfo(line[0], line[1..]);
            (start.Environment["ESPALIER_STATE"], start.Environment["ESPALIER_CACHE"]) = (_volumes["state"], "off");
            Array.ForEach(EnvironmentOf(service), variable => start.Environment[variable.Item1] = variable.Item2);
            await Programs.Run(start);
            await Programs.Run(start);
        }
    }

    [Fact]
    public async Task TheKubernetesSiloAnswersItsProbesAndRunsTheJob()
    {
        const string Container = "spec.template.spec.containers";
        JsonNode pod = Manifest.OnLoopback(Manifest.Silos, _volumes)[0].At(Container);
        JsonNode job = Manifest.OnLoopback(Manifest.Job, _volumes)[0].At(Container);
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        (await Cli.Run("certificates", _volumes["secrets"])).Success();
        await using Azurite azurite = await Azurite.Create();
        var blobs = new BlobServiceClient(azurite.ConnectionString);
        BlobContainerClient corpora = await blobs.CreateBlobContainerAsync("corpora", cancellationToken: cancellation);
        BlobContainerClient results = await blobs.CreateBlobContainerAsync("results", cancellationToken: cancellation);
        await corpora.GetBlobClient("train.conllu").UploadAsync(Samples.Dev, cancellation);

        using SiloProcess silo = await StartSilo(pod.At("args"), (Storage, azurite.ConnectionString));
        using HttpClient http = SecurityTests.Trusting(_volumes["secrets"]);
        foreach (string kind in (string[])["startup", "readiness", "liveness"])
        {
            JsonNode probe = pod.At(kind + "Probe.httpGet");
            JsonNode port = pod.At("ports").AsArray().Single(named => $"{named!["name"]}" == $"{probe["port"]}")!;
            var address = new Uri($"{probe["scheme"]}://127.0.0.1:{port["containerPort"]}{probe["path"]}");
            Assert.Equal(HttpStatusCode.OK, (await http.GetAsync(address, cancellation)).StatusCode);
        }

        using var client = new Cli([.. job.At("args").Strings(), "--epochs", "1"], (Storage, azurite.ConnectionString));
        (await client.Finish()).Success();

        Assert.Equal(
            LocalTrainer.Train(new TrainingOptions { Epochs = 1 }, [Samples.Dev]),
            (await results.GetBlobClient("parser.model").DownloadContentAsync(cancellation)).Value.Content.ToArray());
    }

    /// <summary>The client's arguments in the manual's command for a local folder, with the volumes' paths.</summary>
    private string[] DocumentedParse()
    {
        string command = Manifest.Text("docs/deployment.md").Replace("\\\n", "").Split('\n')
            .Single(line => line.Contains(":/texts:ro", StringComparison.Ordinal));
        return
        [
            .. command.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .SkipWhile(word => word != "client").Skip(1).TakeWhile(word => word != ">")
                .Select(word => word.StartsWith('/') ? _volumes.Path + word : word),
        ];
    }

    private async Task AssertServesTheModel(SiloProcess silo)
    {
        using HttpClient http = SecurityTests.Trusting(_volumes["secrets"]);
        http.BaseAddress = silo.Http;
        http.DefaultRequestHeaders.Authorization = new("Bearer", File.ReadAllText(_volumes["secrets/token"]).Trim());
        CancellationToken cancellation = TestContext.Current.CancellationToken;

        string answer =
            await http.GetStringAsync("/process?tokenizer&tagger&parser&data=The dog barked.", cancellation);

        Assert.Contains("\troot\t", $"{JsonNode.Parse(answer)!["result"]}", StringComparison.Ordinal);
        Assert.Contains("Espalier", await http.GetStringAsync("/", cancellation), StringComparison.Ordinal);
        string metrics = await http.GetStringAsync("/metrics", cancellation);
        Assert.Matches("""espalier_words_total\{.*step="process".*\} 4\s""", metrics);
        Assert.Matches("""http_server_request_duration_seconds_count\{.*http_route="/process".*\} 1\s""", metrics);
    }

    private static Task<SiloProcess> StartSilo(JsonNode arguments, params (string, string)[] environment)
    {
        Assert.Equal("silo", arguments.Strings()[0]);
        return SiloProcess.Start(arguments.Strings()[1..], environment);
    }

    private static Process Launch(string program, string[] arguments) => Process.Start(
        new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
}
