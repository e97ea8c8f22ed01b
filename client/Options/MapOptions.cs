using System.CommandLine;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Grains.Map;

namespace Espalier.Client.Options;

/// <summary>
/// The options of commands that run one map job over a corpus. Each has its default in other commands.
/// </summary>
internal static class MapOptions
{
    private static readonly Option<string> ToOption = new Option<string>("--to")
    {
        Description = "How part files or standard output are written. [default: conllu, or as the file's name says]",
    }.AcceptOnlyFromAmong([.. OutputEncoding.Names]);

    private static readonly Option<int?> PartSizeOption = CommonOptions.Count(
        "--part-size",
        "With --output DIR/, the MiB of unpacked input in one part file. "
        + $"[default: {FolderManifest.DefaultPartMegabytes}]",
        1,
        FolderManifest.MaxPartMegabytes);

    private static readonly Option<ErrorLimit?> MaxErrorsOption = new("--max-errors")
    {
        Description = "With --on-error skip, stop once more than N records or files are bad, or more than P% of them.",
        HelpName = "N|P%",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            ErrorLimit? limit = ErrorLimit.TryParse(text);
            if (limit is null)
            {
                result.AddError($"--max-errors takes {ErrorLimit.Syntax}, not '{text}'");
            }

            return limit;
        },
    };

    private static readonly Option<string> TextFieldOption =
        Field("--text-field", "holds the text", new InputOptions().TextField);

    private static readonly Option<string> IdFieldOption =
        Field("--id-field", "names the document", new InputOptions().IdField);

    private static readonly Option<string[]> KeepFieldOption = new("--keep-field")
    {
        Description = "A field or column of a record to keep, as a document's comment or a column of the word table. "
            + "It can be given several times.",
        HelpName = "NAME",
    };

    /// <summary>For a command whose output may be a folder of part files.</summary>
    public static void AddFolderOptions(this Command command) =>
        Array.ForEach<Option>([ToOption, PartSizeOption], command.Add);

    public static void AddErrorLimitOption(this Command command) => command.Add(MaxErrorsOption);

    /// <summary>For a command that reads records.</summary>
    public static void AddFieldOptions(this Command command) =>
        Array.ForEach<Option>([TextFieldOption, IdFieldOption, KeepFieldOption], command.Add);

    public static bool NamesTextOrIdField(this ParseResult line) =>
        line.GetResult(TextFieldOption) is { Implicit: false } || line.GetResult(IdFieldOption) is { Implicit: false };

    public static string? To(this ParseResult line) => line.GetValue(ToOption);

    public static int? PartMegabytes(this ParseResult line) => line.GetValue(PartSizeOption);

    public static ErrorLimit? MaxErrors(this ParseResult line) => line.GetValue(MaxErrorsOption);

    /// <summary>What <see cref="AddFieldOptions"/> and <c>--format</c> say.</summary>
    public static InputOptions InputOptions(this ParseResult line) => new()
    {
        Format = line.Format(),
        TextField = line.GetRequiredValue(TextFieldOption),
        IdField = line.GetRequiredValue(IdFieldOption),
        KeepFields = line.GetValue(KeepFieldOption) ?? [],
    };

    private static Option<string> Field(string name, string role, string byDefault) => new(name)
    {
        Description = $"The field or column of a record that {role}. A nested field is named with dots.",
        HelpName = "NAME",
        DefaultValueFactory = _ => byDefault,
    };
}
