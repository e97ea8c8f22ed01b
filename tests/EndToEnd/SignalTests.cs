using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Espalier.Tests;

/// <summary>What a signal to a cluster's client does to its job.</summary>
public sealed partial class SignalTests(RunningCluster running) : IClassFixture<RunningCluster>, IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The signal follows the job's id at once, so it may come before the job has started.</summary>
    [Theory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public async Task CtrlCCancelsAJobAndSigtermLeavesItRunning(string signal, int exitCode)
    {
        using Cli client = running.Cluster.Start("train", Samples.Dev, "--epochs", "1000", "--model", _folder["model"]);
        await client.Until(() => JobId().IsMatch(client.ErrorSoFar));
        string id = JobId().Match(client.ErrorSoFar).Groups[1].Value;
        bool isCtrlC = signal == "INT";
        await client.Until(() => !isCtrlC || client.ErrorSoFar.Contains("epoch", StringComparison.Ordinal));

        client.Signal(signal);
        Outcome outcome = await client.Finish();

        Assert.Equal(exitCode, outcome.ExitCode);
        string advice = $"espalier jobs show {id} --cluster {running.Cluster.Address.Name} --wait --output ";
        Assert.Equal(!isCtrlC, outcome.Error.Contains(advice + _folder["model"], StringComparison.Ordinal));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = running.Http };
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        JsonNode job = JsonNode.Parse(await http.GetStringAsync($"/jobs/{id}", cancellation))!;
        Assert.Equal(isCtrlC ? "cancelled" : "running", (string?)job["state"]);
        (await http.PostAsync($"/jobs/{id}/cancel", null, cancellation)).Dispose();
    }

    [GeneratedRegex(@"job (\w+) on cluster")]
    private static partial Regex JobId();
}
