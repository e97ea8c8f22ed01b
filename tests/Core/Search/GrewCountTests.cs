using System.Text.Json;

namespace Espalier.Tests.Search;

/// <summary>Against what Grew 1.20.0 has counted on the test set of UD English-EWT.</summary>
public sealed class GrewCountTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EveryRequestGivesGrewsCountsAndClusters(bool basic)
    {
        using var expected = JsonDocument.Parse(File.ReadAllBytes(TestData.Shared("expected/requests.json")));
        string corpus = TestData.Shared($"data/ud/{expected.RootElement.GetProperty("corpus").GetString()}");
        JsonElement[] queries = [.. expected.RootElement.GetProperty("queries").EnumerateArray()];
        Assert.NotEmpty(queries);
        foreach (JsonElement query in queries)
        {
            string request = query.GetProperty("request").GetString()!;
            string[] keys = query.TryGetProperty("keys", out JsonElement listed) ? listed.Deserialize<string[]>()! : [];
            JsonElement totals = basic && query.TryGetProperty("basic_only", out JsonElement only) ? only : query;

            SearchCounts counts = SearchRequest.Parse(request, new() { Keys = keys, Basic = basic }).Count(corpus);

            Assert.Equal(
                (request, totals.GetProperty("matches").GetInt64(), totals.GetProperty("sentences").GetInt64(), 25_094),
                (request, counts.Matches, counts.Sentences, counts.Words));
            if (keys.Length > 0)
            {
                Assert.Equal(query.GetProperty("clusters").GetInt32(), counts.Clusters.Count);
                Assert.Equal(
                    query.GetProperty("top").EnumerateArray().Select(cluster => (
                        string.Join('\t', cluster.GetProperty("values").Deserialize<string[]>()!),
                        cluster.GetProperty("matches").GetInt64())),
                    counts.Clusters.Take(8).Select(cluster => (string.Join('\t', cluster.Values), cluster.Matches)));
            }
        }
    }
}
