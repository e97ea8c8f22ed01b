using System.Net;
using Azure.Core;
using Azure.Storage.Sas;
using Espalier.Grains.Storage;

namespace Espalier.Tests.Storage;

/// <summary>The service's limits, its ways of signing in and its failures.</summary>
[Collection<SharedAzurite>]
public sealed class BlobServiceTests(Azurite azurite)
{
    private static readonly byte[] Bytes = [1, 2, 3];

    [Fact]
    public void ASmallFileTakesOneRequestToWriteReadOrDelete()
    {
        using var network = new Network();
        BlobStore store = SharedAzurite.NewStore(azurite, network);
        network.Requests.Clear();
        store.Write($"{store.Root}/a", Bytes);
        Assert.Equal(Bytes, store.ReadAll($"{store.Root}/a"));
        store.Read($"{store.Root}/a", 1, new byte[2]);
        store.Delete($"{store.Root}/a");
        Assert.Equal(["PUT", "GET", "GET", "DELETE"], network.Requests.Select(request => request.Method.Method));
    }

    [Fact]
    public void AListingIsFollowedOverAllItsPages()
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        string[] names = [.. "abcde".Select(name => $"{store.Root}/{name}")];
        Array.ForEach(names, name => store.Write(name, Bytes));

        // A SAS does not sign the query, so the page size can be lowered on the way.
        using var network = new Network(request =>
        {
            request.RequestUri = new Uri(request.RequestUri!.AbsoluteUri + "&maxresults=2");
            return null;
        });
        var account = StorageAccount.Parse(Sas(store, BlobContainerSasPermissions.List), null, network.Transport);
        Assert.Equal(names, new BlobStore(account, store.Root).List(store.Root));
        Assert.Equal(3, network.Requests.Count);
    }

    [Fact]
    public void TooManyBlocksAreRefusedBeforeTheCommit()
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        IStagedOutput output = store.Output($"{store.Root}/out", "job");
        int[] parts = [.. Enumerable.Range(0, BlobBlocks.MaxBlocks)];
        EspalierException error =
            Assert.Throws<EspalierException>(() => output.Commit(Bytes, parts, CancellationToken.None));
        Assert.Contains("more than the 50000 blocks", error.Message);
    }

    [Fact]
    public void ThrottlingIsRetriedAndThenCountsAsUnavailable()
    {
        int refusals = 0;
        using var network = new Network(_ => refusals-- > 0 ? Answer(HttpStatusCode.ServiceUnavailable) : null);
        BlobStore store = SharedAzurite.NewStore(azurite, network);
        refusals = 2;
        store.Write($"{store.Root}/a", Bytes);
        Assert.Equal(Bytes, store.ReadAll($"{store.Root}/a"));
        refusals = int.MaxValue;
        Assert.Contains("503", Assert.Throws<StoreUnavailableException>(() => store.Stat($"{store.Root}/a")).Message);
    }

    [Fact]
    public async Task AnOutageIsUnavailableAndLosesNoStagedBlock()
    {
        BlobStore store = SharedAzurite.NewStore(azurite);
        string location = $"{store.Root}/a";
        store.Write(location, Bytes);
        StoredFile file = store.Pin(location);
        IStagedOutput output = store.Output(location, "job");
        output.Stage(0, new byte[] { 4 });
        Action[] calls =
        [
            () => store.Stat(location), () => store.ReadAll(file), () => store.Write(location, Bytes),
            () => store.List(store.Root), () => store.Delete(store.Root + "/"), () => output.Stage(1, Bytes),
        ];
        await azurite.Stop();
        Exception?[] errors = await Task.WhenAll(calls.Select(call => Task.Factory.StartNew(
            () => Record.Exception(call), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        await azurite.Start();
        Assert.All(errors, error => Assert.IsType<StoreUnavailableException>(error));
        Assert.Equal(Bytes, store.ReadAll(file));
        output.Commit(default, [0], CancellationToken.None);
        Assert.Equal([4], store.ReadAll(location));
    }

    [Fact]
    public void AMissingContainerIsNamedByEveryCall()
    {
        var store = new BlobStore(StorageAccount.Parse(azurite.ConnectionString), "az://absent");
        const string Location = "az://absent/a";
        Action[] calls =
        [
            () => store.Stat(Location), () => store.TryRead(Location), () => store.Write(Location, Bytes),
            () => store.List(Location + "/"), () => store.Delete(Location),
        ];
        Assert.All(calls, call => Assert.EndsWith(
            $": there is no container 'absent' at {azurite.BlobEndpoint}",
            Assert.Throws<EspalierException>(call).Message));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ASasGivesItsRightsAndStaysOutOfTheRefusal(bool asConnectionString)
    {
        BlobStore owner = SharedAzurite.NewStore(azurite);
        owner.Write($"{owner.Root}/a", Bytes);
        string url = Sas(owner, BlobContainerSasPermissions.Read);
        string setting = asConnectionString
            ? $"BlobEndpoint={azurite.BlobEndpoint};SharedAccessSignature={url.Split('?')[1]}"
            : url;
        var account = StorageAccount.Parse(setting);
        var store = new BlobStore(account, owner.Root);
        Assert.Equal(Bytes, store.ReadAll($"{store.Root}/a"));

        var error = Assert.Throws<StoreRefusedException>(() => store.Write($"{store.Root}/b", Bytes));
        Assert.Matches(@"^az://\S+/b: access to \S+ was denied [^\n]+$", error.Message);
        string signature = url.Split("sig=")[1].Split('&')[0];
        string shown = $"{error} {account} {account.Redact($"{setting} {Uri.UnescapeDataString(signature)}")}";
        Assert.DoesNotContain(signature, shown);
        Assert.DoesNotContain(Uri.UnescapeDataString(signature), shown);
    }

    [Fact]
    public void AnAccountUrlSignsInWithTheCredential()
    {
        using var network = new Network(_ => Answer(HttpStatusCode.NotFound));
        var account = StorageAccount.Parse("https://lab.blob.example.invalid", new StandIn(), network.Transport);
        Assert.Null(new BlobStore(account, "az://data").Stat("az://data/a"));
        HttpRequestMessage request = Assert.Single(network.Requests);
        Assert.Equal("https://lab.blob.example.invalid/data/a", request.RequestUri!.AbsoluteUri);
        Assert.Equal("Bearer stand-in", request.Headers.Authorization!.ToString());
        Assert.Equal("lab.table.example.invalid", account.Tables.Uri.Host);
    }

    [Theory]
    [InlineData("hunter2")]
    [InlineData("AccountName=lab;AccountKey=hunter2!")]
    [InlineData("http://127.0.0.1/lab?key=hunter2")]
    public void AWrongSettingIsNotQuoted(string setting) => Assert.DoesNotContain(
        "hunter2", Assert.Throws<EspalierException>(() => StorageAccount.Parse(setting, new StandIn())).ToString());

    [Theory]
    [InlineData("az://", "container's name")]
    [InlineData("az://Data/a", "container's name")]
    [InlineData("az://data/../other/a", "cannot contain")]
    [InlineData("az://data/a?sv=1&sig=hunter2", "sig=[redacted]: a SAS belongs in --storage")]
    [InlineData("/data/a", "not of the form")]
    public void AWrongLocationIsRefused(string location, string message) =>
        Assert.Contains(message, Assert.Throws<EspalierException>(() => BlobLocation.Parse(location)).Message);

    private static HttpResponseMessage Answer(HttpStatusCode status) => new(status);

    private string Sas(BlobStore store, BlobContainerSasPermissions rights) =>
        StorageAccount.Parse(azurite.ConnectionString).Blobs
            .GetBlobContainerClient(BlobLocation.Parse(store.Root).Container)
            .GenerateSasUri(rights, DateTimeOffset.UtcNow.AddHours(1)).AbsoluteUri;

    private sealed class StandIn : TokenCredential
    {
        public override AccessToken GetToken(TokenRequestContext context, CancellationToken cancellation) =>
            new("stand-in", DateTimeOffset.UtcNow.AddHours(1));

        public override ValueTask<AccessToken> GetTokenAsync(
            TokenRequestContext context, CancellationToken cancellation) => new(GetToken(context, cancellation));
    }
}
