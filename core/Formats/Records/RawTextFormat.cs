using System.Text;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>Text that a tokeniser must split.</summary>
internal sealed class RawTextFormat(string name, string storedName, params string[] extensions)
    : TextFormat(name, storedName, extensions)
{
    private static readonly string[] TreebankComments = ["sent_id", "text =", "newdoc", "newpar", "global.", "SDP"];

    /// <summary>With blank lines between paragraphs.</summary>
    public static CorpusFormat Paragraphs { get; } = new RawTextFormat("text", "Text", "TXT", "TEXT");

    /// <summary>With a sentence on each line.</summary>
    public static CorpusFormat Lines { get; } = new RawTextFormat("lines", "Lines");

    public override bool IsLineBased => this == Lines;

    /// <summary>Any bytes pass for text, so what may be a broken treebank is left to that format's reader.</summary>
    public override Evidence Detect(FormatSample sample) =>
        this == Paragraphs && !IsNamedTreebank(sample) && !sample.First.IsTreebank
            && IsProse(sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head)))
            ? Evidence.Prose
            : Evidence.None;

    private static bool IsProse(ReadOnlySpan<byte> content)
    {
        bool sawProse = false;
        foreach (Range range in content.Split((byte)'\n'))
        {
            string line = Symbols.Display(content[range]).Trim();
            if (line.Length == 0)
            {
                break;
            }

            if (MayBeTreebank(line))
            {
                return false;
            }

            sawProse = true;
        }

        return sawProse;
    }

    /// <summary>Tabs also indent text, and set off a heading's number or a speaker's name.</summary>
    private static bool MayBeRow(string[] cells) => cells.Length > 1
        && (cells.Contains("_") || (char.IsAsciiDigit(cells[0][0])
            && (cells.Length > 5 || !cells.Any(cell => IsMoreThanAWord(Encoding.UTF8.GetBytes(cell))))));

    /// <summary>A row may have had its tabs turned into spaces or commas.</summary>
    private static bool MayBeTreebank(string line) => MayBeRow(line.Split('\t'))
        || (line[0] == '#' && TreebankComments.Any(key => line.AsSpan(1).TrimStart().StartsWith(key)))
        || (char.IsAsciiDigit(line[0])
            && line.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries) is var cells
            && (cells.Contains("_") || (cells.Length is >= 8 and <= 10 && cells[6].All(char.IsAsciiDigit))));
}
