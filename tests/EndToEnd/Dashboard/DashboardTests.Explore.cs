using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using Espalier.Grains.Storage;
using Espalier.Tests.Crawl;
using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

public sealed partial class DashboardTests
{
    private const string CrawlName = "<img src=x onerror=alert(3)>.jsonl";

    /// <summary>The command is given to a real shell, so its quoting is checked too.</summary>
    [Fact]
    public async Task OnAFolderTheFormsCommandLineWritesTheSameBytesAsItsJob()
    {
        await using Tab tab = await cluster.OpenTab();
        using var folder = new TemporaryFolder();
        Directory.CreateDirectory(folder["it's a crawl"]);
        File.WriteAllText(folder["it's a crawl/a.jsonl"], CrawlFiles.Records("a", 12, nullLines: 3));
        File.WriteAllText(folder["it's a crawl/b.jsonl"], CrawlFiles.Records("b", 5));
        File.WriteAllBytes(folder["en.model"], Samples.Pipeline);
        using FolderDashboard dashboard = await FolderDashboard.Start(folder.Path);
        await tab.Page.GotoAsync($"{dashboard.Address}#new");
        await tab.Click("Choose files", "it's a crawl/", "*.jsonl");
        await tab.Page.GetByLabel("Skip bad records").CheckAsync();
        await tab.Page.GetByLabel("Output", new() { Exact = true }).FillAsync("parsed $HOME.conllu");
        await tab.Page.GetByText("More options").ClickAsync();
        await tab.Page.GetByLabel("Fields to keep").FillAsync("url");
        string command = await (await tab.See(".command", "--keep-field url")).InnerTextAsync();
        await tab.Check("new-folder");
        await tab.Click("Start the job");
        await tab.See(".state.succeeded");

        File.Move(folder["parsed $HOME.conllu"], folder["job.conllu"]);
        string script = $"espalier() {{ dotnet \"$0\" \"$@\" -q; }}; {command}";
        var start = new ProcessStartInfo("sh", ["-c", script, Cli.Program])
        {
            WorkingDirectory = folder.Path,
            RedirectStandardError = true,
            Environment = { ["ESPALIER_STATE"] = folder[".state"], ["ESPALIER_CACHE"] = "off" },
        };
        using Process shell = Process.Start(start)!;
        string error = await shell.StandardError.ReadToEndAsync(Cancellation);
        await shell.WaitForExitAsync(Cancellation);
        Assert.True(shell.ExitCode == 0, error);
        Assert.Equal(16, CrawlFiles.DocumentIds(File.ReadAllText(folder["job.conllu"])).Length);
        Assert.Equal(File.ReadAllText(folder["job.conllu"]), File.ReadAllText(folder["parsed $HOME.conllu"]));

        await tab.Click("Delete", "Delete the job");
        await tab.See(".empty", "No jobs yet");
        Assert.Empty(tab.Errors);
    }

    [Fact]
    public async Task MarkupInASearchStaysTextAndItsAddressOutlastsASignIn()
    {
        const string Request = $"pattern {{ X [form=re\"<.*\"] }} % {Script}";
        await using Tab tab = await cluster.SignIn();
        string blob = cluster.AddBlob(
            "marked/<img src=x onerror=alert(4)>.conllu", Encoding.UTF8.GetBytes(Sentence(["a", Script], [0, 1])));
        await tab.Page.GotoAsync(
            $"/#search?request={Uri.EscapeDataString(Request)}&key=X.form&input={Uri.EscapeDataString(blob)}");
        await tab.Click("Search", Script);
        await tab.See("h2", $"Matches with X.form = {Script}");
        await tab.See("figure mark", Script);

        string shared = tab.Page.Url, jobs = await cluster.Http.GetStringAsync("/jobs", Cancellation);
        await tab.Page.Context.ClearCookiesAsync();
        await tab.Page.GotoAsync("about:blank");
        await tab.Page.GotoAsync(shared);
        await tab.Page.GetByLabel("Token").FillAsync(cluster.Token);
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.See("figure svg text[text-decoration]", Script);
        await tab.See("figcaption", blob);
        Assert.Equal(Request, await tab.Page.GetByLabel("Request").InputValueAsync());
        Assert.Equal(0, await tab.Page.Locator("main script, main img").CountAsync());
        Assert.All(tab.Errors, error => Assert.Contains("401", error, StringComparison.Ordinal));

        // Any site can link to an address, so opening one must start no job.
        Assert.Equal(JobIds().Count(jobs), JobIds().Count(await cluster.Http.GetStringAsync("/jobs", Cancellation)));
    }

    [GeneratedRegex("\"command\":")]
    private static partial Regex JobIds();

    /// <summary>Its records are padded, so that the crawl has enough shards for both silos and yet few words.</summary>
    private async Task ParseACrawl(Tab tab, Action release)
    {
        string[] lines = CrawlFiles.Records("a", 160, nullLines: 5).Split('\n');
        lines[1] = $"{{\"text\": \"{Script}";
        string crawl = string.Join('\n', lines).Replace("\"url\":", $"\"html\":\"{new string('x', 1300)}\",\"url\":");
        cluster.AddBlob("crawl/b.jsonl.gz", CrawlFiles.Gzip(CrawlFiles.Records("b", 5)));
        cluster.AddBlob("crawl/c.jsonl.gz", CrawlFiles.Gzip(CrawlFiles.Records("c", 5))[..20]);
        await tab.Page.GotoAsync("/#new");
        await tab.Page.GetByLabel("Upload").SetInputFilesAsync(
            new FilePayload { Name = CrawlName, MimeType = "text/plain", Buffer = Encoding.UTF8.GetBytes(crawl) });
        await tab.Click("Choose blobs", $"{BlobLocation.Scheme}corpora/", "crawl/", "*.jsonl.gz");
        await tab.Page.GetByLabel("Skip bad records").CheckAsync();
        await tab.See(".command", $"espalier parse '{CrawlName}' 'az://corpora/crawl/*.jsonl.gz' "
            + "--model en-sample.model --on-error skip --output parsed.conllu --cluster watched");
        await tab.Check("new-job");
        await tab.Click("Start the job");

        // The gates hold the job in the middle, so all this is seen while it runs.
        await tab.See(".timeline .lanes + .lanes");
        await tab.See(".tasks tr:has-text('writing its result'):has-text('bytes')", CrawlName);
        await (await tab.See(".reject summary", $"{CrawlName}:2")).ClickAsync();
        Assert.Equal(lines[1], await (await tab.See(".reject[open] pre")).InnerTextAsync());
        await tab.See(".state.running");
        await tab.Check("job-running");
        release();
        await tab.See(".state.succeeded");
        await tab.See("[data-key=Rejected] dd:text-is('3')");
        await tab.See(".reject", "c.jsonl.gz");
        await tab.See(".log", "Succeeded");
        await tab.Click("Words");
        await tab.See("th[aria-sort=descending]", "Words");
        int[] words = [.. (await tab.Page.Locator(".tasks td:last-child").AllInnerTextsAsync()).Select(int.Parse)];
        Assert.Equal(words.OrderDescending(), words);
        Assert.Equal(0, await tab.Page.Locator("main script, main img").CountAsync());
        await tab.Check("job-parsed");
    }

    /// <summary>Begins on the page of a finished parse. What the pages show is checked against its result.</summary>
    private async Task ExploreTheOutput(Tab tab)
    {
        string conllu = await cluster.Http.GetStringAsync($"/jobs/{tab.Page.Url.Split('/')[^1]}/result", Cancellation);
        string[][] subjects = [.. conllu.Split('\n').Select(line => line.Split('\t'))
            .Where(cells => cells is [_, _, _, _, _, _, _, "nsubj", _, _])];
        string[][] nouns = Array.FindAll(subjects, cells => cells[3] == "NOUN");
        string eleventh = conllu.Split("# text = ")[11].Split('\n')[0];
        await tab.Page.GetByText("Browse the output").ClickAsync();
        await tab.Click("Next");
        await tab.See("figure:first-child:has(svg) figcaption", eleventh);
        await tab.Check("browse");
        await tab.Page.GetByText("Tables").ClickAsync();
        await tab.See("figure:first-child:has(th:text-is('Lemma')) figcaption", eleventh);
        await tab.Check("browse-tables");

        await tab.Page.GetByText("Search this corpus").ClickAsync();
        await tab.Click("Word order");
        await tab.See("#key0[value='S#V#O']");
        await tab.Page.GetByLabel("Request").FillAsync("pattern { V -[nsubj]-> S }");
        await tab.Page.GetByLabel("Count by").FillAsync("S.upos");
        await tab.Click("Search");
        await tab.See($"[data-key=Matches] dd:text-is('{subjects.Length}')");
        Assert.Contains($"\nNOUN,{nouns.Length},", await tab.Download("Counts as CSV"), StringComparison.Ordinal);
        await tab.Click("NOUN");
        await tab.See("#matches:has(h2:has-text('NOUN')) .pager", $"1 to 10 of {nouns.Length}");
        ILocator first = await tab.See("figure");
        Assert.Equal(["nsubj"], await first.Locator("path.lit + path + text").AllTextContentsAsync());
        Assert.Contains(nouns[0][1], await first.Locator("text[text-decoration]").AllTextContentsAsync());
        await tab.Check("search");
        Assert.Equal(1 + nouns.Length, (await tab.Download("Matches as CSV")).Count('\n'));
    }
}
