using System.Diagnostics;
using System.Text.Json;
using Espalier.Tests.Http;
using static Espalier.Tests.Http.ServingSilo;

namespace Espalier.Tests.Search;

[Collection(Collection)]
public sealed class SearchRouteTests(ServingSilo silo)
{
    [Fact]
    public async Task AJobReportsItsCountsAndLeavesItsRows()
    {
        const string Request = "pattern { V -[obj]-> O }";
        SearchCounts expected = SearchRequest.Parse(Request, new() { Keys = ["O.upos"] }).Count(Samples.Test);

        Reply job = await silo.Send(
            "POST", "/jobs/search", Form("input=@" + Samples.Test, "request=" + Request, "key=O.upos", "write=csv"));
        for (var clock = Stopwatch.StartNew(); job.Field("state") == "running" && clock.Elapsed < Wait.Patience;)
        {
            await Task.Delay(100, TestContext.Current.CancellationToken);
            job = await silo.Send("GET", "/jobs/" + job.Field("id"));
        }

        JsonElement search = job.Json().GetProperty("search");
        Assert.Equal(expected.Matches, search.GetProperty("matches").GetInt64());
        Assert.Equal(
            expected.Clusters.Select(cluster => ((string?)cluster.Values[0], cluster.Matches)),
            search.GetProperty("clusters").EnumerateArray().Select(cluster =>
                (cluster.GetProperty("values")[0].GetString(), cluster.GetProperty("matches").GetInt64())));
        Assert.Equal(1 + expected.Matches, (await silo.Send("GET", job.Field("result"))).Text.Count('\n'));
    }

    [Fact]
    public async Task AFaultyRequestStartsNoJob() =>
        (await silo.Send("POST", "/jobs/search", Form("input=@" + Samples.Test, "request=pattern { X")))
            .Refusal(400, "request:1:12");
}
