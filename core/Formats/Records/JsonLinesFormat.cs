using Espalier.Formats.Streams;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>A JSON object on each line, one field of which is a document's raw text.</summary>
internal sealed class JsonLinesFormat() : RecordFormat("jsonl", "JsonLines", "JSONL", "NDJSON")
{
    public static CorpusFormat Instance { get; } = new JsonLinesFormat();

    public override string Description => "JSON Lines";

    public override bool IsLineBased => true;

    public override bool CanReadByRange => true;

    public override bool CanWrite => true;

    public override Evidence Detect(FormatSample sample) => !IsNamedTreebank(sample)
        && (sample.Named == this || FileKinds.OpensJsonObject(sample.Head.AsSpan(Utf8Text.SkipSpace(sample.Head))))
        ? Evidence.NoColumns
        : Evidence.None;

    public override RecordParser CreateParser(ReadRequest request) =>
        new JsonRecordParser(request.Options, isLine: true);
}
