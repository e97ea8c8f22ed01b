using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace Espalier.Bench.Measuring;

/// <summary>A headless Chromium with one tab, driven over its DevTools protocol on loopback.</summary>
internal sealed class Browser : IDisposable
{
    private const string Listening = "DevTools listening on ";

    private readonly Process _process;
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly string _tab;
    private int _calls;

    public Browser(FileInfo chromium, string profile)
    {
        string[] arguments =
        [
            "--headless", "--remote-debugging-port=0", $"--user-data-dir={profile}", "--window-size=1280,900",
            "--disable-gpu", "--no-first-run", "--no-proxy-server", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "about:blank",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
        ];
        _process = Process.Start(new ProcessStartInfo(chromium.FullName, arguments) { RedirectStandardError = true })!;
        string? line;
        do
        {
            line = _process.StandardError.ReadLine() ?? throw new EspalierException($"{chromium} did not start");
        }
        while (!line.StartsWith(Listening, StringComparison.Ordinal));

        _ = _process.StandardError.ReadToEndAsync();
        _socket.ConnectAsync(new Uri(line[Listening.Length..]), CancellationToken.None).GetAwaiter().GetResult();
        string? targetId = Call("Target.createTarget", new { url = "about:blank" }).GetProperty("targetId").GetString();
        _tab = Call("Target.attachToTarget", new { targetId, flatten = true }).GetProperty("sessionId").GetString()!;
    }

    public void Open(Uri address) => Call("Page.navigate", new { url = address.AbsoluteUri }, _tab);

    /// <summary>Whether the page has an element that matches a CSS selector.</summary>
    public bool Shows(string selector) => Call(
        "Runtime.evaluate",
        new { expression = $"document.querySelector({JsonSerializer.Serialize(selector)}) !== null" },
        _tab).GetProperty("result").GetProperty("value").GetBoolean();

    /// <summary>The user and system time of all its processes so far.</summary>
    public double CpuSeconds() => Call("SystemInfo.getProcessInfo", new { }).GetProperty("processInfo")
        .EnumerateArray().Sum(process => process.GetProperty("cpuTime").GetDouble());

    public void Dispose()
    {
        _socket.Dispose();
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private JsonElement Call(string method, object parameters, string? session = null) =>
        CallAsync(method, parameters, session).GetAwaiter().GetResult();

    private async Task<JsonElement> CallAsync(string method, object parameters, string? session)
    {
        var call = new Dictionary<string, object> { ["id"] = ++_calls, ["method"] = method, ["params"] = parameters };
        if (session is not null)
        {
            call["sessionId"] = session;
        }

        await _socket.SendAsync(
            JsonSerializer.SerializeToUtf8Bytes(call), WebSocketMessageType.Text, true, CancellationToken.None);
        while (true)
        {
            // Events come between the answers, and have no id.
            await using Stream message = WebSocketStream.CreateReadableMessageStream(_socket);
            JsonElement answer = await JsonSerializer.DeserializeAsync<JsonElement>(message);
            if (answer.TryGetProperty("id", out _))
            {
                return answer.TryGetProperty("result", out JsonElement result)
                    ? result
                    : throw new EspalierException($"Chromium refused {method}: {answer}");
            }
        }
    }
}
