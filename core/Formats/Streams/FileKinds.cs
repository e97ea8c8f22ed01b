using Espalier.Formats.Archives;

namespace Espalier.Formats.Streams;

/// <summary>Names the files that are given by mistake, from their first bytes.</summary>
internal static class FileKinds
{
    /// <summary>The name that a file would have once it is unpacked.</summary>
    public static string Unpacked(string name) =>
        ArchiveKind.OfExtension(Path.GetExtension(name).TrimStart('.')) is null ? name : name[..name.LastIndexOf('.')];

    /// <summary>
    /// After its magic bytes, a Parquet file has the first field of a page's header or of the footer.
    /// </summary>
    public static bool IsParquet(ReadOnlySpan<byte> head) =>
        head.StartsWith("PAR1"u8) && head is [_, _, _, _, 0x15, ..];

    /// <summary>
    /// Whether control characters are too many for text with some damage. A run of zeros, as a crash leaves in a
    /// file, counts as four at most.
    /// </summary>
    public static bool IsFullOfControls(ReadOnlySpan<byte> head)
    {
        int controls = 0;
        for (int index = 0, zeros = 0; index < head.Length; index++)
        {
            zeros = head[index] == 0 ? zeros + 1 : 0;
            controls += head[index] is < (byte)'\t' or (> (byte)'\r' and < (byte)' ') && zeros <= 4 ? 1 : 0;
        }

        return controls > 1 && 32 * controls > head.Length;
    }

    /// <summary>Whether the text opens with a JSON object that has a field.</summary>
    public static bool OpensJsonObject(ReadOnlySpan<byte> text) =>
        text is [(byte)'{', .. var rest] && rest.TrimStart(" \t\r\n"u8) is [(byte)'"', ..];

    /// <summary>The index of the first line that is plainly a treebank's row, or -1.</summary>
    public static int FindTreebankRow(ReadOnlySpan<byte> text)
    {
        if (text.Contains((byte)'\t'))
        {
            foreach (Range line in text.Split((byte)'\n'))
            {
                if (text[line] is [>= (byte)'0' and <= (byte)'9', ..] && text[line].Count((byte)'\t') >= 6)
                {
                    return line.Start.Value;
                }
            }
        }

        return -1;
    }

    /// <summary>What a file that is not text is, with its article, or null if it is none of the known kinds.</summary>
    public static string? Binary(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, ..] => "a gzip archive",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "a Zstandard archive",
        [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..] => "a zip archive or an Office document",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "an xz archive",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, 0x26, ..] => "a bzip2 archive",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "a 7z archive",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Office document",
        _ when IsParquet(head) => "a Parquet file",
        _ when head.StartsWith("%PDF-"u8) => "a PDF document",
        _ when head.StartsWith("ESPALIER"u8) && head is [_, _, _, _, _, _, _, _, _, 0, ..] => "an Espalier model",
        _ when head.StartsWith("\u0012morphodita_parsito"u8) => "a UDPipe model",
        _ when head.Length > 262 && head[257..].StartsWith("ustar"u8) && head[..257].Contains((byte)0) =>
            "a tar archive",
        _ => null,
    };
}
