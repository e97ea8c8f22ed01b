using Espalier.Formats.Archives;
using Espalier.Formats.Tables;

namespace Espalier.Formats.Output;

/// <summary>
/// How an output is stored: plain, packed, or as a table. Its parts are encoded apart, by any thread or silo, and
/// joined by putting their bytes one after another between a header and a trailer.
/// </summary>
/// <param name="name">Its name on the command line, which is also the extension of its files.</param>
internal abstract class OutputEncoding(string name)
{
    public static IReadOnlyList<string> Names { get; } = ["conllu", "conllu.gz", "conllu.zst", "parquet"];

    public static OutputEncoding Plain { get; } = new PlainEncoding();

    public string Name => name;

    public bool IsPlain => this == Plain;

    /// <summary>Whether it takes only sentences in the ten columns of CoNLL-U. The others take any bytes.</summary>
    public virtual bool NeedsConllU => false;

    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="keptFields">The comments that become columns of the word table.</param>
    public static OutputEncoding Parse(string name, IReadOnlyList<string>? keptFields = null) => name switch
    {
        "conllu" => Plain,
        "conllu.gz" => new GzipEncoding(),
        "conllu.zst" => new ZstandardEncoding(),
        "parquet" => new WordTableEncoding(keptFields ?? []),
        _ => throw new EspalierException($"there is no kind of output '{name}'"),
    };

    /// <summary>The encoding that a file's name asks for. No name stands for standard output.</summary>
    /// <exception cref="EspalierException">The name promises a kind of file that is not written.</exception>
    public static OutputEncoding OfPath(string? path, IReadOnlyList<string>? keptFields = null)
    {
        string extension = Path.GetExtension(path ?? "").TrimStart('.').ToUpperInvariant();
        string? archive = ArchiveKind.OfExtension(extension)?.Name;
        bool isPackedTable = archive is not null
            && Path.GetFileNameWithoutExtension(path!).EndsWith(".parquet", StringComparison.OrdinalIgnoreCase);
        return isPackedTable
                ? throw new EspalierException($"{path}: Parquet is packed already; end the name in .parquet")
            : archive == "gzip" ? new GzipEncoding()
            : archive == "Zstandard" ? new ZstandardEncoding()
            : archive is not null || extension is "ZIP" or "7Z" or "LZ4" or "TAR" or "TGZ"
                ? throw new EspalierException($"{path}: such archives are not written; end the name in .gz or .zst")
            : extension == "PARQUET" ? new WordTableEncoding(keptFields ?? [])
            : Plain;
    }

    /// <summary>Encodes whole sentences or rows. Any thread may call it, and gets the same bytes.</summary>
    /// <param name="content">The part. If it is empty, so is the result.</param>
    /// <param name="documentId">The id of the document in which the part begins, if that is known.</param>
    public abstract EncodedPart Encode(ReadOnlyMemory<byte> content, string? documentId = null);

    /// <summary>The same encoding with further columns, if it is the word table.</summary>
    public virtual OutputEncoding With(DerivedColumns columns) => this;

    /// <summary>The same encoding with the further columns that the start of the content calls for.</summary>
    public virtual OutputEncoding Suiting(ReadOnlySpan<byte> content) => this;

    public virtual PartJoiner CreateJoiner() => new Concatenation(this);

    /// <summary>
    /// A stream that encodes what is written to it. Disposing of it ends the file, and not the output.
    /// </summary>
    /// <param name="output">Where the encoded bytes go.</param>
    /// <param name="adapts">Whether the first sentence chooses the columns, as in <see cref="Suiting"/>.</param>
    public Stream Wrap(Stream output, bool adapts = false) => new EncodingStream(this, output, adapts);

    /// <summary>The length of a first part of at least so many bytes, or -1 if the content holds none yet.</summary>
    public virtual int PartLength(ReadOnlySpan<byte> content, int least) => content.Length >= least ? least : -1;

    /// <summary>A valid file without content.</summary>
    protected virtual byte[] EmptyFile() => [];

    private sealed class PlainEncoding() : OutputEncoding("conllu")
    {
        public override EncodedPart Encode(ReadOnlyMemory<byte> content, string? documentId = null) => new(content, []);
    }

    private sealed class Concatenation(OutputEncoding encoding) : PartJoiner
    {
        private bool _isEmpty;

        public override byte[] Start(ReadOnlyMemory<byte> header = default)
        {
            _isEmpty = header.IsEmpty;
            return encoding.Encode(header).Bytes.ToArray();
        }

        public override void Add(long length, byte[] index) => _isEmpty &= length == 0;

        public override byte[] Finish() => _isEmpty ? encoding.EmptyFile() : [];
    }
}

/// <param name="Bytes">What goes into the file.</param>
/// <param name="Index">The little that a <see cref="PartJoiner"/> must know of the part. It may be empty.</param>
internal sealed record EncodedPart(ReadOnlyMemory<byte> Bytes, byte[] Index);

/// <summary>
/// Makes the header and the trailer of a file without seeing its parts. It may make several files in turn.
/// </summary>
internal abstract class PartJoiner
{
    /// <summary>The bytes before the first part.</summary>
    /// <param name="header">What the content opens with, such as the line <c>#SDP 2015</c>.</param>
    public abstract byte[] Start(ReadOnlyMemory<byte> header = default);

    /// <summary>Notes the next part, by the length of its bytes and by its index.</summary>
    public abstract void Add(long length, byte[] index);

    /// <summary>The bytes after the last part.</summary>
    public abstract byte[] Finish();
}
