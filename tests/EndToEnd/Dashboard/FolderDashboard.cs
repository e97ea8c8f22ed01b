using System.Diagnostics;
using Espalier.Tests.Http;

namespace Espalier.Tests.Dashboard;

/// <summary><c>espalier dashboard</c> as a real process that is ready for work.</summary>
internal sealed class FolderDashboard(Cli process, Uri address) : IDisposable
{
    public Uri Address => address;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };

    public static async Task<FolderDashboard> Start(string folder)
    {
        var process = new Cli(["dashboard", folder, "--port", "0", "--threads", "1"]);
        string line = await process.ReadLine()
            ?? throw new IOException($"The dashboard did not start: {(await process.Finish()).Error}");
        return new FolderDashboard(process, new Uri(line["dashboard: ".Length..]));
    }

    public async Task<Reply> Get(string path) => await Read(await Http.GetAsync(path));

    public async Task<Reply> Submit(string command, params string[] fields)
    {
        using MultipartFormDataContent form = ServingSilo.Form(fields);
        return await Read(await Http.PostAsync($"/jobs/{command}", form));
    }

    /// <summary>Submits a job, and gives it once it has succeeded.</summary>
    public async Task<Reply> Run(string command, params string[] fields)
    {
        Reply job = await Submit(command, fields);
        for (var clock = Stopwatch.StartNew(); job.Field("state") == "running" && clock.Elapsed < Wait.Patience;)
        {
            await Task.Delay(20);
            job = await Get($"/jobs/{job.Field("id")}");
        }

        Assert.True(job.Field("state") == "succeeded", job.Text);
        return job;
    }

    public void Dispose()
    {
        Http.Dispose();
        process.Dispose();
    }

    private static async Task<Reply> Read(HttpResponseMessage response) =>
        new(response, await response.Content.ReadAsStringAsync());
}
