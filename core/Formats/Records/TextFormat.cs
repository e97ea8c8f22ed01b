using Espalier.Formats.Treebanks;

namespace Espalier.Formats.Records;

/// <summary>A format without columns, which is read as paragraphs, lines or records.</summary>
internal abstract class TextFormat(string name, string storedName, params string[] extensions)
    : CorpusFormat(name, storedName, extensions)
{
    /// <summary>What messages call it.</summary>
    public virtual string Description => "raw text";

    public sealed override bool IsText => true;

    public override bool NeedsCharacterOffsets => true;

    public sealed override CorpusFormat Layout() => ConllUFormat.Instance;

    public override long RoundShardSize(long bytes) => BlockReader.UpToGrid(bytes);

    public sealed override CorpusReader Open(Stream stream, ReadRequest request) =>
        new TextCorpusReader(OpenBlocks(stream, request), this, request);

    public sealed override IEnumerable<StretchBody> Cut(Stream stream, ReadRequest request, int bytes) =>
        BlockStretches.Cut(OpenBlocks(stream, request), bytes);

    public sealed override CorpusReader OpenStretch(ArraySegment<byte> body, ReadRequest request) =>
        new TextCorpusReader(BlockStretches.Open(body), this, request);

    /// <summary>Tells a sentence from a form or a tag, also in a script that is written without spaces.</summary>
    /// <remarks>Those scripts take three bytes for a character, and five characters are more than most words.</remarks>
    protected static bool IsMoreThanAWord(ReadOnlySpan<byte> cell) =>
        cell.Trim((byte)' ').Contains((byte)' ')
        || (cell.Length >= 15 && cell.ContainsAnyInRange((byte)0xE0, (byte)0xEF));

    protected static bool IsNamedTreebank(FormatSample sample) =>
        sample.Extension == "SDP" || sample.Extension.StartsWith("CONLL", StringComparison.Ordinal);

    /// <summary>Takes over the stream. By default a block is a paragraph or a line.</summary>
    protected virtual IBlockSource OpenBlocks(Stream stream, ReadRequest request) =>
        new BlockReader(stream, request.Name, this, request.Start, request.End, request.Character);
}

/// <summary>Text that is split into words already.</summary>
internal sealed class WordsFormat(string name, string storedName) : TextFormat(name, storedName)
{
    /// <summary>A sentence on each line, with spaces between its words.</summary>
    public static CorpusFormat Horizontal { get; } = new WordsFormat("horizontal", "Horizontal");

    /// <summary>A word on each line, and a blank line after each sentence.</summary>
    public static CorpusFormat Vertical { get; } = new WordsFormat("vertical", "Vertical");

    public override bool IsLineBased => this == Horizontal;
}
