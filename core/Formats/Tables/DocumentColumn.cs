using System.Text;

namespace Espalier.Formats.Tables;

/// <summary>
/// <c>doc_id</c> or a kept field in one row group, as runs of equal values. The rows before the first comment that sets
/// it belong to a document that began in an earlier row group, and inherit its value.
/// </summary>
internal sealed class DocumentColumn
{
    private readonly List<(string? Value, int Rows)> _runs = [];

    public int InheritingRows { get; private set; }

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    public static DocumentColumn Read(BinaryReader reader)
    {
        var column = new DocumentColumn { InheritingRows = reader.Read7BitEncodedInt() };
        for (int runs = reader.Read7BitEncodedInt(); runs > 0; runs--)
        {
            column._runs.Add((reader.ReadBoolean() ? reader.ReadString() : null, reader.Read7BitEncodedInt()));
        }

        return column;
    }

    /// <summary>Gives the rows that follow a new value.</summary>
    public void Set(string? value) => _runs.Add((value, 0));

    public void Extend(int rows)
    {
        if (_runs.Count == 0)
        {
            InheritingRows += rows;
        }
        else
        {
            _runs[^1] = (_runs[^1].Value, _runs[^1].Rows + rows);
        }
    }

    /// <summary>The value that the next row group inherits.</summary>
    public string? LastValue(string? inherited) => _runs.Count == 0 ? inherited : _runs[^1].Value;

    public void CopyTo(ColumnChunkWriter writer, string? inherited)
    {
        foreach ((string? value, int rows) in _runs.Prepend((inherited, InheritingRows)))
        {
            writer.Repeat(value is null ? null : Encoding.UTF8.GetBytes(value), rows);
        }
    }

    /// <summary>Writes all runs if some rows inherit, so that the column can be encoded again; else the last.</summary>
    public void Write(BinaryWriter writer)
    {
        List<(string? Value, int Rows)> runs = InheritingRows > 0 ? _runs : _runs[^1..];
        writer.Write7BitEncodedInt(InheritingRows);
        writer.Write7BitEncodedInt(runs.Count);
        foreach ((string? value, int rows) in runs)
        {
            writer.Write(value is not null);
            if (value is not null)
            {
                writer.Write(value);
            }

            writer.Write7BitEncodedInt(rows);
        }
    }
}
