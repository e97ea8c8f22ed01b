namespace Espalier.Formats.Streams;

/// <summary>Names the files that are given by mistake, from their first bytes.</summary>
internal static class FileKinds
{
    /// <summary>The name that a file would have once it is unpacked.</summary>
    public static string Unpacked(string name) =>
        Path.GetExtension(name).ToUpperInvariant() is ".GZ" or ".ZST" ? name[..name.LastIndexOf('.')] : name;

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
        _ when head.StartsWith("%PDF-"u8) => "a PDF document",
        _ when head.StartsWith("ESPALIER"u8) && head is [_, _, _, _, _, _, _, _, _, 0, ..] => "an Espalier model",
        _ when head.StartsWith("\u0012morphodita_parsito"u8) => "a UDPipe model",
        _ when head.Length > 262 && head[257..].StartsWith("ustar"u8) && head[..257].Contains((byte)0) =>
            "a tar archive",
        _ => null,
    };
}
