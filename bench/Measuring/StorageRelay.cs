using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace Espalier.Bench.Measuring;

internal enum RelayMode
{
    Pass,

    /// <summary>Every request is answered with 403, as after a rotated key.</summary>
    Refuse,

    /// <summary>Requests are taken, and never answered.</summary>
    Swallow,
}

/// <summary>Stands between one silo and an emulator on 127.0.0.1, on the same ports of 127.0.0.2.</summary>
internal sealed partial class StorageRelay : IDisposable
{
    private const string Address = "127.0.0.2";

    private readonly TcpListener[] _listeners;
    private volatile RelayMode _mode;

    /// <exception cref="EspalierException">The connection string is not that of a local emulator.</exception>
    public StorageRelay(string connectionString)
    {
        bool isDefault = connectionString.TrimEnd(';') == "UseDevelopmentStorage=true";
        int[] ports = isDefault
            ? [10000, 10002]
            : [.. LocalEndpoint().Matches(connectionString).Select(match => new Uri(match.Value).Port).Distinct()];
        ConnectionString = isDefault ? $"UseDevelopmentStorage=true;DevelopmentStorageProxyUri=http://{Address}"
            : ports.Length > 0 ? connectionString.Replace("127.0.0.1", Address, StringComparison.Ordinal)
            : throw new EspalierException("STORAGE must be an emulator on 127.0.0.1");
        _listeners = [.. ports.Select(port => new TcpListener(IPAddress.Parse(Address), port))];
        Array.ForEach(_listeners, listener => _ = Accept(listener));
    }

    public string ConnectionString { get; }

    public RelayMode Mode
    {
        get => _mode;
        set => _mode = value;
    }

    private static ReadOnlyMemory<byte> Refusal { get; } =
        "HTTP/1.1 403 Forbidden\r\nx-ms-error-code: AuthenticationFailed\r\nContent-Length: 0\r\n"u8.ToArray()
            .Concat("Connection: close\r\n\r\n"u8.ToArray()).ToArray();

    public void Dispose() => Array.ForEach(_listeners, listener => listener.Dispose());

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex LocalEndpoint();

    private async Task Accept(TcpListener listener)
    {
        listener.Start();
        while (true)
        {
            _ = Relay(await listener.AcceptTcpClientAsync(), ((IPEndPoint)listener.LocalEndpoint).Port);
        }
    }

    private async Task Relay(TcpClient silo, int port)
    {
        using (silo)
        {
            using var storage = new TcpClient { NoDelay = silo.NoDelay = true };
            await storage.ConnectAsync(IPAddress.Loopback, port);
            Task requests = PassRequests(silo.GetStream(), storage.GetStream());
            await Task.WhenAny(requests, storage.GetStream().CopyToAsync(silo.GetStream()));

            // The emulator closes idle connections, which a silo that is cut off would not see.
            await (Mode == RelayMode.Swallow ? requests : Task.CompletedTask);
        }
    }

    private async Task PassRequests(Stream silo, Stream storage)
    {
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = await silo.ReadAsync(buffer)) > 0;)
        {
            if (Mode is var mode && mode != RelayMode.Pass)
            {
                await silo.WriteAsync(mode == RelayMode.Refuse ? Refusal : default);
                await silo.CopyToAsync(Stream.Null);
                return;
            }

            await storage.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
