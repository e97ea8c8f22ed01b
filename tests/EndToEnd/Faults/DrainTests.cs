using System.Globalization;
using System.Text.RegularExpressions;
using Espalier.Grains.Contracts;
using Espalier.Silo.Hosting;

namespace Espalier.Tests;

/// <summary>SIGTERM reaches a silo that has computed a task, while a relay keeps it from storing the result.</summary>
public sealed partial class DrainTests(Azurite azurite) : IClassFixture<Azurite>, IDisposable
{
    private readonly ProcessCluster _cluster = new(azurite);
    private readonly StorageGate _gate = new(azurite, FirstResult());

    public void Dispose()
    {
        _cluster.Dispose();
        _gate.Dispose();
    }

    [Fact]
    public async Task ATaskThatEndsWithinTheDrainTimeIsStored()
    {
        (SiloProcess silo, string result) = await StartHeldJob(drainSeconds: 3600);

        Task<Outcome> stopping = silo.Stop();
        await silo.Process.Until(() => silo.Process.ErrorSoFar.Contains("Draining", StringComparison.Ordinal));
        Assert.Null(_cluster.Store.Stat(result));
        _gate.Open();

        (await stopping).Success();
        Assert.NotNull(_cluster.Store.Stat(result));
    }

    /// <summary>Leaving is cut off after 10 seconds, so even then the silo is gone before the default time.</summary>
    [Fact]
    public async Task ATaskThatOutlastsTheDrainTimeIsGivenUp()
    {
        (SiloProcess silo, string result) = await StartHeldJob(drainSeconds: 1);

        Outcome stopped = await silo.Stop();

        stopped.Success();
        Assert.Null(_cluster.Store.Stat(result));
        TimeSpan taken = TimeOf("Stopped") - TimeOf("Draining");
        Assert.InRange(taken.TotalSeconds, 0.9, SiloSettings.UsualDrainSeconds - 0.1);

        DateTimeOffset TimeOf(string message) => DateTimeOffset.Parse(
            stopped.Error.Split('\n').Single(line => line.Contains($"SiloHost: {message}", StringComparison.Ordinal))
                .Split(' ')[0],
            CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"^PUT \S*/jobs/(?<job>\w+)/work/0/read-0-0\.json ")]
    private static partial Regex FirstResult();

    /// <summary>
    /// Returns the silo, and where it will store the held result. That is a reading task's, which the shards wait for.
    /// A draining silo starts none of them, so the job cannot end and delete the result.
    /// </summary>
    private async Task<(SiloProcess Silo, string Result)> StartHeldJob(int drainSeconds)
    {
        SiloProcess silo =
            await _cluster.AddSilo("--storage", _gate.ConnectionString, "--drain-seconds", $"{drainSeconds}");
        string job = (await _cluster.Run("coverage", Samples.Dev, "--detach")).Success().Trim();
        await Wait.Until(() => _gate.HeldJobs.Count > 0);
        return (silo, new JobFolder(_cluster.Store, job).RoundOf(0) + "read-0-0.json");
    }
}
