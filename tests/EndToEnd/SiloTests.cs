using System.Net;
using Espalier.Client.Options;
using Espalier.Grains.Storage;
using Espalier.Silo.Hosting;

namespace Espalier.Tests;

public sealed class SiloTests
{
    [Fact]
    public async Task ASiloStandsAloneKeepsItsPortsAndStopsOnSigterm()
    {
        using SiloProcess silo = await SiloProcess.Start(SiloProcess.AnyPorts);
        using var http = new HttpClient(new HttpClientHandler { UseProxy = false });

        string health = await http.GetStringAsync(new Uri(silo.Http, "healthz"), TestContext.Current.CancellationToken);
        Outcome second = await Cli.Run(["silo", .. silo.Ports]);
        Outcome stopped = await silo.Stop();

        Assert.Equal(("ok\n", IPAddress.Loopback), (health, silo.Endpoint.Address));
        second.Failure(1, $"port {silo.Endpoint.Port} on 127.0.0.1 is taken; choose another with --port");
        stopped.Success();
        Assert.Contains("Draining", stopped.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void APortThatIsReservedButNotYetOpenIsPassedOver()
    {
        using var first = ReservedPort.Take(IPAddress.Loopback, 0, 0, "--port");
        using var second = ReservedPort.Take(IPAddress.Loopback, null, first.Number, "--port");
        Assert.True(second.Number > first.Number);
    }

    [Theory]
    [InlineData("jobs list --cluster lab", "this needs a storage account")]
    [InlineData("silo --cluster lab", "this needs a storage account")]
    [InlineData("jobs list", "See 'espalier jobs list --help'")]
    [InlineData("silo --cluster ../lab", "--cluster takes up to 63 letters")]
    [InlineData("silo --listen 8080", "--listen takes an IP address")]
    [InlineData("silo --allow-container Corpora", "--allow-container takes a container's name")]
    [InlineData("coverage x --detach", "--detach needs --cluster")]
    [InlineData("experiment x --cluster lab --detach", "cannot detach")]
    public async Task WrongUsageIsExplained(string arguments, string message)
    {
        using var cli = new Cli(arguments.Split(' '), (StorageOption.Variable, ""));
        (await cli.Finish()).Failure(2, message);
    }

    [Theory]
    [InlineData("{outside}/file")]
    [InlineData("file")]
    [InlineData("{root}-sibling/file")]
    [InlineData("{root}/../file")]
    [InlineData("{root}/jobs/%2e%2e/%2E%2E/file")]
    [InlineData("AZ://corpora/file")]
    [InlineData("az://private/file")]
    [InlineData("az://corpora-private/file")]
    [InlineData("az://corpora/../private/file")]
    [InlineData("az://corpora/..\\private\\file")]
    [InlineData("az://corpora/%2e%2e/private/file")]
    [InlineData("az://corpora/%252e%252e%252fprivate/file")]
    [InlineData("az://corpora%2f../private/file")]
    [InlineData("az://corpora/.\t./private/file")]
    [InlineData("az://espalier-jobs/other/jobs/1/job.json")]
    public void AConfinedStoreRefusesEveryUseOf(string pattern)
    {
        using var folder = new TemporaryFolder();
        var inner = new RoutingStore(new FolderStore(folder["root"]), () => throw new InvalidOperationException());
        var store = new ConfinedStore(inner, ["corpora", "espalier-jobs"]);
        string location = pattern.Replace("{root}", store.Root).Replace("{outside}", folder.Path);
        var file = new StoredFile(location, 1, "1");
        Action[] uses =
        [
            () => store.Stat(location), () => store.Open(file), () => store.Open(file, 0, 1),
            () => store.TryRead(location), () => store.Read(location, 0, new byte[1]), () => store.List(location),
            () => store.Write(location, _ => { }), () => store.Delete(location),
            () => store.Output(location, store.Root + "/parts/"), () => store.Output(store.Root + "/output", location),
        ];

        Assert.All(uses, use => Assert.Throws<EspalierException>(use));
        Assert.Null(store.Stat(store.Root + "/jobs/1/notes..txt"));
    }
}
