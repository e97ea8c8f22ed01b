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
    public async Task TwoSilosParseSearchAndTrainAndAKilledSilosShardsMove()
    {
        // This job starts while there is one silo, so its coordinator outlives the second.
        await using Tab tab = await cluster.SignIn();
        string held = await cluster.Submit("coverage", "large.conllu", string.Concat(Enumerable.Repeat(Treebank, 3)));
        await tab.Page.GotoAsync($"/#jobs/{held}");
        await tab.See(".grid .done + .done + .done");
        (SiloProcess second, StorageGate gate) = await cluster.AddSilo();
        await Wait.Until(() => gate.HeldJobs.Count > 0);

        await ParseACrawl(tab, release: () => Array.ForEach([gate, cluster.First.Gate], each => each.HoldOnly(held)));
        await ExploreTheOutput(tab);
        await FollowTraining(tab, second);
        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "Cluster" }).ClickAsync();
        await tab.See($"tr:has-text('{second.Endpoint}'):has(.active)", "MiB");
        await tab.Check("cluster");
        await KillDuringAJob(tab, held, second);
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
        await tab.See(".grid .failed[title*='HEAD']");
        await tab.See(".tasks tr:first-child:has(.failed):has(.cause:has-text('HEAD'))", FileName);
        await tab.Check("job-failed");

        await tab.Page.GotoAsync("/#jobs");
        await tab.See($"[data-key='{id}']:has(progress.failed) .file", FileName);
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
    public async Task ALongTypedSentenceIsShownWholeWithItsLemmasFeaturesAndConfidences()
    {
        const string Typed = $"The dog barked at the {Script} and the old man who had lived in the small house by the "
            + "river for many years opened the door and looked at the children in the garden.";
        await using Tab tab = await cluster.SignIn();
        await tab.Page.GotoAsync("/#try");
        await tab.Page.GetByLabel("Sentence").FillAsync(Typed);
        await tab.TabTo("Parse");
        await tab.Page.Keyboard.PressAsync("Enter");

        await tab.See("figure svg text", "root");
        string words = string.Concat(await tab.Page.Locator("figure > svg > title").AllTextContentsAsync());
        Assert.Equal(
            Typed.Replace(" ", "", StringComparison.Ordinal), words.Replace(" ", "", StringComparison.Ordinal));
        Assert.True(await tab.Page.Locator("figure > svg").EvaluateAllAsync<bool>(
            "trees => trees.every(tree => tree.width.baseVal.value <= tree.parentElement.clientWidth)"));
        await tab.See(".words:has(th:text-is('Features')) [data-heading=Lemma]", "dog");
        Assert.Matches(@"^ ?[01]\.\d\d$", await (await tab.See(".words td[data-heading=Confidence]")).InnerTextAsync());
        Assert.StartsWith("The dog", await tab.Page.Locator("textarea").InputValueAsync(), StringComparison.Ordinal);
        Assert.Equal(0, await tab.Page.Locator("main script").CountAsync());
        await tab.Check("try");
    }

    private static string Sentence(string[] words, int[] heads) => string.Concat(words.Select((word, index) =>
        $"{index + 1}\t{word}\t_\tX\t_\t_\t{heads[index]}\tto{index + 1}\t_\t_\n")) + "\n";

    private Task<string> SubmitEndlessJob() => cluster.Submit("train", "endless.conllu", Treebank, "epochs=1000");

    /// <summary>No shard of the job can end while the gates are shut, so no backup can forestall a retry.</summary>
    private async Task KillDuringAJob(Tab tab, string held, SiloProcess victim)
    {
        await tab.Page.GotoAsync($"/#jobs/{held}");
        await tab.See(".warning", "The oldest task is coverage #4");
        await tab.Check("job-stalled");
        string? title = await (await tab.See($".grid .running[title$='{victim.Endpoint}']")).GetAttributeAsync("title");
        string shard = $"[title^='{title!.Split(':')[0]}:']";
        victim.Kill();

        await tab.See($".grid .retried{shard}");
        await tab.See($".lanes:has(p:has-text('{victim.Endpoint}')) .failed");
        cluster.First.Gate.Open();

        // The death may restart the coordinator at any moment, which the history outlasts but the grid need not.
        await tab.See(".state.succeeded");
        string survivor = $".lanes:has(p:has-text('{cluster.First.Silo.Endpoint}'))";
        await tab.See($"{survivor} g", $"coverage #{title.Split(' ', ':')[1]}: ");
        await tab.See($".tasks tr:has-text('{victim.Endpoint}')", "the silo stopped answering");
        await tab.Check("job-moved");
    }

    private async Task FollowTraining(Tab tab, SiloProcess second)
    {
        string id = await cluster.Submit(
            "train", "en_sample-train.conllu", Treebank, $"dev=@{Samples.Dev}", "epochs=2", "shards=4");
        await tab.Page.GotoAsync($"/#jobs/{id}");
        await tab.See(".state.succeeded");
        await tab.See(".legend", $"{second.Endpoint} finished");
        await tab.See(".legend", $"{cluster.First.Silo.Endpoint} finished");
        await tab.See(".heading + [data-key=Scores] dl > :first-child", "LAS");
        await tab.See(".log", ": epoch 2/2");
        string? points = await (await tab.See(".curves polyline")).GetAttributeAsync("points");
        Assert.Equal(2, points!.Split(' ').Length);
        await tab.Check("job-trained");

        IDownload model = await tab.Page.RunAndWaitForDownloadAsync(
            () => tab.Page.GetByText("Download the result").ClickAsync());
        Assert.Equal(
            await cluster.Http.GetByteArrayAsync($"/jobs/{id}/result"), File.ReadAllBytes(await model.PathAsync()));
    }
}
