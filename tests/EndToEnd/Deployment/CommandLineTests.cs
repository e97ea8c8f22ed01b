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
        for (int start = 0; start < 2; start++)
        {
            string[] line = [.. Part("certificates.entrypoint"), .. Part("certificates.command")];
            using Process once = Launch(line[0], line[1..]);
            await once.WaitForExitAsync(TestContext.Current.CancellationToken);
            Assert.Equal(0, once.ExitCode);
        }

        Directory.CreateDirectory(_volumes["data"]);
        string script = Path.Combine(AppContext.BaseDirectory, "azurite", "start.js");
        string[] setByScript = ["azurite", "--disableTelemetry", "--skipApiVersionCheck", "--silent"];
        Assert.Empty(setByScript.Except(Part("azurite.command")));
        using Process azurite = Launch(
            "node", [script, "--until-input-ends", .. Part("azurite.command").Where(a => !setByScript.Contains(a))]);
        try
        {
            while (await azurite.StandardOutput.ReadLineAsync(TestContext.Current.CancellationToken) is { } line
                && !line.Contains("Table service is successfully", StringComparison.Ordinal))
            {
            }

            using SiloProcess first = await StartSilo(services.At("silo.command"), EnvironmentOf("silo"));
            using SiloProcess second = await StartSilo(scaled.At("command"), EnvironmentOf("silo"));
            using var client = new Cli(Part("client.command"), EnvironmentOf("client"));

            Assert.Equal((await Cli.Run(Part("client.command")[..2])).Success(), (await client.Finish()).Success());
        }
        finally
        {
            azurite.Kill();
            await azurite.WaitForExitAsync(CancellationToken.None);
        }

        string[] Part(string path) => services.At(path).Strings();

        (string, string)[] EnvironmentOf(string service) =>
            [.. services.At(service + ".environment").AsObject().Select(pair => (pair.Key, $"{pair.Value}"))];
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

    private static Task<SiloProcess> StartSilo(JsonNode arguments, params (string, string)[] environment)
    {
        Assert.Equal("silo", arguments.Strings()[0]);
        return SiloProcess.Start(arguments.Strings()[1..], environment);
    }

    private static Process Launch(string program, string[] arguments) => Process.Start(
        new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
}
