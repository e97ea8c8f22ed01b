using System.Text.Json;
using System.Text.RegularExpressions;
using Espalier.Client.Options;
using Espalier.Grains.Storage;
using Espalier.Silo.Security;
using Espalier.Tests.Http;
using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

/// <summary>One headless Chromium, and a cluster with a token whose first silo serves a model.</summary>
public sealed partial class WatchedCluster : IAsyncLifetime
{
    private static readonly string? Chromium = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator)
        .SelectMany(folder => new[] { Path.Combine(folder, "chromium"), Path.Combine(folder, "chromium-browser") })
        .FirstOrDefault(File.Exists);

    private readonly Azurite _azurite = new();
    private readonly TemporaryFolder _folder = new();
    private readonly Stack<IDisposable> _owned = [];
    private IBrowser? _browser;
    private Tab? _tab;

    public string Token { get; } = HttpToken.Generate();

    /// <summary>Reaches the first silo, with the token.</summary>
    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    internal (SiloProcess Silo, StorageGate Gate) First { get; private set; }

    public async ValueTask InitializeAsync()
    {
        Task model = Task.Run(() => File.WriteAllBytes(_folder["en-sample.model"], Samples.Pipeline));
        await Task.WhenAll(_azurite.InitializeAsync().AsTask(), Launch(), model);
        First = await AddSilo("--model", _folder["en-sample.model"]);
        Http.BaseAddress = First.Silo.Http;
        Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        Array.ForEach<IDisposable>([.. _owned, Http, _folder], owned => owned.Dispose());
        await _azurite.DisposeAsync();
    }

    /// <summary>Until its gate is opened, the silo cannot store a map job's shards from the fourth on.</summary>
    internal async Task<(SiloProcess Silo, StorageGate Gate)> AddSilo(params string[] options)
    {
        var gate = new StorageGate(_azurite, LateShards());
        _owned.Push(gate);
        SiloProcess silo = await SiloProcess.Start(
            ["--cluster", "watched", "--threads", "1", .. SiloProcess.AnyPorts, .. options],
            (StorageOption.Variable, gate.ConnectionString),
            (HttpToken.Variable, Token));
        _owned.Push(silo);
        return (silo, gate);
    }

    /// <summary>The tab, signed out. The tests take turns with one, because each costs a second of CPU.</summary>
    internal async Task<Tab> OpenTab()
    {
        Assert.SkipWhen(_browser is null, "needs chromium on PATH");
        _tab ??= new Tab(await _browser.NewPageAsync(new() { BaseURL = First.Silo.Http.ToString() }));
        await _tab.Page.Context.ClearCookiesAsync();
        _tab.Errors.Clear();
        return _tab;
    }

    internal async Task<Tab> SignIn()
    {
        Tab tab = await OpenTab();
        await tab.Page.APIRequest.PostAsync("/sign-in", new()
        {
            Form = tab.Page.APIRequest.CreateFormData().Set("token", Token),
        });
        return tab;
    }

    /// <summary>Uploads the text under a file name, and returns the job's id.</summary>
    internal async Task<string> Submit(string command, string name, string text, params string[] fields)
    {
        using MultipartFormDataContent form = ServingSilo.Form(fields);
        form.Add(new StringContent(text), "input", name);
        using HttpResponseMessage response = await Http.PostAsync($"/jobs/{command}", form);
        return new Reply(response, await response.Content.ReadAsStringAsync()).Field("id");
    }

    /// <summary>Stores a blob in the container <c>corpora</c>, and returns its location.</summary>
    internal string AddBlob(string name, byte[] bytes)
    {
        var store = new BlobStore(StorageAccount.Parse(_azurite.ConnectionString), "az://corpora");
        store.CreateContainer(store.Root);
        store.Write($"{store.Root}/{name}", bytes);
        return $"{store.Root}/{name}";
    }

    internal async Task<JsonElement> Job(string id) => JsonElement.Parse(await Http.GetStringAsync($"/jobs/{id}"));

    [GeneratedRegex(@"^PUT \S*/jobs/(?<job>\w+)/work/0/map-([3-9]|\d\d)\.json ")]
    private static partial Regex LateShards();

    private async Task Launch()
    {
        if (Chromium is not null)
        {
            IPlaywright playwright = await Playwright.CreateAsync();
            _owned.Push(playwright);
            _browser = await playwright.Chromium.LaunchAsync(new()
            {
                ExecutablePath = Chromium,
                Args =
                [
                    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                    "--disable-component-update", "--disable-sync",
                ],
            });
        }
    }
}
