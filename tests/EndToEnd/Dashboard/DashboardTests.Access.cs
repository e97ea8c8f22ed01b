using System.Net;
using System.Text.Json;
using Espalier.Silo.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

public sealed partial class DashboardTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task WithoutTheTokenNoRouteAnswers()
    {
        using var stranger = new HttpClient(new SocketsHttpHandler { UseProxy = false, UseCookies = false });
        stranger.BaseAddress = cluster.Http.BaseAddress;
        var described = JsonElement.Parse(await cluster.Http.GetStringAsync("/openapi.json", Cancellation));
        string[] open =
        [
            "/", "/dashboard/static/main.js", "/dashboard/setup", "/dashboard/cluster", "/orleans/",
            "/orleans/DashboardCounters",
        ];
        string[] routes =
        [
            .. described.GetProperty("paths").EnumerateObject()
                .SelectMany(path => path.Value.EnumerateObject(), (path, method) => $"{method.Name} {path.Name}"),
            .. open.Select(path => $"get {path}"), "get /openapi.json", "get /metrics", "post /dashboard/drawings",
            .. "shards history curves rejects search classes outside/p2".Split(' ')
                .Select(part => $"get /dashboard/jobs/a/{part}"),
            "get /dashboard/files", "get /dashboard/sentences?input=job://a", "post /sign-in", "post /",
        ];
        Assert.Contains("post /process", routes);
        Assert.Contains("post /jobs/{id}/cancel", routes);

        var token = new HttpToken(cluster.Token, "test");
        string expired = token.Pass(DateTimeOffset.UtcNow.AddSeconds(-1));
        string valid = token.Pass(DateTimeOffset.UtcNow.AddHours(1));
        string foreign = new HttpToken(HttpToken.Generate(), "test").Pass(DateTimeOffset.UtcNow.AddHours(1));
        foreach (string pass in new[] { "", expired, foreign, "9" + expired })
        {
            foreach (string route in routes)
            {
                Assert.Equal((route, HttpStatusCode.Unauthorized), (route, await Send(route, pass)));
            }
        }

        foreach (string path in open)
        {
            Assert.Equal((path, HttpStatusCode.OK), (path, await Send($"get {path}", valid)));
        }

        Assert.Equal(HttpStatusCode.Forbidden, await Send("get /orleans/GrainState?grainId=a&grainType=b", valid));
        Assert.Equal(HttpStatusCode.Forbidden, await Send("get /orleans/Trace", valid));

        async Task<HttpStatusCode> Send(string route, string pass)
        {
            using var request = new HttpRequestMessage(HttpMethod.Parse(route.Split(' ')[0]), route.Split(' ')[1]);
            request.Headers.Add("Cookie", $"espalier{stranger.BaseAddress!.Port}={pass}");
            using HttpResponseMessage response =
                await stranger.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Cancellation);
            return response.StatusCode;
        }
    }

    [Fact]
    public async Task TheFormLetsInWhoeverHasTheTokenButNotAnotherSitesPage()
    {
        await using Tab tab = await cluster.OpenTab();
        await tab.Page.GotoAsync("/");
        foreach ((string token, string answer) in new[] { ("wrong", "That is not"), (cluster.Token, "Start a job") })
        {
            await tab.Page.GetByLabel("Token").FillAsync(token);
            await tab.Page.Keyboard.PressAsync("Enter");
            await tab.See("main", answer);
        }

        BrowserContextCookiesResult cookie = Assert.Single(await tab.Page.Context.CookiesAsync());
        Assert.Equal((true, SameSiteAttribute.Strict), (cookie.HttpOnly, cookie.SameSite));
        Assert.DoesNotContain(cluster.Token, cookie.Value, StringComparison.Ordinal);
        Assert.All(tab.Errors, error => Assert.Contains("401", error, StringComparison.Ordinal));

        // Another port of the same host is the hardest case, because the browser sends the cookie from there.
        string id = await SubmitEndlessJob();
        await using WebApplication other = await Serve(
            $"<form method=post action='{cluster.Http.BaseAddress}jobs/{id}/cancel'><button>cancel</button></form>"
            + $"<form method=post action='{cluster.Http.BaseAddress}jobs/parse'><button>parse</button></form>");
        await tab.Page.GotoAsync(other.Urls.Single());
        Assert.Equal(401, (await tab.Page.RunAndWaitForResponseAsync(() => tab.Click("parse"), "**/parse")).Status);
        await tab.See("main", "asks for its token");
        await tab.Page.GotoAsync(other.Urls.Single());
        IResponse refusal = await tab.Page.RunAndWaitForResponseAsync(() => tab.Click("cancel"), "**/cancel");
        string? state = (await cluster.Job(id)).GetProperty("state").GetString();
        (await cluster.Http.PostAsync($"/jobs/{id}/cancel", null, Cancellation)).EnsureSuccessStatusCode();
        Assert.Contains(cookie.Value, await refusal.Request.HeaderValueAsync("cookie"), StringComparison.Ordinal);
        Assert.Equal((401, "running"), (refusal.Status, state));
    }

    [Fact]
    public async Task AnEmbeddedRunServesItsJobAndStartsNoOther()
    {
        await using Tab tab = await cluster.OpenTab();
        using var folder = new TemporaryFolder();
        using var run = new Cli(["train", "-", "--epochs", "1000", "--model", folder["model"], "--dashboard", "-q"]);
        await run.Until(() => run.ErrorSoFar.Contains('\n'));
        Assert.StartsWith("dashboard: http://127.0.0.1:", run.ErrorSoFar, StringComparison.Ordinal);
        string address = run.ErrorSoFar.Split(' ')[1].Trim();
        foreach ((string page, string text) in
            new[] { ("try", "serves no parser"), ("coverage", "No coverage job"), ("jobs", "No jobs yet") })
        {
            await tab.Page.GotoAsync($"{address}#{page}");
            await tab.See(".empty", text);
            await tab.Check($"empty-{page}");
        }

        Assert.Equal(405, (await tab.Page.APIRequest.PostAsync($"{address}jobs/coverage")).Status);
        Assert.Equal(404, (await tab.Page.APIRequest.GetAsync($"{address}dashboard/files")).Status);
        await run.Input.WriteAsync(Treebank);
        run.Input.Close();
        await tab.Page.GotoAsync($"{address}#cluster");
        await tab.See("[data-key='Words a second'] dd:not(:text-is('0'))");
        await tab.Page.GotoAsync($"{address}#jobs");
        await (await tab.See("td a", "train")).ClickAsync();
        await tab.See(".timeline", "this process");
        await (await tab.See("button", "Cancel")).ClickAsync();

        Outcome outcome = await run.Finish();
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("was cancelled", outcome.Error, StringComparison.Ordinal);
        await tab.See("#trouble", "does not answer");
    }

    private static async Task<WebApplication> Serve(string page)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        WebApplication app = builder.Build();
        app.Run(context =>
        {
            context.Response.ContentType = "text/html";
            return context.Response.WriteAsync(page);
        });
        await app.StartAsync(Cancellation);
        return app;
    }
}
