using System.Collections.Concurrent;

namespace Espalier.Tests.Storage;

/// <summary>Stands between the client library and the emulator: counts, and may answer or alter requests.</summary>
internal sealed class Network(Func<HttpRequestMessage, HttpResponseMessage?>? intercept = null)
    : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
{
    public ConcurrentQueue<HttpRequestMessage> Requests { get; } = new();

    public long DownloadedBytes { get; private set; }

    public HttpMessageHandler Transport => this;

    protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        Requests.Enqueue(request);
        HttpResponseMessage response = intercept?.Invoke(request) ?? base.Send(request, cancellationToken);
        DownloadedBytes += request.Method == HttpMethod.Get ? response.Content.Headers.ContentLength ?? 0 : 0;
        return response;
    }
}
