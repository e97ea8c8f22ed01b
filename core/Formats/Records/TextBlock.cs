using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>
/// A paragraph, line or record, with the blank lines before it and the line end after it. Its sentences depend on
/// nothing else in the input, so blocks can be shared out in any way.
/// </summary>
/// <param name="Bytes">The text, not yet checked.</param>
/// <param name="Offset">The bytes before it in the input, or a record's number: the middle of its sentence ids.</param>
/// <param name="Character">The characters before it in the input.</param>
/// <param name="Line">The line of its first byte, counted from 1 at the reader's first block.</param>
/// <param name="Continues">Whether it follows a forced break.</param>
internal readonly record struct TextBlock(
    ReadOnlyMemory<byte> Bytes, long Offset, long Character, long Line, bool Continues)
{
    /// <summary>Whether the input's end, and not a break, ended it.</summary>
    public bool IsLast { get; init; }

    /// <summary>Whether no usable text precedes it. A record opens a document in any case.</summary>
    public bool OpensDocument { get; init; }

    /// <summary>What a <see cref="RecordParser"/> needs from the top of the input, such as column names.</summary>
    public string? Header { get; init; }

    public long LineAt(int index) => Line + Bytes.Span[..index].Count((byte)'\n');

    /// <summary>The line on which the text begins, after any blank lines.</summary>
    public long FirstLine => LineAt(Utf8Text.SkipSpace(Bytes.Span));
}
