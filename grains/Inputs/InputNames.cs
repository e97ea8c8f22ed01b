using System.IO.Hashing;
using System.Text;
using Espalier.Formats.Streams;

namespace Espalier.Grains.Inputs;

/// <summary>The names that an input has in an output folder. They are stored there, and must never change.</summary>
internal static class InputNames
{
    /// <summary>Leaves room for a hash, a number and an extension in the 255 bytes of a file's name.</summary>
    private const int MaxBytes = 180;

    /// <summary>
    /// What the names of an input's part files begin with: <c>crawl/a.jsonl.zst</c> gives <c>a</c>. Other tools pass
    /// over names that begin with a dot or an underscore, and take some characters for wildcards or escapes.
    /// </summary>
    public static string StemOf(string name)
    {
        var stem = new StringBuilder();
        int bytes = 0;
        string file = Path.GetFileNameWithoutExtension(FileKinds.Unpacked(name));
        foreach (Rune rune in file.EnumerateRunes().TakeWhile(next => (bytes += next.Utf8SequenceLength) < MaxBytes))
        {
            bool isSafe = rune.IsAscii ? Rune.IsLetterOrDigit(rune) || rune.Value is '-' or '.' or '+' or '='
                : !Rune.IsControl(rune) && !Rune.IsWhiteSpace(rune);
            stem.Append(isSafe ? rune.ToString() : "_");
        }

        return stem.ToString().Trim('_', '.') is { Length: > 0 } trimmed ? trimmed : "input";
    }

    /// <summary>
    /// The first field of the input's sentence ids. A stem would make every id as long as a file's name.
    /// </summary>
    public static string IdPrefixOf(string stem) => HashOf(stem, digits: 12);

    public static string HashOf(string text, int digits) =>
        Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(text)))[..digits];
}
