using System.Text;

namespace Espalier.Formats.Records;

/// <summary>Reads a row of CSV or TSV. Its block's header is the separator, followed by the row of names.</summary>
internal sealed class DelimitedRecordParser(ReadRequest request) : RecordParser(request.Options)
{
    private string? _header;
    private int _width;

    /// <summary>For each wanted field, its column or -1.</summary>
    private int[] _columns = [];

    public override string? Read(ReadOnlySpan<byte> record, string? header)
    {
        char separator = header![0];
        if (header != _header)
        {
            string[] names = Array.ConvertAll(
                Split(Encoding.UTF8.GetBytes(header[1..]), separator) ?? header[1..].Split(separator),
                name => name.Trim().Trim('"'));
            (_header, _width) = (header, names.Length);
            _columns = [.. Fields.Select((name, field) => FindColumn(names, name, field == IdField))];
        }

        if (Split(record.TrimEnd("\r\n"u8), separator) is not { } cells)
        {
            return "a quote is not closed, or one inside a quoted cell is not doubled";
        }

        // Spreadsheets add or drop empty cells at the end of a row.
        if (_columns[TextField] < 0 || cells.Length <= _columns.Max() || cells.Skip(_width).Any(cell => cell != ""))
        {
            return $"the row has {cells.Length} cell(s) and the header {_width}; "
                + "a cell that holds the separator or a line end must be in quotes";
        }

        CountRecord();
        for (int field = 0; field < Fields.Length; field++)
        {
            Values[field] = _columns[field] >= 0 && cells[_columns[field]] is not "" and var cell ? cell : null;
            if (_columns[field] >= 0)
            {
                CountField(field);
            }
        }

        Text = Encoding.UTF8.GetBytes(cells[_columns[TextField]]);
        return null;
    }

    /// <summary>Null if the row's quotes have no one reading.</summary>
    private string[]? Split(ReadOnlySpan<byte> bytes, char separator)
    {
        var row = DelimitedRow.Scan(bytes, (byte)separator, isEnd: true);
        bool hasQuoting = !row.HasInnerQuote && !row.HasUnclosedQuote;

        // Many programs write TSV without any quoting, so a quote that breaks the rules there is part of the text.
        bool isLiteral = separator == '\t'
            ? !bytes.ContainsAny("\r\n"u8)
            : !row.HasQuotedCell && !row.HasUnclosedQuote;
        string text = Encoding.UTF8.GetString(bytes).Replace("\r\n", "\n", StringComparison.Ordinal);
        return hasQuoting || isLiteral
            ? CodecLibrary.For($"{request.Name}: CSV or TSV").SplitRow(text, separator, hasQuoting)
            : null;
    }
}
