using System.Diagnostics;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Telemetry;

/// <summary>Counts the bytes that a store moves, and gives each call that is made for a job a span.</summary>
internal sealed class ObservedStore(IStore inner) : IStore
{
    public string Root => inner.Root;

    public StoredFile? Stat(string location) => Call("storage stat", location, () => inner.Stat(location));

    public Stream Open(StoredFile file, long offset = 0) => Open(file, () => inner.Open(file, offset));

    public Stream Open(StoredFile file, long offset, long expected) =>
        Open(file, () => inner.Open(file, offset, expected));

    public byte[]? TryRead(string location)
    {
        byte[]? bytes = Call("storage read", location, () => inner.TryRead(location));
        Instruments.Read(bytes?.Length ?? 0);
        return bytes;
    }

    public void Read(string location, long offset, Span<byte> buffer)
    {
        using Activity? span = Start("storage read", location);
        try
        {
            inner.Read(location, offset, buffer);
            Instruments.Read(buffer.Length);
        }
        catch (Exception error)
        {
            span.Fail(error.GetType().Name);
            throw;
        }
    }

    public void Write(string location, Action<Stream> write) => Call("storage write", location, () =>
        inner.Write(location, stream =>
        {
            var counted = new CountedStream(stream);
            write(counted);
            Instruments.Written(counted.Written);
        }));

    public IReadOnlyList<string> List(string pattern) => Call("storage list", pattern, () => inner.List(pattern));

    public IReadOnlyList<StoredFile> ListPinned(string pattern) =>
        Call("storage list", pattern, () => inner.ListPinned(pattern));

    public void Delete(string prefix) => Call("storage delete", prefix, () => inner.Delete(prefix));

    public IStagedOutput Output(string location, string scratch) =>
        new ObservedOutput(inner.Output(location, scratch), location);

    private static Activity? Start(string name, string location) =>
        Spans.StartChild(name, ActivityKind.Client)?.SetTag("espalier.location", Secrets.Redact(location));

    private static T Call<T>(string name, string location, Func<T> call)
    {
        using Activity? span = Start(name, location);
        try
        {
            return call();
        }
        catch (Exception error)
        {
            span.Fail(error.GetType().Name);
            throw;
        }
    }

    private static void Call(string name, string location, Action call) => Call(name, location, () =>
    {
        call();
        return true;
    });

    private static CountedStream Open(StoredFile file, Func<Stream> open) =>
        new(Call("storage open", file.Location, open));

    private sealed class ObservedOutput(IStagedOutput inner, string location) : IStagedOutput
    {
        public void Stage(int part, ReadOnlyMemory<byte> bytes)
        {
            Call("storage stage", location, () => inner.Stage(part, bytes));
            Instruments.Written(bytes.Length);
        }

        public void Commit(ReadOnlyMemory<byte> header, IReadOnlyList<int> parts, CancellationToken cancellation) =>
            Call("storage commit", location, () => inner.Commit(header, parts, cancellation));
    }

    private sealed class CountedStream(Stream inner) : OneWayStream
    {
        private long _read;

        public long Written { get; private set; }

        public override bool CanRead => inner.CanRead;

        public override bool CanWrite => inner.CanWrite;

        public override int Read(Span<byte> buffer)
        {
            int count = inner.Read(buffer);
            _read += count;
            return count;
        }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            inner.Write(buffer);
            Written += buffer.Length;
        }

        public override void Flush() => inner.Flush();

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                Instruments.Read(_read);
                _read = 0;
                inner.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
