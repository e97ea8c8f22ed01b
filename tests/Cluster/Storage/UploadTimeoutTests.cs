using System.Net;
using Espalier.Grains.Storage;

namespace Espalier.Tests.Storage;

/// <summary>The service is a stand-in that takes a request's body at the pace that a test sets.</summary>
public sealed class UploadTimeoutTests
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(1);
    private static readonly byte[] Block = new byte[4 << 20];

    [Fact]
    public void AnUploadThatKeepsMovingMayTakeLongerThanTheTimeOut()
    {
        // 64 chunks take over 3.2 seconds, and the upload may be silent for 3.
        using var service = new Service(_ => TimeSpan.FromMilliseconds(55));
        StoreOn(service).Output("az://data/out", "job").Stage(0, Block);
        Assert.Equal([Block.Length], service.Received);
    }

    [Fact]
    public void AnUploadThatStandsStillIsEndedAndSentAgain()
    {
        using var service = new Service(attempt => attempt == 0 ? Wait.Patience : TimeSpan.Zero);
        StoreOn(service).Output("az://data/out", "job").Stage(0, Block.AsMemory(0, 1 << 20));
        Assert.Equal([0, 1 << 20], service.Received);
    }

    private static BlobStore StoreOn(Service service) =>
        new(StorageAccount.Parse("http://127.0.0.1:1/lab?sig=none", null, service, Timeout), "az://data");

    private sealed class Service(Func<int, TimeSpan> pausePerChunk) : HttpMessageHandler
    {
        /// <summary>The bytes of each request.</summary>
        public List<int> Received { get; } = [];

        protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            TimeSpan pause = pausePerChunk(Received.Count);
            Received.Add(0);
            using var body = new Sink(count =>
            {
                cancellationToken.WaitHandle.WaitOne(pause);
                cancellationToken.ThrowIfCancellationRequested();
                Received[^1] += count;
            });
            request.Content!.CopyTo(body, null, cancellationToken);
            return new HttpResponseMessage(HttpStatusCode.Created);
        }

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken) => throw new NotSupportedException();
    }

    private sealed class Sink(Action<int> onWrite) : OneWayStream
    {
        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer) => onWrite(buffer.Length);
    }
}
