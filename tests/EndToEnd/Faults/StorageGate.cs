using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Espalier.Tests;

/// <summary>
/// A loopback relay between one silo and Azurite's blob port. Until it is opened, it holds back the results of tasks
/// from the middle of a job on, so the job cannot end before the test has done its harm, however slow the test is.
/// </summary>
internal sealed partial class StorageGate : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _narrowed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<string, bool> _held = new();
    private readonly Regex _holds;
    private readonly int _target;
    private volatile string? _onlyJob;

    public StorageGate(Azurite azurite, Regex? holds = null)
    {
        _holds = holds ?? Held();
        _listener.Start();
        _target = new Uri(azurite.BlobEndpoint).Port;
        string endpoint = $"http://{_listener.LocalEndpoint}/{Azurite.AccountName}";
        ConnectionString = azurite.ConnectionString.Replace(azurite.BlobEndpoint, endpoint, StringComparison.Ordinal);
        _ = Task.Run(Accept);
    }

    public string ConnectionString { get; }

    /// <summary>The jobs of which the silo has computed a task that it cannot store.</summary>
    public ICollection<string> HeldJobs => _held.Keys;

    /// <summary>The held requests are dropped, so that only a silo that still lives makes them again.</summary>
    public void Open() => _opened.TrySetResult();

    /// <summary>Opens the gate for all jobs but one, which stays held until <see cref="Open"/>.</summary>
    public void HoldOnly(string job)
    {
        _onlyJob = job;
        _narrowed.TrySetResult();
    }

    public void Dispose()
    {
        Open();
        _listener.Dispose();
    }

    /// <summary>Map shards from the twentieth on, and a train job's batches once it has a checkpoint.</summary>
    [GeneratedRegex(@"^PUT \S*/jobs/(?<job>\w+)/work/(0/map-[2-9]\d|5/train-\d+)\.json ")]
    private static partial Regex Held();

    private async Task Accept()
    {
        while (true)
        {
            _ = Relay(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task Relay(TcpClient silo)
    {
        using (silo)
        {
            using var storage = new TcpClient { NoDelay = silo.NoDelay = true };
            await storage.ConnectAsync(IPAddress.Loopback, _target);
            await Task.WhenAny(
                PassRequests(silo.GetStream(), storage.GetStream()), storage.GetStream().CopyToAsync(silo.GetStream()));
        }
    }

    /// <summary>A client waits for each answer, so a request's first line is at the start of a read.</summary>
    private async Task PassRequests(Stream from, Stream to)
    {
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = await from.ReadAsync(buffer)) > 0;)
        {
            string start = Uri.UnescapeDataString(Encoding.Latin1.GetString(buffer, 0, Math.Min(count, 200)));
            if (!_opened.Task.IsCompleted && _holds.Match(start) is { Success: true } request
                && request.Groups["job"].Value is var job && (_onlyJob ?? job) == job)
            {
                _held[job] = true;
                await Task.WhenAny(_opened.Task, _narrowed.Task);
                await (_onlyJob == job ? _opened.Task : Task.CompletedTask);
                return;
            }

            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
