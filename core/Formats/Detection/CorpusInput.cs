using System.Text;
using Espalier.Formats.Streams;

namespace Espalier.Formats.Detection;

/// <summary>An input as the user has it, opened: unpacked, recoded, and with its format known.</summary>
internal sealed class CorpusInput : IDisposable
{
    private readonly InputStream _content;

    private CorpusInput(InputStream content, CorpusFormat format, long windowBytes)
    {
        (_content, Format, WindowBytes) = (content, format, windowBytes);
        Columns = content.WordTable is null ? format.ColumnsIn(content.Head) : null;
    }

    public CorpusFormat Format { get; }

    /// <inheritdoc cref="CorpusFormat.ColumnsIn"/>
    public string? Columns { get; }

    /// <inheritdoc cref="InputStream.IsUnicode"/>
    public bool IsUnicode => _content.IsUnicode;

    /// <summary>Whether a reader can start at any byte of the source. Otherwise use <see cref="Cut"/>.</summary>
    public bool CanReadByRange => _content.IsPlain && Format.CanReadByRange;

    /// <summary>The pieces that can be cut side by side: the row groups of a Parquet file, or 1.</summary>
    public int Segments => _content.Parquet?.RowGroups.Count ?? _content.WordTable?.Segments ?? 1;

    /// <inheritdoc cref="InputStream.WindowBytes"/>
    public long WindowBytes { get; }

    /// <summary>Takes over the source, and reads at most 64 KiB of its content, or a Parquet file's footer.</summary>
    /// <param name="source">The file. Parquet that is not seekable is first copied to a temporary file.</param>
    /// <param name="name">Its name, for messages and for its extension.</param>
    /// <param name="options">The format, if the user names it, and the field by which a table is known.</param>
    /// <param name="takesText">Whether the input may be anything but a treebank.</param>
    /// <param name="codePage">The code page that the user names, if any.</param>
    /// <param name="guessed">Hears the name of a text whose code page is guessed. Without it, none is.</param>
    /// <param name="mayWait">Whether to look further than the first sentence, which on a pipe may block.</param>
    /// <exception cref="EspalierException">The source is not a corpus, or not of the kind that is taken.</exception>
    public static CorpusInput Open(
        Stream source, string name, InputOptions? options = null, bool takesText = true, CodePage? codePage = null,
        Action<string>? guessed = null, bool mayWait = true)
    {
        var input = InputStream.Open(source, name, options?.Format);
        try
        {
            CorpusFormat format = CorpusFormats.Of(input, name, options);
            if (!takesText)
            {
                CorpusFormats.RequireTreebank(format, name);
            }

            return new(input.AsUtf8(format, codePage, guessed, mayWait), format, input.WindowBytes);
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>A reader of the whole input, which takes it over.</summary>
    public CorpusReader Read(ReadRequest request) => Format.Open(_content, request with { Columns = Columns });

    /// <summary>
    /// Reads the input once, and cuts it at the ends of sentences or records. That is much faster than any work on
    /// them, so one thread can feed many. The cut depends on the content and the size alone.
    /// </summary>
    /// <param name="request">Gives the input's name and the wanted fields.</param>
    /// <param name="bytes">The content after which a stretch ends at the next boundary.</param>
    /// <param name="firstSegment">The first of the <see cref="Segments"/> to read.</param>
    /// <param name="segments">How many to read.</param>
    /// <exception cref="EspalierException">
    /// The input is damaged. The stretches before the damage come first.
    /// </exception>
    public IEnumerable<Stretch> Cut(ReadRequest request, int bytes, int firstSegment = 0, int segments = int.MaxValue)
    {
        request = _content.Parquet is null
            ? request with { LinesBefore = _content.WordTable?.Restrict(firstSegment, segments) ?? 0 }
            : request with { Start = firstSegment, End = (long)firstSegment + segments };
        return Format.Cut(_content, request, bytes).Select(body => Stretch.Of(Format, Columns, body));
    }

    public void Dispose() => _content.Dispose();
}

/// <summary>Whole sentences or records of an input, with all that is needed to read them anywhere.</summary>
/// <param name="Bytes">A version, the format's stored name, its columns, and the format's own body.</param>
/// <param name="ContentBytes">How much of the input's unpacked content it holds.</param>
internal sealed record Stretch(byte[] Bytes, long ContentBytes)
{
    private const byte Version = 1;

    public static Stretch Of(CorpusFormat format, string? columns, StretchBody body)
    {
        using var header = new MemoryStream();
        using var writer = new BinaryWriter(header, Encoding.UTF8);
        writer.Write(Version);
        writer.Write(format.StoredName);
        writer.Write(columns ?? "");
        return new([.. header.ToArray(), .. body.Bytes.Span], body.ContentBytes);
    }

    /// <summary>
    /// Its faults have the line numbers of the whole input, and its <see cref="CorpusReader.Lines"/> is 0.
    /// </summary>
    public static CorpusReader Open(ArraySegment<byte> bytes, ReadRequest request)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count), Encoding.UTF8);
        if (reader.ReadByte() != Version)
        {
            throw new EspalierException($"{request.Name}: it was cut by another version of Espalier");
        }

        CorpusFormat format = CorpusFormats.Parse(reader.ReadString());
        request = request with { Columns = reader.ReadString() is not "" and var columns ? columns : null };
        return format.OpenStretch(bytes[(int)reader.BaseStream.Position..], request);
    }
}
