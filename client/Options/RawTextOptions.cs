using System.CommandLine;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Jobs;
using Espalier.Learning.Vectors;
using Espalier.Training;
using static System.FormattableString;

namespace Espalier.Client.Options;

/// <summary>The options with which <c>train</c> learns from more than a treebank.</summary>
internal static class RawTextOptions
{
    private static readonly InputOptions Defaults = new();

    private static readonly Option<string[]> RawOption = new("--raw")
    {
        Description = "Also learn from this unannotated text: any input that 'parse' takes. Repeatable.",
        HelpName = "INPUT",
    };

    private static readonly Option<string> FormatOption = new Option<string>("--raw-format")
    {
        Description = "The format of --raw, as 'parse --format' names it. [default: detected]",
        HelpName = "FORMAT",
    }.AcceptOnlyFromAmong([.. CorpusFormats.Names]);

    private static readonly Option<string> FieldOption = new("--text-field")
    {
        Description = $"The field or column of the records of --raw that has the text. [default: {Defaults.TextField}]",
        HelpName = "NAME",
    };

    private static readonly Option<int?> SilverOption = CommonOptions.Count(
        "--silver-words",
        "About how many words of --raw an accurate teacher parses for the model to learn from; 0 for no teacher. "
            + Invariant($"[default: {RawText.DefaultSilverWords}]"),
        0,
        int.MaxValue);

    private static readonly Option<string> VectorsOption = CommonOptions.Path(
        "--vectors",
        "Word vectors in the text format of word2vec and fastText. "
            + Invariant($"The first {VectorFile.MostWords} words are used."));

    public static void AddRawTextOptions(this Command command) =>
        Array.ForEach<Option>([RawOption, FormatOption, FieldOption, SilverOption, VectorsOption], command.Add);

    public static string[] Raw(this ParseResult line) => line.GetValue(RawOption) ?? [];

    public static InputOptions RawInputOptions(this ParseResult line) => new()
    {
        Format = line.GetValue(FormatOption) is { } name ? CorpusFormats.Parse(name) : null,
        TextField = line.GetValue(FieldOption) ?? Defaults.TextField,
    };

    public static string? Vectors(this ParseResult line) => line.GetValue(VectorsOption);

    public static int SilverWords(this ParseResult line) => line.GetValue(SilverOption) ?? RawText.DefaultSilverWords;

    /// <summary>Refuses an option that would have no effect.</summary>
    public static void CheckRawText(this ParseResult line, TrainingOptions options, bool continues)
    {
        (bool hasRaw, bool hasVectors) = (line.Raw().Length > 0, line.Vectors() is not null);
        bool isTaught = RawText.IsTaught(options.Kind());
        Option? needsRaw =
            Array.Find<Option>([FormatOption, FieldOption, SilverOption], o => line.GetResult(o) is not null);
        string? fault = continues && (hasRaw || hasVectors)
                ? "a model keeps its features, so --from cannot be combined with --raw or --vectors"
            : needsRaw is not null && !hasRaw ? $"{needsRaw.Name} needs --raw"
            : line.GetValue(SilverOption) > 0 && !isTaught
                ? $"--silver-words does not apply to the parser '{options.Kind().Name}', which has no teacher"
            : hasRaw && hasVectors && (!isTaught || line.SilverWords() == 0)
                ? "without a teacher, --raw only gives word vectors, and --vectors replaces those; give one of the two"
            : null;
        if (fault is not null)
        {
            throw new UsageException(fault);
        }
    }
}
