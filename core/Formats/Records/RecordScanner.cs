using Espalier.Formats.Streams;

namespace Espalier.Formats.Records;

/// <summary>
/// Finds the records of a format in which only a reader that began at the start knows where one ends. They are numbered
/// from 1, so that sentence ids do not depend on line ends, quoting or what stands between the records.
/// </summary>
/// <param name="stream">The input, which the scanner takes over.</param>
/// <param name="name">Its name in messages.</param>
/// <param name="longest">The most bytes that a record may have.</param>
internal abstract class RecordScanner(Stream stream, string name, int longest) : IBlockSource
{
    private readonly ByteWindow _window = new(stream);
    private long _records;

    public long Position => _window.Position;

    public long Lines => _window.Lines;

    public Action? BeforeWaiting
    {
        get => _window.BeforeWaiting;
        set => _window.BeforeWaiting = value;
    }

    /// <inheritdoc cref="TextBlock.Header"/>
    protected string? Header { get; set; }

    public bool Read(out TextBlock block)
    {
        while (!_window.IsAtEnd || !_window.Pending.IsEmpty)
        {
            (int length, bool isRecord) = _window.Pending.IsEmpty ? default : Scan(_window.Pending, _window.IsAtEnd);
            if ((length == 0 ? _window.Pending.Length : isRecord ? length : 0) > longest)
            {
                throw Fault($"the record is longer than {longest} bytes");
            }

            if (length == 0)
            {
                _window.Extend();
                continue;
            }

            long line = Lines + 1;
            ReadOnlyMemory<byte> bytes = _window.Take(length);
            if (isRecord)
            {
                block = new TextBlock(bytes, ++_records, 0, line, Continues: false) { Header = Header };
                return true;
            }
        }

        CheckEnd();
        block = default;
        return false;
    }

    public void Dispose() => _window.Dispose();

    /// <summary>Measures the record, or the filler between records, that the text begins with.</summary>
    /// <param name="text">The bytes that have been read. There is at least one.</param>
    /// <param name="isEnd">Whether the input ends with them.</param>
    /// <returns>A length of 0 to ask for more bytes, which is not allowed at the end.</returns>
    protected abstract (int Length, bool IsRecord) Scan(ReadOnlySpan<byte> text, bool isEnd);

    /// <summary>Throws if the input must not end where it does.</summary>
    protected virtual void CheckEnd()
    {
    }

    /// <summary>A fault that ends the input, by default at the line of the text being scanned.</summary>
    protected InputException Fault(string cause, long? line = null) => new(name, line ?? Lines + 1, cause);
}
