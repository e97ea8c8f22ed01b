using System.Buffers.Binary;
using System.Reflection;
using Espalier.Formats;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace Espalier.Codecs;

/// <summary>A Parquet file, read with Parquet.Net.</summary>
internal sealed class ParquetFile : IParquetFile
{
    /// <summary>What a cell takes in memory beside its bytes: a reference, an index and a level.</summary>
    private const int CellBytes = 32;

    private readonly Stream _file;
    private readonly BorrowedStream _borrowed;
    private readonly string _name;
    private readonly ParquetReader _reader;
    private readonly Dictionary<ParquetColumn, DataField> _fields = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<SchemaElement, TimeScale?> _scales = new(ReferenceEqualityComparer.Instance);

    public ParquetFile(Stream file, string name)
    {
        (_file, _borrowed, _name) = (file, new BorrowedStream(new BufferedStream(file)), name);
        try
        {
            CheckFooter();
            _reader = ParquetReader.CreateAsync(_borrowed).GetAwaiter().GetResult();
            foreach (SchemaElement element in _reader.Metadata!.Schema)
            {
                RemoveAnnotation(element);
            }

            DataField[] fields = [.. _reader.Schema.GetDataFields().Where(IsReadable)];
            Columns = Array.ConvertAll(fields, field => new ParquetColumn(
                string.Join('.', field.Path.ToList()), field.ClrType == typeof(ReadOnlyMemory<byte>)));
            Columns.Zip(fields).ToList().ForEach(pair => _fields.Add(pair.First, pair.Second));
            RowGroups = [.. _reader.RowGroups.Select(group => (long)checked((ulong)group.RowCount))];
        }
        catch (Exception error) when (!_borrowed.HasFailed)
        {
            file.Dispose();
            throw Unreadable(error);
        }
    }

    public IReadOnlyList<ParquetColumn> Columns { get; }

    public IReadOnlyList<long> RowGroups { get; }

    public string? Metadata(string key) => _reader.Metadata!.KeyValueMetadata?.Find(pair => pair.Key == key)?.Value;

    public ColumnValues[] Read(int rowGroup, IReadOnlyList<ParquetColumn> columns)
    {
        try
        {
            ParquetRowGroupReader group = _reader.OpenRowGroupReader(rowGroup);
            DataField[] fields = [.. columns.Select(column => _fields[column])];
            double bytes = ((double)CellBytes * group.RowCount * fields.Length)
                + fields.Sum(field => (double)group.GetMetadata(field)!.MetaData!.TotalUncompressedSize);
            _borrowed.Allowance = 2 * _borrowed.Length * fields.Length;
            return bytes <= Limits.RowGroupBytes
                ? Array.ConvertAll(fields, field => ParquetValues.Read(group, field, _scales[field.SchemaElement!]))
                : throw new EspalierException(
                    $"{_name}: row group {rowGroup + 1} would take more than {Limits.RowGroupBytes >> 30} GiB "
                    + "of memory; write the file with smaller row groups");
        }
        catch (Exception error) when (!_borrowed.HasFailed && error is not EspalierException)
        {
            throw Unreadable(error);
        }
    }

    public void Dispose() => _file.Dispose();

    /// <summary>Lists have no single value in a row, and bytes of a fixed length are not text.</summary>
    private static bool IsReadable(DataField field) => field.MaxRepetitionLevel == 0
        && (field.ClrType != typeof(ReadOnlyMemory<byte>) || field.SchemaElement!.Type == Parquet.Meta.Type.BYTE_ARRAY);

    /// <summary>
    /// The library parses the footer from a stream of its own, where damage can hang it or overflow the stack. So its
    /// parser, which is not public, first runs on a <see cref="BorrowedStream"/>.
    /// </summary>
    private void CheckFooter()
    {
        Span<byte> tail = stackalloc byte[8];
        _borrowed.Seek(-tail.Length, SeekOrigin.End);
        _borrowed.ReadExactly(tail);
        int length = tail.EndsWith("PAR1"u8) ? BinaryPrimitives.ReadInt32LittleEndian(tail)
            : tail.EndsWith("PARE"u8) ? throw new NotSupportedException("encryption")
            : throw new InvalidDataException("The file does not end in a footer.");
        _borrowed.Seek(-tail.Length - (long)length, SeekOrigin.End);
        _borrowed.Allowance = length;
        MethodInfo read = typeof(FileMetaData).GetMethod("Read", BindingFlags.NonPublic | BindingFlags.Static)!;
        read.Invoke(null, [Activator.CreateInstance(read.GetParameters()[0].ParameterType, _borrowed)]);
        _borrowed.Allowance = long.MaxValue;
    }

    /// <summary>
    /// Has the library read strings as bytes, which halves the memory and mends nothing silently, and dates as
    /// integers, which it can do in every encoding. A column of half-precision numbers would make it refuse the file.
    /// </summary>
    private void RemoveAnnotation(SchemaElement element)
    {
        TimeUnit? unit = element.LogicalType?.TIMESTAMP?.Unit;
        ConvertedType? type = element.ConvertedType;
        TimeScale? scale = type == ConvertedType.DATE || element.LogicalType?.DATE is not null ? TimeScale.Days
            : type == ConvertedType.TIMESTAMP_MILLIS || unit?.MILLIS is not null ? TimeScale.Milliseconds
            : type == ConvertedType.TIMESTAMP_MICROS || unit?.MICROS is not null ? TimeScale.Microseconds
            : unit is not null ? TimeScale.Nanoseconds
            : null;
        bool isString = element.Type == Parquet.Meta.Type.BYTE_ARRAY
            && element.ConvertedType != ConvertedType.DECIMAL && element.LogicalType?.DECIMAL is null;
        _scales[element] = scale;
        if (isString || scale is not null || element.LogicalType?.FLOAT16 is not null)
        {
            (element.ConvertedType, element.LogicalType) = (null, null);
        }
    }

    /// <summary>The library meets damage with exceptions of many types, such as an index out of range.</summary>
    private EspalierException Unreadable(Exception error) => new(
        error is NotSupportedException or NotImplementedException
            ? $"{_name}: the Parquet file is damaged, or uses a feature that cannot be read: {error.Message}"
            : $"{_name}: the Parquet file is damaged or cut short",
        error);
}
