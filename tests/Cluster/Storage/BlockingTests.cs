using Espalier.Grains.Storage;

namespace Espalier.Tests;

public sealed class BlockingTests
{
    /// <summary>Each call waits for all the others, so one that was queued behind another would never end.</summary>
    [Fact]
    public async Task EveryCallRunsAtOnceWhetherItsThreadIsNewOrReused()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        foreach (int calls in (int[])[3, 8, 2, 24, 24])
        {
            using var everyone = new Barrier(calls);
            bool[] met = await Task.WhenAll(Enumerable.Range(0, calls).Select(_ => Blocking.Run(() =>
                everyone.SignalAndWait(TimeSpan.FromMinutes(2), cancellation)
                && !Thread.CurrentThread.IsThreadPoolThread)));

            Assert.All(met, Assert.True);
        }
    }
}
