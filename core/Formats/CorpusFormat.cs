using System.Buffers;

namespace Espalier.Formats;

/// <summary>A file format. It owns its detection, its cut into shards, its reader and its writer.</summary>
/// <param name="name">Its name on the command line.</param>
/// <param name="storedName">Its name in the files of a job, which must never change.</param>
/// <param name="extensions">The endings of file names that suggest it, in capitals and without the dot.</param>
internal abstract class CorpusFormat(string name, string storedName, params string[] extensions)
{
    public string Name => name;

    public string StoredName => storedName;

    public IReadOnlyList<string> Extensions => extensions;

    /// <summary>Whether it has no columns, so that only <c>parse</c> reads it, and writes CoNLL-U for it.</summary>
    public virtual bool IsText => false;

    /// <summary>Whether it follows UD: it has DEPS and comments, and its labels have subtypes.</summary>
    public virtual bool IsUniversal => false;

    public virtual bool IsSdp => false;

    public virtual bool HasComments => true;

    /// <summary>Whether each line is a whole sentence or record. Otherwise a blank line ends one.</summary>
    public virtual bool IsLineBased => false;

    /// <summary>Whether a reader that starts at any byte can find the next sentence or record.</summary>
    public virtual bool CanReadByRange => true;

    /// <summary>Whether <c>convert</c> can write it.</summary>
    public virtual bool CanWrite => true;

    /// <summary>Whether token ranges count from the start of the file, which a shard cannot know by itself.</summary>
    public virtual bool NeedsCharacterOffsets => false;

    /// <summary>The format whose columns its sentences are written in. Equal ones can share an output.</summary>
    public virtual CorpusFormat Layout() => this;

    public virtual Evidence Detect(FormatSample sample) => Evidence.None;

    /// <summary>The line that names the columns, which only the reader of the first shard would see.</summary>
    public virtual string? ColumnsIn(ReadOnlySpan<byte> head) => null;

    /// <summary>The nearest size at or above the given one at which a file can be cut.</summary>
    public virtual long RoundShardSize(long bytes) => bytes;

    /// <summary>Takes over a stream that stands at the request's start and goes on past its end.</summary>
    public abstract CorpusReader Open(Stream stream, ReadRequest request);

    /// <summary>
    /// Takes over a whole input, and cuts it at the first boundary after each so many bytes. This is how an input that
    /// cannot be read by range, such as an archive, is shared out.
    /// </summary>
    public abstract IEnumerable<StretchBody> Cut(Stream stream, ReadRequest request, int bytes);

    /// <summary>Reads a piece that <see cref="Cut"/> gave.</summary>
    public abstract CorpusReader OpenStretch(ArraySegment<byte> body, ReadRequest request);

    /// <summary>What a file opens with, before its first sentence.</summary>
    public virtual ReadOnlySpan<byte> Header(PlusColumns? columns = null) => default;

    /// <summary>Writes the token lines. A sentence that was made from text has the format CoNLL-U.</summary>
    public virtual void WriteRows(Sentence sentence, IBufferWriter<byte> output) => throw new NotSupportedException();

    public override string ToString() => name;
}

/// <summary>
/// A piece of an input, in a layout that only its format knows. Jobs store it, so that must not change.
/// </summary>
/// <param name="Bytes">The piece.</param>
/// <param name="ContentBytes">How much of the input it holds.</param>
internal readonly record struct StretchBody(ReadOnlyMemory<byte> Bytes, long ContentBytes);
