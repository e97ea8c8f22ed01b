using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Espalier.Tests.Models;

/// <summary>An HTTP server on loopback that sends whatever bytes a test chooses, so it can misbehave.</summary>
internal sealed class LoopbackServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> _connections = [];

    /// <param name="answer">Gives the whole response for a path, or null to stay connected and silent.</param>
    public LoopbackServer(Func<string, byte[]?> answer)
    {
        _listener.Start();
        Address = new Uri($"http://{_listener.LocalEndpoint}/");
        _ = Serve(answer);
    }

    public Uri Address { get; }

    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>A response that announces the given length, or none, whatever the body's.</summary>
    public static byte[] Response(int status, byte[] body, long? length) =>
    [
        .. Encoding.ASCII.GetBytes(
            $"HTTP/1.1 {status} Status\r\nConnection: close\r\n"
            + (length is null ? "\r\n" : $"Content-Length: {length}\r\n\r\n")),
        .. body,
    ];

    public static byte[] Response(byte[]? body) => Response(body is null ? 404 : 200, body ?? [], body?.Length ?? 0);

    public void Dispose()
    {
        _listener.Dispose();
        foreach (TcpClient connection in _connections)
        {
            connection.Dispose();
        }
    }

    private async Task Serve(Func<string, byte[]?> answer)
    {
        while (true)
        {
            TcpClient connection = await _listener.AcceptTcpClientAsync().ConfigureAwait(false);
            _connections.Add(connection);
            _ = Answer(connection, answer);
        }
    }

    private async Task Answer(TcpClient connection, Func<string, byte[]?> answer)
    {
        using var reader = new StreamReader(connection.GetStream(), leaveOpen: true);
        string path = (await reader.ReadLineAsync().ConfigureAwait(false))!.Split(' ')[1];
        while (await reader.ReadLineAsync().ConfigureAwait(false) is { Length: > 0 })
        {
        }

        Requests.Enqueue(path);
        if (answer(path) is { } response)
        {
            await connection.GetStream().WriteAsync(response).ConfigureAwait(false);
            connection.Close();
        }
    }
}
