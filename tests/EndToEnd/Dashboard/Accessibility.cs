using Deque.AxeCore.Commons;
using Microsoft.Playwright;

namespace Espalier.Tests.Dashboard;

/// <summary>Runs axe-core through the browser's debugger, to which no content security policy applies.</summary>
internal static class Accessibility
{
    private const string Serious = """
        async () => (await axe.run({ resultTypes: ["violations"], preload: false })).violations
          .filter(rule => ["serious", "critical"].includes(rule.impact))
          .map(rule => `${rule.id}: ${rule.nodes.slice(0, 3).map(node => node.target).join(", ")}`)
        """;

    private static readonly string Script = new BundledAxeScriptProvider().GetScript();

    public static async Task<string[]> SeriousViolations(IPage page)
    {
        if (!await page.EvaluateAsync<bool>("'axe' in window"))
        {
            await page.EvaluateAsync($"() => {{ {Script} }}");
        }

        return await page.EvaluateAsync<string[]>(Serious);
    }
}
