using System.Buffers;
using System.CommandLine;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using Espalier.Bench.Measuring;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Formats.Tables;
using Espalier.Pipelines;
using Parquet;
using Parquet.Schema;

namespace Espalier.Bench.Commands;

/// <summary>
/// What each kind of output costs beside the parsing, on one thread, in parts as a job would cut them.
/// </summary>
internal sealed class EncodingsBenchmark : Benchmark
{
    /// <summary>The text of one part.</summary>
    private const int StretchBytes = 512 << 10;

    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _text;
    private readonly Option<int> _parts;

    public EncodingsBenchmark()
        : base("encodings", "The time and size of gzip, Zstandard and Parquet output, against parsing.", runs: 5)
    {
        _model = FileArgument("MODEL", "A pipeline.");
        _text = FileArgument("TEXT", "Raw text or records, in any format.");
        _parts = CountOption("--parts", "How many parts of 512 KiB of text to parse.", 8);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        (FileInfo model, FileInfo text) = (line.GetRequiredValue(_model), line.GetRequiredValue(_text));
        ParseProcessor processor = Model.Load(File.ReadAllBytes(model.FullName), model.Name).CreateProcessor();
        var request = new ReadRequest(text.Name, Annotation.None) { Tokeniser = processor.Tokeniser };
        using var input = CorpusInput.Open(text.OpenRead(), text.Name);
        Stretch[] stretches = [.. input.Cut(request, StretchBytes).Take(line.GetValue(_parts))];

        // The first round gives the runtime time to optimise the code, and is not kept.
        for (int run = 0; run <= runs; run++)
        {
            ResultTable into = run == 0 ? new() : table;
            (byte[][] parts, double parsing) = Time(
                () => Array.ConvertAll(stretches, stretch => Parse(stretch, request, processor)));
            long gzipped = Gzip([.. parts.SelectMany(part => part)]);
            foreach (string name in OutputEncoding.Names.Skip(1))
            {
                (byte[] file, double encoding) = Time(() => Join(OutputEncoding.Parse(name), parts));
                into.Add(name, "writing / parsing", encoding / parsing, decimals: 3);
                into.Add(name, "size / gzip -6", (double)file.Length / gzipped);
                into.Add(name, "reading / parsing", Time(() => Unpack(file)).Seconds / parsing, decimals: 3);
            }

            (long size, double seconds) = Time(() => parts.Sum(part => WriteWithParquetNet(part).Result));
            into.Add("Parquet.Net, 12 columns", "writing / parsing", seconds / parsing, decimals: 3);
            into.Add("Parquet.Net, 12 columns", "size / gzip -6", (double)size / gzipped);
        }

        table.Title = $"CPU time and size for {stretches.Length} part(s) of {text.Name}";
    }

    private static (T Result, double Seconds) Time<T>(Func<T> work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        return (work(), (Environment.CpuUsage.TotalTime - start).TotalSeconds);
    }

    private static byte[] Parse(Stretch stretch, ReadRequest request, ParseProcessor processor)
    {
        var output = new ArrayBufferWriter<byte>();
        using CorpusReader reader = Stretch.Open(stretch.Bytes, request);
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            processor.Process(sentence, output);
        }

        return output.WrittenSpan.ToArray();
    }

    private static byte[] Join(OutputEncoding encoding, byte[][] parts)
    {
        using var file = new MemoryStream();
        PartJoiner joiner = encoding.CreateJoiner();
        file.Write(joiner.Start());
        foreach (EncodedPart part in parts.Select(content => encoding.Encode(content)))
        {
            joiner.Add(part.Bytes.Length, part.Index);
            file.Write(part.Bytes.Span);
        }

        file.Write(joiner.Finish());
        return file.ToArray();
    }

    private static long Unpack(byte[] file)
    {
        using var input = CorpusInput.Open(new MemoryStream(file), "output");
        return input.Cut(new("output", Annotation.None), StretchBytes).Sum(stretch => stretch.ContentBytes);
    }

    private static long Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        var options = new ZLibCompressionOptions { CompressionLevel = 6 };
        using (var packer = new GZipStream(packed, options, leaveOpen: true))
        {
            packer.Write(content);
        }

        return packed.Length;
    }

    /// <summary>The library's best case: no string is made, and documents and comments are left out.</summary>
    private static async Task<long> WriteWithParquetNet(byte[] part)
    {
        string text = Encoding.UTF8.GetString(part);
        TableColumn[] columns = WordTable.Columns([])[..WordTable.FirstKeptColumn];
        (List<ReadOnlyMemory<char>?>[] texts, List<int?>[] numbers) = SplitIntoColumns(text, columns);
        DataField[] fields = Array.ConvertAll(columns, column => new DataField(
            column.Name, column.Type == ColumnType.Text ? typeof(string) : typeof(int), isNullable: true));
        var options = new ParquetOptions
        {
            CompressionMethod = CompressionMethod.Zstd,
            CompressionLevel = CompressionLevel.Fastest,
        };
        Array.ForEach(columns, column => options.ColumnEncodingHints[column.Name] = EncodingHint.Dictionary);
        using var file = new MemoryStream();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file, options))
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            for (int column = 0; column < columns.Length; column++)
            {
                await (columns[column].Type == ColumnType.Text
                    ? group.WriteAsync<ReadOnlyMemory<char>>(fields[column], texts[column].ToArray().AsMemory())
                    : group.WriteAsync<int>(fields[column], numbers[column].ToArray().AsMemory()));
            }
        }

        return file.Length;
    }

    private static (List<ReadOnlyMemory<char>?>[] Texts, List<int?>[] Numbers) SplitIntoColumns(
        string text, TableColumn[] columns)
    {
        const string IdPrefix = "# sent_id = ";
        int lines = text.AsSpan().Count('\n');
        bool IsText(TableColumn column) => column.Type == ColumnType.Text;
        var texts = Array.ConvertAll(columns, column => new List<ReadOnlyMemory<char>?>(IsText(column) ? lines : 0));
        var numbers = Array.ConvertAll(columns, column => new List<int?>(IsText(column) ? 0 : lines));
        ReadOnlyMemory<char> sentenceId = default;
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            ReadOnlyMemory<char> line = text.AsMemory(range);
            sentenceId = line.Span.StartsWith(IdPrefix) ? line[IdPrefix.Length..] : sentenceId;
            if (line.Span.TrimStart("0123456789") is not ['\t', ..])
            {
                continue;
            }

            texts[0].Add(null);
            texts[1].Add(sentenceId);
            int column = WordTable.FirstWordColumn;
            foreach (Range cell in line.Span.Split('\t'))
            {
                if (IsText(columns[column]))
                {
                    texts[column++].Add(line.Span[cell] is "_" ? default(ReadOnlyMemory<char>?) : line[cell]);
                }
                else
                {
                    numbers[column++].Add(int.Parse(line.Span[cell], CultureInfo.InvariantCulture));
                }
            }
        }

        return (texts, numbers);
    }
}
