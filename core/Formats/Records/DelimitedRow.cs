namespace Espalier.Formats.Records;

/// <summary>Where a row of CSV or TSV ends, and how it uses quotes.</summary>
/// <param name="Length">Its bytes with the line end, or 0 if more bytes are needed to tell.</param>
/// <param name="HasQuotedCell">Whether a cell is enclosed in quotes, as RFC 4180 has it.</param>
/// <param name="HasInnerQuote">Whether a cell that is not enclosed in quotes holds one.</param>
/// <param name="HasUnclosedQuote">Whether a cell opens with a quote that is not closed at a cell's end.</param>
internal readonly record struct DelimitedRow(int Length, bool HasQuotedCell, bool HasInnerQuote, bool HasUnclosedQuote)
{
    /// <summary>The longest row. It also bounds the search for a closing quote.</summary>
    public const int MostBytes = Limits.SentenceBytes / 8;

    /// <summary>
    /// Measures the row that the text begins with. A quote that is not closed does not hide line ends, so it costs
    /// its own row and not the rest of the file.
    /// </summary>
    public static DelimitedRow Scan(ReadOnlySpan<byte> text, byte separator, bool isEnd)
    {
        DelimitedRow row = default;
        for (int index = 0, found; (found = text[index..].IndexOfAny("\"\r\n"u8)) >= 0;)
        {
            index += found;
            if (text[index] != '"')
            {
                return row with
                {
                    Length = text[index..].StartsWith("\r\n"u8) ? index + 2
                        : text[index] == '\r' && index + 1 == text.Length && !isEnd ? 0
                        : index + 1,
                };
            }

            if (row.HasUnclosedQuote || (index > 0 && text[index - 1] != separator))
            {
                (row, index) = (row with { HasInnerQuote = true }, index + 1);
                continue;
            }

            int end = EndOfQuotes(text[..Math.Min(text.Length, MostBytes)], index + 1);
            if (!isEnd && (end == text.Length || (end < 0 && text.Length < MostBytes)))
            {
                return default;
            }

            bool endsCell = end >= 0
                && (end == text.Length || text[end] == separator || text[end] is (byte)'\r' or (byte)'\n');
            (row, index) = endsCell
                ? (row with { HasQuotedCell = true }, end)
                : (row with { HasUnclosedQuote = true }, index + 1);
        }

        return row with { Length = isEnd ? text.Length : 0 };
    }

    /// <summary>The index after the first quote that is not doubled, or -1.</summary>
    private static int EndOfQuotes(ReadOnlySpan<byte> text, int index)
    {
        for (int found; index < text.Length && (found = text[index..].IndexOf((byte)'"')) >= 0; index++)
        {
            index += found + 1;
            if (index == text.Length || text[index] != '"')
            {
                return index;
            }
        }

        return -1;
    }
}
