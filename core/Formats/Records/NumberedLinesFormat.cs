using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>A number, a tab and a sentence on each line, as in the Leipzig corpora. The number is its id.</summary>
internal sealed class NumberedLinesFormat() : TextFormat("numbered", "NumberedLines")
{
    private const int SampleLines = 200;

    public static CorpusFormat Instance { get; } = new NumberedLinesFormat();

    public override string Description => "numbered lines of text";

    public override bool IsLineBased => true;

    public override bool CanWrite => false;

    /// <summary>Token ranges count from the start of each sentence.</summary>
    public override bool NeedsCharacterOffsets => false;

    /// <summary>The length of the number that a line begins with, or 0 unless a tab follows it.</summary>
    public static int NumberLength(ReadOnlySpan<byte> line) =>
        line.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is > 0 and int end && line[end] == '\t' ? end : 0;

    /// <summary>Most lines must fit, and some must hold more than a word, unlike the rows of a word list.</summary>
    public override Evidence Detect(FormatSample sample)
    {
        ReadOnlySpan<byte> head = sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head));
        (int lines, int numbered, bool hasProse) = (0, 0, false);
        foreach (Range range in head.Split((byte)'\n'))
        {
            ReadOnlySpan<byte> line = head[range].TrimEnd(" \t\r"u8);
            if (NumberLength(line) is > 0 and int number && line.Count((byte)'\t') == 1)
            {
                numbered++;
                hasProse |= IsMoreThanAWord(line[(number + 1)..]);
            }

            if (!line.IsEmpty && ++lines == SampleLines)
            {
                break;
            }
        }

        return 2 * numbered > lines && hasProse && !IsNamedTreebank(sample) ? Evidence.NoColumns : Evidence.None;
    }
}
