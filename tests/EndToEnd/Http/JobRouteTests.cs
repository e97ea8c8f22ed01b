using System.Diagnostics;
using System.Text.Json;
using static Espalier.Tests.Http.ServingSilo;

namespace Espalier.Tests.Http;

[Collection(Collection)]
public sealed class JobRouteTests(ServingSilo silo)
{
    private static string Input => "input=@" + Samples.Test;

    [Fact]
    public async Task TrainingAndParsingGiveTheUsualBytes()
    {
        string training = await Submit("train", "input=@" + Samples.Train, "dev=@" + Samples.Dev, "epochs=3");
        Reply trained = await Finish(training);
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        Assert.Equal(Samples.Model, await silo.Http.GetByteArrayAsync(trained.Field("result"), cancellation));
        await AssertDescribed(trained.Json());

        string job = await Submit("parse", Input, $"model=job://{trained.Field("id")}");
        Reply parsed = await Finish(job);
        Reply direct = await silo.Send("POST", "/process?parser&model=plain", Form("data=@" + Samples.Test));
        Assert.Equal(direct.Field("result"), (await silo.Send("GET", parsed.Field("result"))).Text);
        Assert.Contains(parsed.Field("id"), (await silo.Send("GET", "/jobs")).Text, StringComparison.Ordinal);
        (await silo.Send("POST", job + "/resume")).Refusal(409, "has finished");
        Assert.True((await silo.Send("DELETE", job)).Response.IsSuccessStatusCode);
        (await silo.Send("GET", job + "/result")).Refusal(404, "there is no job");
    }

    [Fact]
    public async Task CoverageCountsEverySentence()
    {
        Reply job = await Finish(await Submit("coverage", Input, Input));
        int sentences = File.ReadLines(Samples.Test).Count(line => line == "");
        JsonElement report = job.Json().GetProperty("report");
        Assert.Equal(2 * sentences, report.GetProperty("sentences").GetInt32());
        Assert.InRange(report.GetProperty("classes").GetProperty("projective").GetInt32(), sentences, 2 * sentences);
        await AssertDescribed(job.Json());
    }

    [Fact]
    public async Task AGrammarIsThatOfTheCommand()
    {
        using var folder = new TemporaryFolder();
        Task<Outcome> command =
            Cli.Run("grammar", "extract", Samples.Test, "--anchor", "upos", "--output", folder["g"]);

        Reply job = await Finish(await Submit("grammar", Input, "anchor=upos"));

        (await command).Success();
        Assert.Equal(
            File.ReadAllBytes(folder["g"]),
            await silo.Http.GetByteArrayAsync(job.Field("result"), TestContext.Current.CancellationToken));
    }

    [Fact]
    public async Task ValidationSucceedsAndListsEachFaultAtItsLine()
    {
        const string Sound = "1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n\n", Faulty = "1\tb\t_\tX\t_\t_\t7\tdep\t_\t_\n\n";
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["a.conllu"], Sound + Faulty + Sound + Faulty);

        string job = await Submit("validate", "input=@" + folder["a.conllu"]);
        await Finish(job);

        Assert.Equal(
            ["# rejected = a.conllu:3", "# rejected = a.conllu:7"],
            (await silo.Send("GET", job + "/rejects")).Text.Split('\n')
                .Where(line => line.StartsWith("# rejected", StringComparison.Ordinal))
                .Select(line => line.Split(": ")[0]));
    }

    [Fact]
    public async Task ARunningJobCountsAndCanBeStoppedOnlyFromThisSite()
    {
        string job = await Submit("train", "input=@" + Samples.Train, "epochs=1000");
        (await silo.Send("POST", "/jobs/coverage", Form(Input))).Refusal(429, "Too many jobs");
        (await silo.Send("DELETE", job)).Refusal(409, "cancel it first");
        (await silo.Send("GET", job + "/result")).Refusal(409, "no result");
        (string, string) ownOrigin = ("Origin", silo.Http.BaseAddress!.GetLeftPart(UriPartial.Authority));
        foreach ((string, string) other in new[] { ("Origin", "null"), ("Sec-Fetch-Site", "same-site") })
        {
            (await silo.Send("POST", job + "/cancel", null, other)).Refusal(403, "another site");
        }

        Assert.Equal("cancelled", (await silo.Send("POST", job + "/cancel", null, ownOrigin)).Field("state"));
        Assert.Equal("running", (await silo.Send("POST", job + "/resume")).Field("state"));
        Assert.Equal("cancelled", (await silo.Send("POST", job + "/cancel")).Field("state"));
    }

    [Theory]
    [InlineData("coverage", "graph=true", "'input' is missing")]
    [InlineData("coverage", "input=corpus.conllu", "upload a file")]
    [InlineData("coverage", "input=az://espalier-jobs/lab/records/a.json", "upload a file")]
    [InlineData("coverage", "input=job://none", "there is no job none")]
    [InlineData("parse", "model=none", "does not exist")]
    [InlineData("train", "epoch=3", "there is no field 'epoch'")]
    [InlineData("train", "epochs=0", "epochs must be from 1")]
    public async Task ABadSubmissionIsRefused(string command, string field, string message) =>
        (await silo.Send("POST", "/jobs/" + command, Form(field))).Refusal(400, message);

    [Fact]
    public async Task AnUploadPastTheLimitIsRefused() =>
        (await silo.Send("POST", "/jobs/parse", Form("input=" + new string('a', 1 << 20)))).Refusal(413, "too large");

    [Fact]
    public async Task EveryDescribedRouteAnswersAsDescribed()
    {
        var routes = new List<string>();
        JsonElement description = (await silo.Send("GET", "/openapi.json")).Json();
        foreach (JsonProperty path in description.GetProperty("paths").EnumerateObject())
        {
            foreach (JsonProperty operation in path.Value.EnumerateObject())
            {
                (string method, string url) = (operation.Name.ToUpperInvariant(), path.Name.Replace("{id}", "none"));
                routes.Add($"{method} {path.Name}");
                Reply reply = await silo.Send(method, url);
                JsonElement described = operation.Value.GetProperty("responses");
                Assert.True(described.TryGetProperty($"{(int)reply.Response.StatusCode}", out _), routes[^1]);
                Assert.NotEmpty(reply.Text);
                if (method != "GET" && url.StartsWith("/jobs", StringComparison.Ordinal))
                {
                    (await silo.Send(method, url, null, ("Origin", "http://example.org"))).Refusal(403, "another site");
                }
            }
        }

        Assert.Equal(
            "DELETE /jobs/{id}, GET /jobs, GET /jobs/{id}, GET /jobs/{id}/rejects, GET /jobs/{id}/result, GET /models, "
            + "GET /process, POST /jobs/coverage, POST /jobs/grammar, POST /jobs/parse, POST /jobs/search, "
            + "POST /jobs/train, POST /jobs/validate, POST /jobs/{id}/cancel, POST /jobs/{id}/resume, POST /models, "
            + "POST /process",
            string.Join(", ", routes.Order(StringComparer.Ordinal)));
    }

    private async Task AssertDescribed(JsonElement job) => Assert.Equal(
        (await silo.Send("GET", "/openapi.json")).Json().GetProperty("components").GetProperty("schemas")
            .GetProperty("JobView").GetProperty("properties").EnumerateObject().Select(field => field.Name),
        job.EnumerateObject().Select(field => field.Name));

    private async Task<string> Submit(string command, params string[] fields)
    {
        Reply reply = await silo.Send("POST", "/jobs/" + command, Form(fields));
        Assert.Equal("/jobs/" + reply.Field("id"), reply.Response.Headers.Location?.OriginalString);
        return "/jobs/" + reply.Field("id");
    }

    private async Task<Reply> Finish(string job)
    {
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(100))
        {
            Reply reply = await silo.Send("GET", job);
            if (reply.Field("state") != "running" || clock.Elapsed > Wait.Patience)
            {
                Assert.True(reply.Field("state") == "succeeded", reply.Text);
                return reply;
            }
        }
    }
}
