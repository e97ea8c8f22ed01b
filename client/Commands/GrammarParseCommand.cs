using System.CommandLine;
using System.Text;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Formats.Streams;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Client.Commands;

internal sealed class GrammarParseCommand : Subcommand
{
    private const int DefaultItems = 1_000_000;
    private const int MostItems = 10_000_000;

    private readonly Argument<string> _grammar = CommonOptions.Checked(
        new Argument<string>("GRAMMAR") { Description = "A lexicalised grammar, binarised or not." });

    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);

    private readonly Option<string> _output =
        CommonOptions.Path("--output", "The file to write. [default: standard output]", "-o");

    private readonly Option<string> _anchor = new Option<string>("--anchor")
    {
        Description = "The column that the grammar's anchors are compared with.",
        DefaultValueFactory = _ => "form",
    }.AcceptOnlyFromAmong("form", "lemma", "upos", "xpos");

    private readonly Option<int?> _items = CommonOptions.Count(
        "--chart-items",
        Invariant($"The chart items after which a sentence gets a fallback tree. [default: {DefaultItems}]"),
        1,
        MostItems);

    public GrammarParseCommand()
        : base("parse", "Give each sentence the tree of its likeliest derivation in a grammar, without any model.")
    {
        Array.ForEach<Argument>([_grammar, _inputs], Add);
        Array.ForEach<Option>([_output, _anchor, _items], Add);
        Rejects.AddOptionsTo(this);
        this.AddErrorLimitOption();
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier grammar parse train.grammar test.conllu --output parsed.conllu",
        "espalier grammar parse tags.grammar test.conllu --anchor upos",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        string path = InputPaths.Single(line.GetRequiredValue(_grammar));
        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs));
        InputPaths.CheckStandardInput([path, .. inputs]);
        string name = InputPaths.NameOf(path);
        string text = GrammarText.Read(InputStream.Open(InputPaths.Open(path, cancellation), name), name);
        using var output = Destination.Open(line.GetValue(_output), [path, .. inputs], cancellation);
        using var rejects = Rejects.Open(line, [path, .. inputs], output.Location, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        session.SkipInto(rejects);
        if (await session.Map(Describe, inputs, output) is { } report)
        {
            rejects?.Publish();
            Notices.Show(report);
        }

        MapOperation Describe(JobFolder folder)
        {
            string copy = folder.Work + "inputs/grammar";
            folder.Store.Write(copy, Encoding.UTF8.GetBytes(text));
            Column anchor = Enum.Parse<Column>(line.GetRequiredValue(_anchor), ignoreCase: true);
            int items = line.GetValue(_items) ?? DefaultItems;
            return new GrammarParseOperation(name, folder.Store.Pin(copy), anchor, items);
        }
    }
}
