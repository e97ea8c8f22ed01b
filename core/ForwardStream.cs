namespace Espalier;

/// <summary>A stream that is read once, from start to end, and owns the stream that it reads from.</summary>
internal abstract class ForwardStream(Stream source) : OneWayStream
{
    public override bool CanRead => true;

    protected Stream Source => source;

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }
}
