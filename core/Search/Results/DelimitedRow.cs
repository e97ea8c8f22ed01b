using System.Buffers;
using System.Buffers.Text;
using System.Text;

namespace Espalier.Search.Results;

/// <summary>How the cells of a table are written.</summary>
internal enum RowStyle
{
    /// <summary>RFC 4180.</summary>
    Csv,

    /// <summary>As CSV, with tabs and line feeds.</summary>
    Tsv,

    /// <summary>Tabs between cells that are never quoted: the rows from which a Parquet table is made.</summary>
    Plain,
}

/// <summary>Writes rows cell by cell, so that text stays text when a spreadsheet opens them.</summary>
internal sealed class DelimitedRow(RowStyle style)
{
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789."u8);

    private static readonly SearchValues<byte> QuotedInCsv = SearchValues.Create(",;\"\t\r\n"u8);
    private static readonly SearchValues<byte> QuotedInTsv = SearchValues.Create("\"\t\r\n"u8);

    private bool _hasCells;

    public void Add(string text, IBufferWriter<byte> output) => Add(Encoding.UTF8.GetBytes(text), output);

    public void Add(ReadOnlySpan<byte> text, IBufferWriter<byte> output)
    {
        Separate(output);
        if (style == RowStyle.Plain)
        {
            Span<byte> cell = output.GetSpan(text.Length)[..text.Length];
            text.Replace(cell, (byte)'\t', (byte)' ');
            cell.Replace((byte)'\n', (byte)' ');
            output.Advance(text.Length);
            return;
        }

        // An apostrophe keeps a spreadsheet from taking the cell for a formula, which quotes do not.
        ReadOnlySpan<byte> quote = text.ContainsAny(style == RowStyle.Csv ? QuotedInCsv : QuotedInTsv)
            ? "\""u8
            : default;
        output.Write(quote);
        output.Write(LooksLikeFormula(text) ? "'"u8 : default);
        for (int end; !quote.IsEmpty && (end = text.IndexOf((byte)'"') + 1) > 0; text = text[end..])
        {
            output.Write(text[..end]);
            output.Write(quote);
        }

        output.Write(text);
        output.Write(quote);
    }

    public void Add(double number, int decimals, IBufferWriter<byte> output)
    {
        const int Longest = 40;
        Separate(output);
        Utf8Formatter.TryFormat(
            number, output.GetSpan(Longest), out int length, new StandardFormat('F', (byte)decimals));
        output.Advance(length);
    }

    public void End(IBufferWriter<byte> output)
    {
        output.Write(style == RowStyle.Csv ? "\r\n"u8 : "\n"u8);
        _hasCells = false;
    }

    /// <summary>The row that names the columns. Parquet names them in its footer.</summary>
    public byte[] Header(IEnumerable<string> names)
    {
        var output = new ArrayBufferWriter<byte>();
        foreach (string name in names)
        {
            Add(name, output);
        }

        End(output);
        return style == RowStyle.Plain ? [] : output.WrittenSpan.ToArray();
    }

    /// <summary>A negative number, such as a delta, is safe as it is.</summary>
    private static bool LooksLikeFormula(ReadOnlySpan<byte> text) =>
        text.TrimStart(" \t\r\n"u8) is [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@', ..]
        && !(text is [(byte)'-', >= (byte)'0' and <= (byte)'9', ..] && !text[1..].ContainsAnyExcept(NumberBytes));

    private void Separate(IBufferWriter<byte> output)
    {
        output.Write(!_hasCells ? default : style == RowStyle.Csv ? ","u8 : "\t"u8);
        _hasCells = true;
    }
}
