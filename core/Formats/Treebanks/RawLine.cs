using System.Text;

namespace Espalier.Formats.Treebanks;

/// <summary>A line that is being mended. Its text has a character for each byte, so any encoding survives.</summary>
internal sealed class RawLine(long number, ReadOnlySpan<byte> bytes)
{
    public const string ByteOrderMark = "\u00EF\u00BB\u00BF";

    public long Number => number;

    public byte[] Original { get; } = bytes.ToArray();

    public string Text { get; set; } = Encoding.Latin1.GetString(bytes);

    public bool IsComment => Text.StartsWith('#');

    public string Id => Text.IndexOf('\t', StringComparison.Ordinal) is >= 0 and int tab ? Text[..tab] : "";

    public bool IsFirstRow => Id is "1" or "0.1" or ['1', '-', ..];

    public byte[] Bytes() => Encoding.Latin1.GetBytes(Text);
}
