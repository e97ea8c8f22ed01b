using System.Text.Json;
using Espalier.Tests.Crawl;
using Espalier.Tests.Http;

namespace Espalier.Tests.Dashboard;

/// <summary>A folder with a treebank, and beside it a file that the folder's dashboard must not reach.</summary>
public sealed class ServedCorpora : IAsyncLifetime
{
    public const string Secret = "confidential";

    private readonly TemporaryFolder _root = new();

    internal FolderDashboard Dashboard { get; private set; } = null!;

    public string this[string name] => _root[name];

    public async ValueTask InitializeAsync()
    {
        // The neighbour's name begins with that of the served folder.
        string secret = $"1\t{Secret}\t_\tX\t_\t_\t0\troot\t_\t_\n\n", treebank = File.ReadAllText(Samples.Train);
        Array.ForEach(["served/links", "served/.git", "served-not"], folder => Directory.CreateDirectory(this[folder]));
        File.WriteAllText(this[$"served-not/{Secret}.conllu"], secret);
        File.WriteAllText(this["served/.git/a.conllu"], secret);
        File.WriteAllText(this["served/train.conllu"], treebank);
        File.WriteAllText(this["served/crlf.conllu"], treebank.ReplaceLineEndings("\r\n"));
        File.WriteAllBytes(this["served/train.conllu.gz"], CrawlFiles.Gzip(treebank));
        File.CreateSymbolicLink(this["served/links/inside.conllu"], "../train.conllu");
        File.CreateSymbolicLink(this["served/links/file.conllu"], $"../../served-not/{Secret}.conllu");
        File.CreateSymbolicLink(this["served/links/hidden.conllu"], "../.git/a.conllu");
        File.CreateSymbolicLink(this["served/links/dangling.csv"], "../../served-not/new.csv");
        Directory.CreateSymbolicLink(this["served/links/folder"], this["served-not"]);
        Dashboard = await FolderDashboard.Start(this["served"]);
    }

    public ValueTask DisposeAsync()
    {
        Dashboard?.Dispose();
        _root.Dispose();
        return ValueTask.CompletedTask;
    }
}

public sealed class FolderDashboardTests(ServedCorpora corpora) : IClassFixture<ServedCorpora>
{
    private const string Objects = "request=pattern { V -[obj]-> O }";

    private FolderDashboard Dashboard => corpora.Dashboard;

    [Theory]
    [InlineData("../served-not/confidential.conllu", "no path with '..'")]
    [InlineData("links/../../served-not/*", "no path with '..'")]
    [InlineData("ROOT/served-not/confidential.conllu", "its path within")]
    [InlineData(".git/a.conllu", "hidden name")]
    [InlineData(".espalier/records/", "working files")]
    [InlineData("links/file.conllu", "is a link that leads out")]
    [InlineData("links/hidden.conllu", "is a link that leads out")]
    [InlineData("links/folder/confidential.conllu", "is a link that leads out")]
    [InlineData("links/fo*/*.conllu", "is a link that leads out")]
    [InlineData("links/", "is a link that leads out")]
    [InlineData("az://corpora/a.conllu", "reads no blobs")]
    [InlineData("job://../records", "there is no job")]
    public async Task NothingOutsideTheFolderIsRead(string name, string message)
    {
        name = name.Replace("ROOT/", corpora[""] + "/", StringComparison.Ordinal);
        Reply[] replies =
        [
            await Dashboard.Get($"/dashboard/sentences?input={Uri.EscapeDataString(name)}"),
            await Dashboard.Submit("search", $"input={name}", Objects),
            await Dashboard.Submit("train", "input=train.conllu", $"dev={name}"),
        ];

        Assert.All(replies, reply => reply.Refusal(400, message));
        Assert.All(replies, reply => Assert.DoesNotContain(
            ServedCorpora.Secret, reply.Text.Replace(name, "", StringComparison.Ordinal), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("../served-not/new.csv", "no path with '..'")]
    [InlineData("links/folder/new.csv", "is a link that leads out")]
    [InlineData("links/dangling.csv", "is a link that leads out")]
    [InlineData("train.conllu", "exists already")]
    public async Task NothingOutsideTheFolderIsWrittenAndNothingIsOverwritten(string name, string message)
    {
        (await Dashboard.Submit("search", "input=train.conllu", Objects, $"output={name}")).Refusal(400, message);

        Assert.Single(Directory.GetFiles(corpora["served-not"]));
        Assert.Equal(File.ReadAllText(Samples.Train), File.ReadAllText(corpora["served/train.conllu"]));
    }

    [Theory]
    [InlineData("", "crlf.conllu links/ train.conllu train.conllu.gz")]
    [InlineData("train.conllu.", "train.conllu.gz")]
    [InlineData("links/", "links/inside.conllu")]
    [InlineData("links/folder/", "")]
    [InlineData("../", "")]
    public async Task AListingHasOnlyWhatAJobCouldRead(string prefix, string names) => Assert.Equal(
        names,
        string.Join(' ', (await Dashboard.Get($"/dashboard/files?prefix={prefix}")).Json().GetProperty("entries")
            .EnumerateArray().Select(entry => entry.GetProperty("name").GetString())));

    [Theory]
    [InlineData("links/inside.conllu", 1)]
    [InlineData("crlf.conllu", 1)]
    [InlineData("train.*", 2)]
    public async Task ThePagesOfACorpusHoldEachSentenceOnce(string input, int copies)
    {
        var ids = new List<string?>();
        for (string? at = "0-0-0"; at is not null;)
        {
            JsonElement page = (await Dashboard.Get($"/dashboard/sentences?input={input}&at={at}")).Json();
            ids.AddRange(
                page.GetProperty("sentences").EnumerateArray().Select(one => one.GetProperty("id").GetString()));
            at = page.GetProperty("next").GetString();
        }

        string[] expected = [.. File.ReadLines(Samples.Train)
            .Where(line => line.StartsWith("# sent_id = ", StringComparison.Ordinal)).Select(line => line[12..])];
        Assert.Equal(Enumerable.Repeat(expected, copies).SelectMany(each => each), ids);
    }

    [Fact]
    public async Task AClusterHasTheMatchesThatARequestForItsValuesHas()
    {
        string[] common = ["input=train.conllu", "write=csv"];
        Reply cluster = await Dashboard.Run(
            "search", [.. common, Objects, "key=V.upos", "key=O.upos", "cluster=[\"VERB\", \"PRON\"]"]);
        Reply direct = await Dashboard.Run(
            "search", [.. common, "request=pattern { V -[obj]-> O; V [upos=VERB]; O [upos=PRON] }"]);

        string rows = (await Dashboard.Get(cluster.Field("result"))).Text;
        Assert.Equal((await Dashboard.Get(direct.Field("result"))).Text, rows);
        Assert.InRange(rows.Count('\n'), 3, 100);
        (await Dashboard.Submit("search", "input=train.conllu", Objects, "key=O.upos", "cluster=[]"))
            .Refusal(400, "one value for each");
        (await Dashboard.Submit("search", "input=train.conllu", Objects, "cluster=PRON")).Refusal(400, "a JSON array");
    }

    [Fact]
    public async Task JobsAndTheirHistoriesOutliveTheDashboardWhichHasItsFolderAlone()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Samples.Test, folder["test.conllu"]);
        string id;
        using (FolderDashboard first = await FolderDashboard.Start(folder.Path))
        {
            id = (await first.Run("search", "input=test.conllu", Objects, "output=found.conllu")).Field("id");
            (await Cli.Run("dashboard", folder.Path, "--port", "0")).Failure(1, "another dashboard uses it");
            await Wait.Until(() => File.Exists(folder[$".espalier/examples/{id}/history.json"]));
        }

        using FolderDashboard second = await FolderDashboard.Start(folder.Path);
        JsonElement history = (await second.Get($"/dashboard/jobs/{id}/history")).Json().GetProperty("history");
        Assert.Contains(
            history.GetProperty("attempts").EnumerateArray(),
            attempt => attempt.GetProperty("input").ValueEquals("test.conllu"));
        Reply job = await second.Get($"/jobs/{id}");
        Reply again = await second.Run("search", $"input={job.Field("corpus")}", Objects);
        Assert.Equal("found.conllu", job.Field("output"));
        Assert.Equal(Matches(job), Matches(again));

        static long Matches(Reply job) => job.Json().GetProperty("search").GetProperty("matches").GetInt64();
    }
}
