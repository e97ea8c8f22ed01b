using System.Buffers;
using System.Text;
using Espalier.Formats.Streams;

namespace Espalier.Formats.Records;

/// <summary>
/// A Parquet file with a column of raw text. The wanted columns of each row become a JSON object, so that a row can be
/// sent to another task, or shown among the rejects. Its number from 1 stands for both its offset and its line.
/// </summary>
internal sealed class ParquetFormat() : RecordFormat("parquet", "Parquet", "PARQUET")
{
    public static CorpusFormat Instance { get; } = new ParquetFormat();

    public override string Description => "a Parquet file without the columns of the word table";

    public override Evidence Detect(FormatSample sample) =>
        FileKinds.IsParquet(sample.Head) ? Evidence.MagicBytes : Evidence.None;

    public override RecordParser CreateParser(ReadRequest request) =>
        new JsonRecordParser(request.Options, isLine: true);

    /// <summary>The request's start and end count row groups.</summary>
    protected override IBlockSource OpenBlocks(Stream stream, ReadRequest request) =>
        stream is InputStream { Parquet: { } file }
            ? new Rows(stream, file, request)
            : throw new InputException(request.Name, 1, "this is not a Parquet file");

    private sealed class Rows(Stream owner, IParquetFile file, ReadRequest request) : IBlockSource
    {
        private static readonly SearchValues<byte> Escaped =
            SearchValues.Create([.. Enumerable.Range(0, ' ').Select(control => (byte)control), .. "\"\\"u8]);

        private readonly ArrayBufferWriter<byte> _record = new();
        private (byte[] Field, ParquetColumn Column)[]? _wanted;
        private ColumnValues[] _values = [];
        private int _nextGroup = (int)Math.Min(request.Start, file.RowGroups.Count);
        private long _number = file.RowGroups.Take((int)Math.Min(request.Start, int.MaxValue)).Sum();
        private int _row;
        private int _rows;

        public long Position { get; private set; }

        public long Lines => 0;

        public Action? BeforeWaiting { get; set; }

        public bool Read(out TextBlock block)
        {
            _wanted ??= FindColumns();
            for (; _row == _rows; (_row, _rows) = (0, (int)file.RowGroups[_nextGroup++]))
            {
                _values = [];
                if (_nextGroup >= Math.Min(request.End, file.RowGroups.Count))
                {
                    block = default;
                    return false;
                }

                _values = file.Read(_nextGroup, Array.ConvertAll(_wanted, wanted => wanted.Column));
            }

            _record.ResetWrittenCount();
            for (int column = 0; column < _wanted.Length; column++)
            {
                _record.Write(column == 0 ? "{"u8 : ","u8);
                WriteString(_wanted[column].Field);
                _record.Write(_values[column].IsNull(_row) ? ":null"u8 : ":"u8);
                if (!_values[column].IsNull(_row))
                {
                    WriteString(_values[column].TextOf(_row));
                }
            }

            _record.Write("}\n"u8);
            (_row, _number, Position) = (_row + 1, _number + 1, Position + _record.WrittenCount);
            block = new TextBlock(_record.WrittenMemory, _number, 0, _number, Continues: false);
            return true;
        }

        public void Dispose() => owner.Dispose();

        private (byte[] Field, ParquetColumn Column)[] FindColumns()
        {
            InputOptions options = request.Options;
            string[] names = [.. file.Columns.Select(column => column.Path)];
            int text = RecordParser.FindColumn(names, options.TextField);
            if (text < 0 || !file.Columns[text].IsText)
            {
                string texts = string.Join(", ", file.Columns.Where(column => column.IsText).Take(20)
                    .Select(column => Symbols.Quote(Encoding.UTF8.GetBytes(column.Path))));
                throw new EspalierException(
                    $"{request.Name}: the table has no column of strings '{options.TextField}'"
                    + (texts == "" ? ", nor any other" : $"; --text-field names one of {texts}"));
            }

            return
            [
                .. from field in options.KeepFields.Prepend(options.IdField).Prepend(options.TextField).Distinct()
                   let found = RecordParser.FindColumn(names, field, isId: field == options.IdField)
                   where found >= 0
                   select (Encoding.UTF8.GetBytes(field), file.Columns[found]),
            ];
        }

        /// <summary>Unlike a JSON library, this keeps invalid UTF-8, for which the record is then rejected.</summary>
        private void WriteString(ReadOnlySpan<byte> text)
        {
            ReadOnlySpan<byte> digits = "0123456789ABCDEF"u8;
            _record.Write("\""u8);
            for (int found; (found = text.IndexOfAny(Escaped)) >= 0; text = text[(found + 1)..])
            {
                byte value = text[found];
                _record.Write(text[..found]);
                _record.Write(value == '\n' ? @"\n"u8
                    : value >= ' ' ? [(byte)'\\', value]
                    : [(byte)'\\', (byte)'u', (byte)'0', (byte)'0', digits[value >> 4], digits[value & 15]]);
            }

            _record.Write(text);
            _record.Write("\""u8);
        }
    }
}
