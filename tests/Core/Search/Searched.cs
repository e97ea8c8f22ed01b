using System.Text;

namespace Espalier.Tests.Search;

/// <summary>Runs requests on treebanks that tests hold as strings.</summary>
internal static class Searched
{
    public static SearchCounts Count(string treebank, string request, params string[] keys) =>
        Count(treebank, request, new SearchOptions { Keys = keys });

    public static SearchCounts Count(string treebank, string request, SearchOptions options) =>
        SearchRequest.Parse(request, options).Count(Stream(treebank));

    public static MemoryStream Stream(string treebank) => new(Encoding.UTF8.GetBytes(treebank));

    /// <summary>The clusters in order, as in <c>a,b=2; c,d=1</c>.</summary>
    public static string Show(this SearchCounts counts) =>
        string.Join("; ", counts.Clusters.Select(cluster => $"{string.Join(',', cluster.Values)}={cluster.Matches}"));
}
