using System.Net;
using Azure.Core;
using Azure.Core.Pipeline;

namespace Espalier.Grains.Storage;

/// <summary>
/// Ends an upload when it stops making progress, instead of after a fixed time. The client library's own time-out
/// covers a request's whole body, so on a slow link it would end every attempt at a large block.
/// </summary>
/// <remarks>
/// Progress is seen only as the socket takes bytes, and socket buffers hide the last few megabytes. An upload may
/// therefore be silent for the base time-out plus the time that those bytes need. That allowance grows fourfold with
/// each upload that times out, up to the service's own limit, and shrinks again when uploads are fast.
/// </remarks>
/// <param name="inner">Sends the requests.</param>
/// <param name="timeout">How long a request without a body may go unanswered.</param>
internal sealed class UploadTimeoutHandler(HttpMessageHandler inner, TimeSpan timeout) : DelegatingHandler(inner)
{
    private const double Megabyte = 1 << 20;
    private const long BufferedBytes = 4 << 20;
    private const int ChunkBytes = 64 << 10;

    /// <summary>The service allows an upload ten minutes for each megabyte.</summary>
    private const float MaxSecondsPerMegabyte = 600;

    private readonly float _minSecondsPerMegabyte = (float)timeout.TotalSeconds / 2;
    private volatile float _secondsPerMegabyte = (float)timeout.TotalSeconds / 2;

    /// <summary>Lengthens the library's own time-out of each upload, so that it never comes first.</summary>
    public static HttpPipelinePolicy Policy { get; } = new LongTimeoutPolicy();

    protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken) =>
        Watch(request, stop => Task.FromResult(base.Send(request, stop)), cancellationToken).GetAwaiter().GetResult();

    protected override Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancellationToken) =>
        Watch(request, stop => base.SendAsync(request, stop), cancellationToken);

    private async Task<HttpResponseMessage> Watch(
        HttpRequestMessage request,
        Func<CancellationToken, Task<HttpResponseMessage>> send,
        CancellationToken cancellation)
    {
        if (request.Content is not { Headers.ContentLength: > ChunkBytes and long length } content)
        {
            return await send(cancellation).ConfigureAwait(false);
        }

        float pace = _secondsPerMegabyte;
        TimeSpan silence = timeout + TimeSpan.FromSeconds(pace * Math.Min(length, BufferedBytes) / Megabyte);
        using var stalled = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stalled.CancelAfter(silence);
        request.Content = new WatchedContent(content, () => stalled.CancelAfter(silence));
        long start = TimeProvider.System.GetTimestamp();
        try
        {
            HttpResponseMessage response = await send(stalled.Token).ConfigureAwait(false);
            double seen = TimeProvider.System.GetElapsedTime(start).TotalSeconds * Megabyte / length;
            _secondsPerMegabyte = (float)Math.Clamp(2 * seen, _minSecondsPerMegabyte, pace);
            return response;
        }
        catch (Exception) when (stalled.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            _secondsPerMegabyte = Math.Min(4 * pace, MaxSecondsPerMegabyte);
            throw new IOException(
                FormattableString.Invariant($"an upload made no progress for {silence.TotalSeconds:F0} seconds"));
        }
        finally
        {
            request.Content = content;
        }
    }

    private sealed class LongTimeoutPolicy : HttpPipelineSynchronousPolicy
    {
        public override void OnSendingRequest(HttpMessage message)
        {
            if (message.Request.Content is { } content && content.TryComputeLength(out long length)
                && length > ChunkBytes)
            {
                double seconds = MaxSecondsPerMegabyte * (1 + (length / Megabyte));
                message.NetworkTimeout = TimeSpan.FromSeconds(Math.Min(seconds, TimeSpan.SecondsPerDay));
            }
        }
    }

    private sealed class WatchedContent : HttpContent
    {
        private readonly HttpContent _inner;
        private readonly Action _onProgress;

        public WatchedContent(HttpContent inner, Action onProgress)
        {
            (_inner, _onProgress) = (inner, onProgress);
            foreach ((string name, var values) in inner.Headers.NonValidated)
            {
                Headers.TryAddWithoutValidation(name, values);
            }
        }

        protected override bool TryComputeLength(out long length)
        {
            length = _inner.Headers.ContentLength!.Value;
            return true;
        }

        protected override void SerializeToStream(Stream stream, TransportContext? context, CancellationToken stop) =>
            _inner.CopyTo(new WatchedStream(stream, _onProgress), context, stop);

        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, CancellationToken.None);

        protected override Task SerializeToStreamAsync(
            Stream stream, TransportContext? context, CancellationToken stop) =>
            _inner.CopyToAsync(new WatchedStream(stream, _onProgress), context, stop);
    }

    /// <summary>Writes in chunks, and reports each one that the socket has taken.</summary>
    private sealed class WatchedStream(Stream inner, Action onProgress) : OneWayStream
    {
        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            for (int at = 0; at < buffer.Length; at += ChunkBytes, onProgress())
            {
                inner.Write(buffer.Slice(at, Math.Min(ChunkBytes, buffer.Length - at)));
            }
        }

        public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken stop = default)
        {
            for (int at = 0; at < buffer.Length; at += ChunkBytes, onProgress())
            {
                await inner.WriteAsync(buffer.Slice(at, Math.Min(ChunkBytes, buffer.Length - at)), stop)
                    .ConfigureAwait(false);
            }
        }
    }
}
