using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Search;
using Espalier.Search.Results;
using Espalier.Silo.Embedded;

namespace Espalier.Tests.Search;

/// <summary>
/// Searches of some sixty shards on three silos, against the library, which reads a file in one piece.
/// </summary>
public sealed class SearchJobTests(ThreeSilos cluster) : IClassFixture<ThreeSilos>, IDisposable
{
    private const string Objects = "pattern { V -[obj]-> O }";
    private const int Documents = 12;

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ClustersAndRowsAreThoseOfTheLibraryOnAnySilos()
    {
        string corpus = WriteCorpus();
        var settings = new SearchSettings(Objects, ["source", "O.lemma"]) { Output = SearchOutput.Tsv, Show = 5 };
        var request = SearchRequest.Parse(Objects, new() { Keys = settings.Keys });
        SearchCounts expected = request.Count(corpus, corpus);
        await using var embedded = new EmbeddedSilo(threads: 2, WorkingFolder.Temporary());

        Searched alone = await Search(embedded.Jobs, embedded.Store, settings, corpus, corpus);
        Searched found = await Search(settings, corpus, corpus);

        Assert.Equal(JsonSerializer.Serialize(alone), JsonSerializer.Serialize(found));
        Assert.Equal(
            (expected.Matches, expected.Sentences, expected.Words, expected.Clusters.Count),
            (found.Report.Matches, found.Report.Sentences, found.Report.Words, found.Report.ClusterCount));
        Assert.Equal(
            expected.Clusters.Select(each => (each.Values[0], each.Values[1], each.Matches, each.LogDice)),
            found.Clusters.Select(each => (each.Values[0], each.Values[1], each.Matches, each.LogDice)));
        Assert.Equal(Documents, found.Clusters.DistinctBy(each => each.Values[0]).Count());
        Assert.Equal(
            request.Find(corpus).Concat(request.Find(corpus)).Select(m => (m.SentenceId, m.Nodes["O"].Id, m.Keys[0])),
            found.Rows.Select(row => ((string?)row[1], row[6], row[10])));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(333)]
    [InlineData(1_000_000)]
    public async Task ALimitGivesTheFirstMatchesAndCountsOnlyUpToThem(int limit)
    {
        const string Request = "pattern { V [upos=VERB]; V -> D }";
        string corpus = WriteCorpus();
        SearchMatch[] expected = [.. SearchRequest.Parse(Request).Find(corpus).Take(limit)];
        bool isReached = expected.Length == limit;
        int words = File.ReadLines(corpus).Select((line, index) => (Line: line, Number: index + 1))
            .TakeWhile(each => !isReached || each.Number < expected[^1].Line || each.Line != "")
            .Count(each => int.TryParse(each.Line.Split('\t')[0], out _));

        Searched found = await Search(
            new SearchSettings(Request, ["D.upos"]) { Limit = limit, Output = SearchOutput.Tsv, Show = 400 }, corpus);

        Assert.Equal(
            (expected.Length, expected.DistinctBy(match => match.Line).Count(), words, isReached),
            (found.Report.Matches, found.Report.Sentences, found.Report.Words, found.Report.IsLimited));
        Assert.Equal(expected.Length, found.Clusters.Sum(each => each.Matches));
        Assert.Equal(
            expected.Select(m => (m.SentenceId, m.Nodes["D"].Id)), found.Rows.Select(r => ((string?)r[1], r[6])));
        Assert.Equal(
            expected.Take(400).Select(match => match.Line), found.Report.Shown.Select(match => match.Place.Line));
    }

    [Fact]
    public async Task ASampleDependsOnItsSeedAndNotOnThePacking()
    {
        string corpus = WriteCorpus();
        using (var packed = new GZipStream(File.Create(corpus + ".gz"), CompressionLevel.Fastest))
        {
            packed.Write(File.ReadAllBytes(corpus));
        }

        SearchMatch[] all = [.. SearchRequest.Parse(Objects).Find(corpus)];
        var settings =
            new SearchSettings(Objects, []) { Sample = 25, Seed = 7, Output = SearchOutput.Sentences, Show = 25 };
        SearchMatch[] expected = [.. Sampling.Draw(25, all.Length, 7).Select(number => all[number])];

        foreach (string input in new[] { corpus, corpus + ".gz" })
        {
            Searched found = await Search(settings, input);

            Assert.Equal(all.Length, found.Report.Matches);
            Assert.Equal(
                expected.Select(match => (match.Line, match.Nodes["O"].Id)),
                found.Report.Shown.Select(match => (match.Place.Line, match.Nodes[1].Id)));
            Assert.Equal(
                expected.Select(match => $"# sent_id = {match.SentenceId}").Distinct(),
                found.Output.Split('\n').Where(line => line.StartsWith("# sent_id", StringComparison.Ordinal)));
        }
    }

    [Fact]
    public async Task SentencesPastTheBudgetAreNamedByTheirTrueLines()
    {
        const string Request = "pattern { A []; B []; C [] }";
        string corpus = WriteCorpus();
        SearchCounts expected = SearchRequest.Parse(Request, new() { MaxSteps = 6000 }).Count(corpus);

        SearchReport report = (await Search(new SearchSettings(Request, []) { MaxSteps = 6000 }, corpus)).Report;

        Assert.InRange(report.OverBudget, Documents, 1000);
        Assert.Equal((expected.Matches, expected.OverBudget), (report.Matches, report.OverBudget));
        Assert.Equal(expected.OverBudgetSentences, report.OverBudgetPlaces.Select(place => place.ToString()));
    }

    [Fact]
    public async Task ATableOfCountsHasEveryCluster()
    {
        string corpus = WriteCorpus();
        string[] keys = ["meta.sent_id", "O.form"];

        Searched found = await Search(
            new SearchSettings(Objects, keys) { Output = SearchOutput.Tsv, WritesClusters = true }, corpus);

        Assert.StartsWith(
            "meta.sent_id\tO.form\tmatches\tper_million\tlog_dice\n", found.Output, StringComparison.Ordinal);
        Assert.Equal(
            SearchRequest.Parse(Objects, new() { Keys = keys }).Count(corpus).Clusters
                .Select(each => $"{each.Values[0]} {each.Values[1]} {each.Matches}"),
            found.Rows.Select(row => string.Join(' ', row[..3])));
    }

    /// <summary>The sample treebank once for each document, whose field only its first sentence states.</summary>
    private string WriteCorpus()
    {
        string sample = File.ReadAllText(TestData.Sample("en_sample-train.conllu"));
        File.WriteAllText(_folder["corpus.conllu"], string.Concat(Enumerable.Range(0, Documents).Select(number =>
            $"# newdoc id = d{number}\n# source = s{number}\n"
            + sample.Replace("= train-", $"= {number}-", StringComparison.Ordinal))));
        return _folder["corpus.conllu"];
    }

    private Task<Searched> Search(SearchSettings settings, params string[] inputs) =>
        Search(cluster.Jobs, cluster.Store, settings, inputs);

    private static async Task<Searched> Search(
        JobClient jobs, IStore store, SearchSettings settings, params string[] inputs)
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        var folder = JobFolder.Create(store);
        string? output = settings.Output == SearchOutput.None ? null : $"{store.Root}/{folder.Id}.out";
        CorpusFile[] files = [.. inputs.Select(path => new CorpusFile(path, store.Pin(path), null))];
        var job = MapJob.Create(folder, new SearchOperation(settings) { KeepsClusters = true }, files, output);

        SearchReport report = (await jobs.Map(folder, job, Stream.Null, _ => { }, cancellation)).Search!;

        MatchCluster[] clusters = [.. SearchKeyStore.Take(folder, report, cancellation)];
        Assert.Empty(store.List(folder.Examples));
        return new Searched(report, clusters, output is null ? "" : File.ReadAllText(output, Encoding.UTF8));
    }

    private sealed record Searched(SearchReport Report, MatchCluster[] Clusters, string Output)
    {
        public IEnumerable<string[]> Rows => Output.Split('\n')[1..^1].Select(line => line.Split('\t'));
    }
}
