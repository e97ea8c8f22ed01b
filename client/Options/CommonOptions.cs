using System.CommandLine;
using System.Globalization;
using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier.Client.Options;

/// <summary>The options that mean the same in every command.</summary>
internal static class CommonOptions
{
    private const int MaxThreads = 1024;

    private static readonly Option<int?> ThreadsOption =
        Count("--threads", "Threads to compute on. Results do not depend on it. [default: all cores]", 1, MaxThreads);

    private static readonly Option<string> FormatOption = FormatAmong(CorpusFormats.TreebankNames);

    private static readonly Option<string> AnyFormatOption = FormatAmong(CorpusFormats.Names);

    private static readonly Option<bool> QuietOption = new("--quiet", "-q") { Description = "Show no progress." };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print the result as JSON." };

    public static void AddFormatOption(this Command command, bool takesText = false)
    {
        command.Add(takesText ? AnyFormatOption : FormatOption);
        command.Add(EncodingOption.Option);
    }

    public static void AddThreadsOption(this Command command) => command.Add(ThreadsOption);

    public static void AddQuietOption(this Command command) => command.Add(QuietOption);

    public static void AddJobOptions(this Command command, bool takesText = false)
    {
        command.Add(takesText ? AnyFormatOption : FormatOption);
        command.Add(EncodingOption.Option);
        command.Add(ThreadsOption);
        command.Add(QuietOption);
        command.AddRemoteOptions();
        command.AddDashboardOption();
    }

    public static int Threads(this ParseResult line) => line.GetValue(ThreadsOption) ?? Environment.ProcessorCount;

    public static bool Quiet(this ParseResult line) => line.GetValue(QuietOption);

    public static CorpusFormat? Format(this ParseResult line) =>
        (line.GetValue(FormatOption) ?? line.GetValue(AnyFormatOption)) is { } name ? CorpusFormats.Parse(name) : null;

    public static Option<int?> Count(string name, string description, int least, int most) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (!int.TryParse(text, CultureInfo.InvariantCulture, out int value) || value < least || value > most)
            {
                result.AddError($"{name} takes a whole number from {least} to {most}, not '{text}'");
            }

            return value;
        },
    };

    public static Option<string> Path(string name, string description, params string[] aliases)
    {
        var option = new Option<string>(name, aliases) { Description = description, HelpName = "FILE" };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: "" }])
            {
                result.AddError($"{name} is empty");
            }
        });
        return option;
    }

    public static Option<string> Model(string description)
    {
        Option<string> option = Path("--model", description, "-m");
        option.Required = true;
        return option;
    }

    public static Argument<string[]> Inputs(ArgumentArity arity) => Checked(new Argument<string[]>("INPUT")
    {
        Description = "Files, folders or globs, here or at az://container/path, or - for standard input. They may be "
            + "packed with gzip, Zstandard, xz or bzip2.",
        Arity = arity,
    });

    /// <summary>The parser would take a mistyped option for a file name.</summary>
    public static Argument<T> Checked<T>(Argument<T> argument)
    {
        argument.Validators.Add(result =>
        {
            foreach (string value in result.Tokens.Select(token => token.Value))
            {
                if (value is "" or ['-', _, ..] && !System.IO.Path.Exists(value))
                {
                    result.AddError(value == "" ? $"{argument.Name} is empty" : $"there is no option {value}");
                }
            }
        });
        return argument;
    }

    private static Option<string> FormatAmong(IEnumerable<string> names) =>
        new Option<string>("--format") { Description = "The inputs' format. [default: detected]" }
            .AcceptOnlyFromAmong([.. names]);
}
