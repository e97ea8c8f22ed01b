using System.Text.Json;
using System.Text.Json.Serialization;
using Espalier.Formats.Archives;
using Espalier.Formats.Records;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;

namespace Espalier.Formats.Detection;

/// <summary>The table of formats, and the choice among them by an input's name and first bytes.</summary>
internal static class CorpusFormats
{
    /// <summary>Between formats with equal evidence, detection takes the later one.</summary>
    private static readonly CorpusFormat[] All =
    [
        ConllUFormat.Instance, ConllXFormat.Instance, SdpFormat.Of2014, SdpFormat.Of2015, ConllUPlusFormat.Instance,
        Conll2009Format.Instance, MaltTabFormat.Instance,
        RawTextFormat.Paragraphs, RawTextFormat.Lines, WordsFormat.Horizontal, WordsFormat.Vertical,
        JsonLinesFormat.Instance, JsonArrayFormat.Instance, DelimitedFormat.Csv, DelimitedFormat.Tsv,
        NumberedLinesFormat.Instance, WikiExtractorFormat.Instance, ParquetFormat.Instance,
    ];

    public static IReadOnlyList<string> Names { get; } = Array.ConvertAll(All, format => format.Name);

    public static IReadOnlyList<string> TreebankNames { get; } = [.. Names.Where(name => !Parse(name).IsText)];

    /// <summary>Takes a format's name on the command line, or its stored name.</summary>
    public static CorpusFormat Parse(string name) =>
        Array.Find(All, format => format.Name == name || format.StoredName == name)
            ?? throw new EspalierException($"there is no format '{name}'");

    /// <summary>The format that a file's name suggests, in any letter case and under any compression.</summary>
    public static CorpusFormat? OfExtension(string? path)
    {
        string extension = ExtensionOf(path);
        return Array.Find(All, format => format.Extensions.Contains(extension));
    }

    /// <summary>
    /// The format that the options name, or else the one detected. Parquet is always known by itself.
    /// </summary>
    public static CorpusFormat Of(InputStream input, string name, InputOptions? options) =>
        input.WordTable is not null ? ConllUFormat.Instance
        : input.Parquet is not null ? ParquetFormat.Instance
        : options?.Format ?? Detect(input.Head, name, options?.TextField ?? InputOptions.DefaultTextField);

    public static CorpusFormat Detect(
        ReadOnlySpan<byte> head, string name, string textField = InputOptions.DefaultTextField)
    {
        var sample = new FormatSample(
            head.ToArray(), new FirstSentence(head), ExtensionOf(name), OfExtension(name), textField);
        (CorpusFormat best, Evidence strongest) = (All[0], Evidence.None);
        foreach (CorpusFormat format in All)
        {
            Evidence evidence = format.Detect(sample);
            (best, strongest) = evidence >= strongest ? (format, evidence) : (best, strongest);
        }

        return best;
    }

    /// <summary>The format of an input that must be a treebank.</summary>
    /// <exception cref="InputException">It is text.</exception>
    public static CorpusFormat RequireTreebank(CorpusFormat format, string name) =>
        format is not TextFormat text ? format : throw new InputException(
            name, 1, $"this looks like {text.Description}, but a treebank is needed; 'espalier parse' makes CoNLL-U");

    /// <summary>Reads a whole stream as users have it (see <see cref="InputStream"/>), and takes it over.</summary>
    public static SentenceReader OpenTreebank(
        Stream stream, string name, Annotation annotation, CorpusFormat? format = null)
    {
        var input = InputStream.Open(stream, name);
        format = RequireTreebank(Of(input, name, new() { Format = format }), name);
        return SentenceReader.OpenAt(input, name, format, annotation, 0, format.ColumnsIn(input.Head));
    }

    private static string ExtensionOf(string? path) => Path.GetFileName(path ?? "").ToUpperInvariant().Split('.')
        .Skip(1).LastOrDefault(part => ArchiveKind.OfExtension(part) is null) ?? "";
}

/// <summary>Stores a format as its <see cref="CorpusFormat.StoredName"/>.</summary>
internal sealed class CorpusFormatConverter : JsonConverter<CorpusFormat>
{
    public override CorpusFormat Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        CorpusFormats.Parse(reader.GetString()!);

    public override void Write(Utf8JsonWriter writer, CorpusFormat value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.StoredName);
}
