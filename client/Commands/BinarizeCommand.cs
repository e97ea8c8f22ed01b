using System.CommandLine;
using System.Text;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Formats.Streams;
using Espalier.Grammar;

namespace Espalier.Client.Commands;

internal sealed class BinarizeCommand : Subcommand
{
    private readonly Argument<string> _grammar =
        CommonOptions.Checked(new Argument<string>("GRAMMAR") { Description = "A grammar from grammar extract." });

    private readonly Option<string> _output = CommonOptions.Path("--output", "The binarised grammar to write.", "-o");

    private readonly Option<string> _discoDop =
        CommonOptions.Path("--disco-dop", "Write it for disco-dop, as PREFIX.rules and PREFIX.lex.");

    public BinarizeCommand()
        : base("binarize", "Factorise a grammar's rules to rank 2, and report the parsing exponent before and after.")
    {
        _discoDop.HelpName = "PREFIX";
        Add(_grammar);
        Array.ForEach<Option>([_output, _discoDop, CommonOptions.Json], Add);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier grammar binarize train.grammar --output binary.grammar",
        "espalier grammar binarize tags.grammar --disco-dop tags",
    ];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        string path = InputPaths.Single(line.GetRequiredValue(_grammar));
        string? prefix = line.GetValue(_discoDop);
        using Destination? output = Open(line.GetValue(_output));
        using Destination? rules = Open(prefix is null ? null : prefix + ".rules");
        using Destination? lexicon = Open(prefix is null ? null : prefix + ".lex");

        string name = InputPaths.NameOf(path);
        Dictionary<Rule, long> grammar =
            GrammarText.ReadRules(InputStream.Open(InputPaths.Open(path, cancellation), name), name);
        var binarised = new BinarisedGrammar(grammar, cancellation);
        DiscoDopExport? export = prefix is null ? null : new(binarised.Rules);
        output?.Write(stream => GrammarFile.Write(binarised.Rules, stream));
        rules?.Write(stream => WriteLines(export!.Rules, stream));
        lexicon?.Write(stream => WriteLines(export!.Lexicon, stream));

        var table = new BinarisationTable(grammar.Keys, binarised);
        (output is { IsStandardOutput: true } ? Console.Error : Console.Out)
            .Write(line.GetValue(CommonOptions.Json) ? table.ToJson() : table.ToText());
        return Task.CompletedTask;

        Destination? Open(string? file) => file is null ? null : Destination.Open(file, [path], cancellation);
    }

    private static void WriteLines(string[] lines, Stream stream) =>
        stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"));
}
