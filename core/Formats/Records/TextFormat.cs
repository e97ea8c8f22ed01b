using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;
using Espalier.Unicode;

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

    public override CorpusReader Open(Stream stream, ReadRequest request) =>
        new TextCorpusReader(stream, this, request);

    protected static bool IsNamedTreebank(FormatSample sample) =>
        sample.Extension == "SDP" || sample.Extension.StartsWith("CONLL", StringComparison.Ordinal);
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

/// <summary>A JSON object on each line, one field of which is a document's raw text.</summary>
internal sealed class JsonLinesFormat() : TextFormat("jsonl", "JsonLines", "JSONL", "NDJSON")
{
    public static CorpusFormat Instance { get; } = new JsonLinesFormat();

    public override string Description => "JSON Lines";

    public override bool IsLineBased => true;

    public override bool NeedsCharacterOffsets => false;

    public override Evidence Detect(FormatSample sample) => !IsNamedTreebank(sample)
        && (sample.Named == this || FileKinds.OpensJsonObject(sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head))))
        ? Evidence.NoColumns
        : Evidence.None;
}
