using System.Text;
using Espalier.Unicode;

namespace Espalier.Formats.Streams;

/// <summary>Where a text may be cut into blocks.</summary>
internal static class Breaks
{
    /// <summary>
    /// Finds the first natural break after <paramref name="from"/>: the end of the line feed that is the
    /// <paramref name="lineFeeds"/>th since the last content. It needs no later byte, so a pipe is answered at once.
    /// </summary>
    /// <returns>The break and the index of that content, or -1 for both.</returns>
    public static (int Break, int Content) Natural(ReadOnlySpan<byte> text, int from, int lineFeeds)
    {
        for (int found; (found = text[from..].IndexOf((byte)'\n')) >= 0;)
        {
            from += found + 1;
            for (int index = from - 2, seen = 1; index >= 0 && seen <= lineFeeds; index--)
            {
                if (Utf8Text.IsContent(text, index))
                {
                    if (seen == lineFeeds)
                    {
                        return (from, index);
                    }

                    break;
                }

                seen += text[index] == '\n' ? 1 : 0;
            }
        }

        return (-1, -1);
    }

    /// <summary>
    /// The place between two pieces of content where a break does least harm, or -1. Of equal places it is the first.
    /// </summary>
    public static int Forced(ReadOnlySpan<byte> cell)
    {
        const int Stop = 4, LineEnd = 2, Space = 1, Capital = 1, Best = Stop + LineEnd + Space + Capital;
        (int best, int bestRank) = (-1, -1);
        int first = Utf8Text.SkipSpace(cell);
        Rune last = default;
        int gap = 0;

        // The last bytes may be part of a character.
        for (int index = first, length; index < cell.Length - 3 && bestRank < Best; index += length)
        {
            Rune.DecodeFromUtf8(cell[index..], out Rune rune, out length);
            if (!Utf8Text.IsContent(cell, index))
            {
                gap |= rune.Value == '\n' ? LineEnd | Space : Space;
                continue;
            }

            bool stops = last.Value is '。' or '！' or '？' or '।' or '؟'
                || (gap > 0 && last.Value is '.' or '!' or '?' && !Rune.IsLower(rune));
            int rank = gap + (stops ? Stop : 0) + (gap > 0 && Rune.IsLetter(rune) && !Rune.IsLower(rune) ? Capital : 0);
            if (index > first && rank > bestRank)
            {
                (best, bestRank) = (index, rank);
            }

            (last, gap) = (rune, 0);
        }

        return best;
    }
}
