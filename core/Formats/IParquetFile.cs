namespace Espalier.Formats;

/// <summary>An open Parquet file, which is read one column of one row group at a time.</summary>
internal interface IParquetFile : IDisposable
{
    /// <summary>The columns that hold one value for each row. Those in a struct are named by dotted paths.</summary>
    IReadOnlyList<ParquetColumn> Columns { get; }

    /// <summary>The number of rows in each row group.</summary>
    IReadOnlyList<long> RowGroups { get; }

    /// <summary>A value in the footer's own keys and values, or null.</summary>
    string? Metadata(string key);

    /// <summary>Reads the given columns of a row group, and no others.</summary>
    /// <exception cref="EspalierException">They are damaged, or exceed <see cref="Limits.RowGroupBytes"/>.</exception>
    ColumnValues[] Read(int rowGroup, IReadOnlyList<ParquetColumn> columns);
}

/// <param name="Path">The column's name.</param>
/// <param name="IsText">Whether it holds strings, and not numbers, dates or truth values.</param>
internal sealed record ParquetColumn(string Path, bool IsText);

/// <summary>One column of one row group.</summary>
internal abstract class ColumnValues
{
    public abstract bool IsNull(int row);

    /// <summary>A string's bytes, which may be invalid UTF-8, or any other value as text. Null is empty.</summary>
    /// <returns>Bytes that are valid until the next call.</returns>
    public abstract ReadOnlySpan<byte> TextOf(int row);
}
