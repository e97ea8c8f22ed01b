using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Espalier.Silo.Security;

namespace Espalier.Tests.Deployment;

public sealed class SecurityTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public SecurityTests() => Array.ForEach(
        [Ours, Foreign], folder => CertificateFolder.Create(folder, [], DateTimeOffset.UtcNow.AddDays(1)));

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    private string Ours => _folder["ours"];

    private string Foreign => _folder["foreign"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task CertificatesArePrivateAndNeverOverwritten()
    {
        string folder = _folder["new"];
        (await Cli.Run("certificates", folder, "--host", "parser.example.org", "--namespace", "lab")).Success();
        X509Certificate2 certificate = TlsIdentity.Load(folder, TlsIdentity.Silo).Certificate;
        string[] names = ["parser.example.org", "espalier-silo.lab.svc", "espalier-silo.lab.svc.cluster.local"];
        Assert.All(names, name => Assert.True(certificate.MatchesHostname(name), name));
        Assert.All(Directory.GetFiles(folder), file => Assert.True(
            OperatingSystem.IsWindows() || Convert.ToString((int)File.GetUnixFileMode(file), 8) == "600"));
        File.Delete(Path.Join(folder, "token"));
        string[] before = Contents();

        (await Cli.Run("certificates", folder)).Failure(1, "never overwritten");

        Assert.Equal(before, Contents());

        string[] Contents() => [.. Directory.GetFiles(folder).Order().Select(File.ReadAllText)];
    }

    [Theory]
    [InlineData("foreign/silo", "another authority issued it")]
    [InlineData("ours/client", "issued for another use")]
    [InlineData("expired/silo", "expired")]
    public void AWrongCertificateIsExplained(string source, string cause)
    {
        CertificateFolder.Create(_folder["expired"], [], DateTimeOffset.UtcNow.AddHours(-1));
        string folder = source == "expired/silo" ? _folder["expired"] : Ours;
        foreach (string extension in (string[])[".crt", ".key"])
        {
            File.WriteAllText(Path.Join(folder, "silo" + extension), File.ReadAllText(_folder[source + extension]));
        }

        var error = Assert.Throws<EspalierException>(() => TlsIdentity.Load(folder, TlsIdentity.Silo));

        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "needs mutual TLS")]
    [InlineData("--token-file", "needs mutual TLS")]
    [InlineData("--tls", "needs a token")]
    public async Task AnOpenAddressIsRefusedBeforeAnythingBinds(string option, string message)
    {
        // A silo that came as far as binding would fail on this port, with another message.
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        string port = $"{((IPEndPoint)taken.LocalEndpoint).Port}";
        string[] half = option == "" ? [] : [option, option == "--tls" ? Ours : Path.Join(Ours, "token")];

        (await Cli.Run(["silo", "--listen", "0.0.0.0", "--port", port, .. half])).Failure(2, message);
    }

    [Fact]
    public void AnOpenAddressIsAllowedWithBothGuardsOrExplicitly()
    {
        var guarded = new SecurityOptions
        {
            Tls = TlsIdentity.Load(Ours, TlsIdentity.Silo),
            Token = new HttpToken(HttpToken.Generate(), "token"),
        };

        Assert.Null(guarded.RefusalOf(IPAddress.Any, servesHttp: true));
        Assert.Null(new SecurityOptions { Insecure = true }.RefusalOf(IPAddress.Any, servesHttp: true));
        Assert.NotNull(new SecurityOptions().RefusalOf(IPAddress.IPv6Any, servesHttp: false));
        Assert.Throws<EspalierException>(() => new HttpToken("short\n", "token"));
    }

    [Fact]
    public async Task ASiloServesOnlyItsOwnAuthorityAndToken()
    {
        await using Azurite azurite = await Azurite.Create();
        string[] cluster = ["--cluster", "closed", "--storage", azurite.ConnectionString];
        string token = HttpToken.Generate();
        using SiloProcess silo =
            await SiloProcess.Start([.. cluster, "--tls", Ours, .. SiloProcess.AnyPorts], (HttpToken.Variable, token));

        string[] job = ["coverage", Samples.Dev, .. cluster];
        Outcome[] clients = await Task.WhenAll(
            Cli.Run([.. job, "--tls", Ours]), Cli.Run(job), Cli.Run([.. job, "--tls", Foreign]));

        clients[0].Success();
        clients[1].Failure(1, "refuse a client without a certificate");
        clients[2].Failure(1, "come from different authorities");
        foreach (int port in (int[])[silo.Endpoint.Port, silo.Gateway.Port])
        {
            bool[] kept = await Task.WhenAll(IsKept(port, Ours), IsKept(port, Foreign), IsKept(port, null));
            Assert.Equal([true, false, false], kept);
        }

        using HttpClient http = Trusting(Ours);
        http.BaseAddress = silo.Http;
        Assert.Equal(HttpStatusCode.OK, await Get(http, "/healthz"));
        Assert.Equal(HttpStatusCode.Unauthorized, await Get(http, "/absent"));
        http.DefaultRequestHeaders.Authorization = new("Bearer", token[..^1]);
        Assert.Equal(HttpStatusCode.Unauthorized, await Get(http, "/absent"));
        http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        Assert.Equal(HttpStatusCode.NotFound, await Get(http, "/absent"));
    }

    [Fact]
    public async Task WithoutATokenOnlyLocalNamesAreServed()
    {
        using SiloProcess silo = await SiloProcess.Start(SiloProcess.AnyPorts);
        using HttpClient http = Trusting(Ours);
        http.BaseAddress = silo.Http;

        Assert.Equal(HttpStatusCode.NotFound, await Get(http, "/absent"));
        http.DefaultRequestHeaders.Host = "parser.example.org";
        Assert.Equal(HttpStatusCode.Forbidden, await Get(http, "/absent"));
    }

    internal static HttpClient Trusting(string folder) =>
        new(new SocketsHttpHandler { UseProxy = false, SslOptions = TrustIn(folder) });

    private static SslClientAuthenticationOptions TrustIn(string folder) => new()
    {
        TargetHost = "localhost",
        CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(Path.Join(folder, "ca.crt")) },
        },
    };

    private static async Task<HttpStatusCode> Get(HttpClient http, string path) =>
        (await http.GetAsync(new Uri(path, UriKind.Relative), Cancellation)).StatusCode;

    /// <summary>Unlike the command, this client trusts the silo in any case, so only the silo can refuse.</summary>
    private async Task<bool> IsKept(int port, string? certificates)
    {
        using var socket = new TcpClient("127.0.0.1", port);
        await using var tls = new SslStream(socket.GetStream());
        SslClientAuthenticationOptions options = TrustIn(Ours);
        if (certificates is not null)
        {
            X509Certificate2 own = TlsIdentity.Load(certificates, TlsIdentity.Client).Certificate;
            options.ClientCertificateContext = SslStreamCertificateContext.Create(own, null, offline: true);
        }

        try
        {
            await tls.AuthenticateAsClientAsync(options, Cancellation);
            TimeSpan patience = TimeSpan.FromSeconds(certificates == Ours ? 1 : 5);
            return await tls.ReadAsync(new byte[1], Cancellation).AsTask().WaitAsync(patience, Cancellation) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException or TimeoutException)
        {
            return error is TimeoutException;
        }
    }
}
