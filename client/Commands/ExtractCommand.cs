using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Grains.Map;
using Espalier.Grammar;

namespace Espalier.Client.Commands;

internal sealed class ExtractCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);
    private readonly Option<string> _output = CommonOptions.Path("--output", "The grammar to write.", "-o");

    private readonly Option<string> _anchor =
        ColumnOption("--anchor", "The column that gives a rule its anchor.", "form", "lemma", "upos", "xpos");

    private readonly Option<string> _nonterminal =
        ColumnOption("--nonterminal", "The column that names a word's nonterminal.", "deprel", "upos", "xpos");

    public ExtractCommand()
        : base("extract", "Extract a rule for each word, and count what bounds on the grammar would lose.")
    {
        _output.Required = true;
        Add(_inputs);
        Array.ForEach<Option>([_output, _anchor, _nonterminal, CommonOptions.Json], Add);
        Rejects.AddOptionsTo(this);
        this.AddErrorLimitOption();
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier grammar extract train.conllu --output train.grammar",
        "espalier grammar extract 'treebanks/*.conllu' --anchor upos --output tags.grammar --json",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        var options = new ExtractionOptions(ColumnOf(_anchor), ColumnOf(_nonterminal));
        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs));
        using var output = Destination.OpenFile(line.GetRequiredValue(_output), inputs, cancellation);
        using var rejects = Rejects.Open(line, inputs, output.Location, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        session.SkipInto(rejects);
        if (await session.Map(new ExtractOperation(options), inputs, output) is { } report)
        {
            rejects?.Publish();
            var tables = new ExtractionTables(report);
            Console.Write(line.GetValue(CommonOptions.Json) ? JsonText.Of(tables.WriteFields) : tables.ToText());
        }

        Column ColumnOf(Option<string> option) => Enum.Parse<Column>(line.GetRequiredValue(option), ignoreCase: true);
    }

    private static Option<string> ColumnOption(string name, string description, params string[] columns) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => columns[0] }
            .AcceptOnlyFromAmong(columns);
}
