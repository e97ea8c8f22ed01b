using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

/// <summary>A page, with what went wrong in it. Disposing of it leaves it blank for the next test.</summary>
internal sealed class Tab : IAsyncDisposable
{
    /// <summary>If this names a folder, the tests leave pictures of each page in it, for a person to look at.</summary>
    private static readonly string? Pictures = Environment.GetEnvironmentVariable("ESPALIER_SCREENSHOTS");

    public Tab(IPage page)
    {
        Page = page;
        page.SetDefaultTimeout((float)Wait.Patience.TotalMilliseconds);
        page.PageError += (_, error) => Errors.Enqueue(error);
        page.Dialog += (_, dialog) => Errors.Enqueue($"a script opened a dialog: {dialog.Message}");
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
            {
                Errors.Enqueue($"{message.Text} at {message.Location}");
            }
        };
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Errors { get; } = [];

    /// <summary>Waits until there is such an element, with this text in it.</summary>
    public async Task<ILocator> See(string selector, string? text = null)
    {
        ILocator found = Page.Locator(selector, new() { HasText = text }).First;
        await found.WaitForAsync(new() { State = WaitForSelectorState.Attached });
        return found;
    }

    public Task<string[]> Titles(string selector) =>
        Page.Locator(selector).EvaluateAllAsync<string[]>("cells => cells.map(cell => cell.title)");

    /// <summary>Presses Tab until the element with this text has the focus.</summary>
    public async Task TabTo(string text)
    {
        for (int presses = 0; await Focused() != text; presses++)
        {
            Assert.True(presses < 40, $"the keyboard does not reach '{text}'");
            await Page.Keyboard.PressAsync("Tab");
        }
    }

    public Task<string> Focused() => Page.EvaluateAsync<string>("document.activeElement.textContent");

    /// <summary>Presses the buttons with these names in turn, each once it is there.</summary>
    public async Task Click(params string[] names)
    {
        foreach (string name in names)
        {
            await Page.Locator($"button:not([aria-disabled]):text-is(\"{name}\"), button:has(bdi:text-is(\"{name}\"))")
                .First.ClickAsync();
        }
    }

    public async Task<string> Download(string label) => await File.ReadAllTextAsync(
        await (await Page.RunAndWaitForDownloadAsync(() => Page.GetByText(label).ClickAsync())).PathAsync());

    /// <summary>
    /// Nothing has gone wrong, the page fits a telephone's screen, and axe-core finds nothing serious. The pages take
    /// turns in the light and the dark theme, unless pictures are wanted, which are of both.
    /// </summary>
    public async Task Check(string name)
    {
        ColorScheme[] schemes = [ColorScheme.Light, ColorScheme.Dark];
        foreach (ColorScheme scheme in Pictures is null ? [schemes[name.Length % 2]] : schemes)
        {
            await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
            Assert.Empty(await Accessibility.SeriousViolations(Page));
            await Picture($"{name}-wide-{scheme}");
            await Page.SetViewportSizeAsync(380, 720);
            await Picture($"{name}-narrow-{scheme}");
            Assert.InRange(await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 380);
            await Page.SetViewportSizeAsync(1280, 720);
        }

        Assert.Empty(Errors);
    }

    public async ValueTask DisposeAsync() => await Page.GotoAsync("about:blank");

    private async Task Picture(string name)
    {
        if (Pictures is not null)
        {
            // The page asks for its drawings again when its width has changed.
            await Task.Delay(800);
            string path = Path.Combine(Pictures, name.ToLowerInvariant() + ".png");
            await Page.ScreenshotAsync(new() { Path = path, FullPage = true });
        }
    }
}
