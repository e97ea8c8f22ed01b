using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

/// <summary>The pages in a real browser, against real silo processes.</summary>
public sealed partial class DashboardTests(WatchedCluster cluster) : IClassFixture<WatchedCluster>
{
    private const string Script = "<script>alert(1)</script>";
    private const string FileName = "<img src=x onerror=alert(2)><script>.conllu";

    private static readonly string Treebank = File.ReadAllText(Samples.Train);

    /// <summary>One story, because the second silo is dear to start and can die only once.</summary>
    [Fact]
    public async Task TwoSilosTrainAndAKilledSilosShardsMove()
    {
        await using Tab tab = await cluster.SignIn();
        string held = await cluster.Submit("coverage", "large.conllu", string.Concat(Enumerable.Repeat(Treebank, 10)));
        await Wait.Until(() => cluster.First.Gate.HeldJobs.Count > 0);
        (SiloProcess second, StorageGate gate) = await cluster.AddSilo();
        await Wait.Until(() => gate.HeldJobs.Count > 0);
        await tab.Page.GotoAsync($"/#jobs/{held}");
        await tab.See($".grid .running[title$='{second.Endpoint}']");
        await tab.Check("job-running");

        await FollowTraining(tab, second);
        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "Cluster" }).ClickAsync();
        await tab.See($"tr:has-text('{second.Endpoint}'):has(.active)", "MiB");
        await tab.Check("cluster");

        await tab.Page.GotoAsync($"/#jobs/{held}");
        await tab.See($".grid .running[title$='{second.Endpoint}']");
        string[] doomed = await tab.Titles($".grid .running[title$='{second.Endpoint}']");
        second.Kill();

        // With a free thread, the first silo would have backed these shards up long before their silo died.
        await tab.See(".grid .retried");
        cluster.First.Gate.Open();
        await tab.See(".state.succeeded");
        await tab.See(".grid:not(:has(.running, .waiting))");

        // A shard whose backup was already running is finished by that backup, and needs no retry.
        string[] done = await tab.Titles(".grid .done");
        string[] moved = [.. doomed.Select(title => done.Single(now => now.Split(':')[0] == title.Split(':')[0]))];
        string survivor = $"done on {cluster.First.Silo.Endpoint}";
        Assert.All(moved, now => Assert.Contains(survivor, now, StringComparison.Ordinal));
        Assert.Contains(moved, now => now.Contains("retried", StringComparison.Ordinal));
        await tab.Check("job-moved");
        await tab.Page.GotoAsync("/#cluster");
        await tab.See($"tr:has-text('{second.Endpoint}')", "gone");
        await tab.Check("cluster-gone");
    }

    [Fact]
    public async Task TheKeyboardCancelsAndResumesAJobAndKeepsItsPlace()
    {
        await using Tab tab = await cluster.SignIn();
        string id = await SubmitEndlessJob();
        await tab.Page.GotoAsync("/#jobs");
        await tab.See("a", id);
        await tab.Check("jobs");
        await tab.TabTo($"train {id}");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.See("button", "Cancel");
        await tab.TabTo("Cancel");
        await tab.See("[data-key='Time left']", "about");

        foreach ((string state, string button) in
            new[] { ("cancelled", "Resume"), ("running", "Cancel"), ("cancelled", "Resume") })
        {
            await tab.Page.Keyboard.PressAsync("Enter");
            await tab.See("button:not([aria-disabled])", button);
            await tab.See(".state", state);
            Assert.Equal(button, await tab.Focused());
            Assert.Equal(state, (await cluster.Job(id)).GetProperty("state").GetString());
        }

        Assert.Empty(tab.Errors);
    }

    [Fact]
    public async Task AFailureShowsItsCauseAndItsShard()
    {
        await using Tab tab = await cluster.SignIn();
        string id = await cluster.Submit("coverage", FileName, Sentence(["a", "b"], [0, 7]), "format=conllu");
        await tab.Page.GotoAsync($"/#jobs/{id}");

        await tab.See(".problem", $"{FileName}:2");
        await tab.See(".grid .failed");
        await tab.Check("job-failed");
    }

    [Fact]
    public async Task AClassShowsItsOutsidersWithTheCrossingArcsLit()
    {
        // Of the second sentence's arcs only (2,4) and (3,5) cross. Its comma is not counted, but is drawn.
        await using Tab tab = await cluster.SignIn();
        string text = Sentence(["in", "order"], [0, 1])
            + Sentence([",", "one", Script, "three", "four"], [2, 0, 2, 2, 3]);
        string id = await cluster.Submit("coverage", FileName, text, "no-punct=true");
        await tab.Page.GotoAsync($"/#jobs/{id}");
        await (await tab.See("a", "See the classes")).ClickAsync();
        await tab.See("tr:has(a:text-is('projective'))", "50.00%");
        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "projective" }).ClickAsync();

        await tab.See("figure svg text", Script);
        string caption = await tab.Page.Locator("figcaption").InnerTextAsync();
        Assert.All(["(2,4)", "(3,5)", FileName], part => Assert.Contains(part, caption, StringComparison.Ordinal));
        Assert.Equal(
            ["to4", "to5"], (await tab.Page.Locator("path.lit + path + text").AllTextContentsAsync()).Order());
        Assert.Equal(0, await tab.Page.Locator("main script, main img").CountAsync());
        await tab.Check("coverage");
    }

    [Fact]
    public async Task ATypedSentenceIsDrawn()
    {
        await using Tab tab = await cluster.SignIn();
        await tab.Page.GotoAsync("/#try");
        await tab.Page.GetByLabel("Sentence").FillAsync($"The dog barked at the {Script}.");
        await tab.TabTo("Parse");
        await tab.Page.Keyboard.PressAsync("Enter");

        await tab.See("figure svg text", "root");
        string words = string.Concat(await tab.Page.Locator("figure svg title").AllTextContentsAsync());
        Assert.Equal($"Thedogbarkedatthe{Script}.", words.Replace(" ", "", StringComparison.Ordinal));
        Assert.StartsWith("The dog", await tab.Page.Locator("textarea").InputValueAsync(), StringComparison.Ordinal);
        Assert.Equal(0, await tab.Page.Locator("main script").CountAsync());
        await tab.Check("try");
    }

    private static string Sentence(string[] words, int[] heads) => string.Concat(words.Select((word, index) =>
        $"{index + 1}\t{word}\t_\tX\t_\t_\t{heads[index]}\tto{index + 1}\t_\t_\n")) + "\n";

    private Task<string> SubmitEndlessJob() => cluster.Submit("train", "endless.conllu", Treebank, "epochs=1000");

    private async Task FollowTraining(Tab tab, SiloProcess second)
    {
        string id = await cluster.Submit(
            "train", "en_sample-train.conllu", Treebank, $"dev=@{Samples.Dev}", "epochs=2", "shards=4");
        await tab.Page.GotoAsync($"/#jobs/{id}");
        await tab.See(".state.running");
        await tab.See(".state.succeeded");
        await tab.See(".legend", $"{second.Endpoint} finished");
        await tab.See(".legend", $"{cluster.First.Silo.Endpoint} finished");
        string? points = await (await tab.See(".curve polyline")).GetAttributeAsync("points");
        Assert.Equal(2, points!.Split(' ').Length);
        await tab.Check("job-trained");

        IDownload model = await tab.Page.RunAndWaitForDownloadAsync(
            () => tab.Page.GetByText("Download the result").ClickAsync());
        Assert.Equal(
            await cluster.Http.GetByteArrayAsync($"/jobs/{id}/result"), File.ReadAllBytes(await model.PathAsync()));
    }
}
