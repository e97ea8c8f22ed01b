using System.CommandLine;
using Espalier.Classes;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Map;
using Espalier.Reports;

namespace Espalier.Client.Commands;

internal sealed class CoverageCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);
    private readonly Option<bool> _graph = new("--graph") { Description = "Measure the graphs in DEPS, not trees." };
    private readonly Option<bool> _noPunctuation = new("--no-punct") { Description = "Remove punctuation first." };

    private readonly Option<string> _outside = new Option<string>("--outside")
    {
        Description = "Write the sentences that miss this class, each with a comment that says why. Without "
            + "--output they go to standard output, and the table to standard error.",
        HelpName = "CLASS",
    }.AcceptOnlyFromAmong([.. ClassNames.Trees.Union(ClassNames.Graphs)]);

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "The file that --outside writes, or DIR/ for part files.", "-o");

    public CoverageCommand()
        : base("coverage", "Count the trees or graphs that belong to each structural class.")
    {
        Add(_inputs);
        Array.ForEach<Option>([_graph, _noPunctuation, _outside, _output, CommonOptions.Json], Add);
        ReportFiles.AddOptionsTo(this);
        this.AddFolderOptions();
        Rejects.AddOptionsTo(this);
        this.AddErrorLimitOption();
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier coverage train.conllu dev.conllu test.conllu",
        "espalier coverage 'treebanks/*.conllu' --no-punct --json",
        "espalier coverage train.conllu --outside wn2 --output hard.conllu",
        "espalier coverage train.conllu --html coverage.html --tables tables",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        var options = new CoverageOptions(
            line.GetValue(_graph), line.GetValue(_noPunctuation), line.GetValue(_outside));
        if (options.Outside is null && line.GetValue(_output) is not null)
        {
            throw new UsageException("--output names the file for --outside, which is missing");
        }

        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs), null, line.GetValue(_output));
        var files = new ReportFiles(line, ReportPages.CoverageTables, inputs, cancellation);
        string? path = line.GetValue(_output) is { } named ? files.Avoid(named) : null;
        using var output = Destination.OpenForJob(line, path, inputs, cancellation);
        using var rejects = Rejects.Open(line, inputs, output.Location, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        session.SkipInto(rejects);
        if (await session.Map(new CoverageOperation(options), inputs, output) is not { } report)
        {
            return;
        }

        rejects?.Publish();
        var table = new CoverageTable(report);
        if (files.IsWanted)
        {
            files.WriteCoverage(table, options, Search);
        }

        string text = line.GetValue(CommonOptions.Json) ? table.ToJson() : table.ToText();
        (options.Outside is not null && output.IsStandardOutput ? Console.Error : Console.Out).Write(text);

        void Search(OutsideClassExamples examples, Page page)
        {
            Annotation annotation = options.Graph ? Annotation.Graph : Annotation.Native;
            foreach (string input in inputs.TakeWhile(_ => examples.WantsMore))
            {
                if (InputPaths.Stored(input) is null)
                {
                    page.AddText($"No example comes from {InputPaths.NameOf(input)}, which is a pipe or is empty.");
                    continue;
                }

                using SentenceReader reader = InputPaths.Read(input, annotation, line.Format(), cancellation);
                reader.OnError = session.OnError;
                examples.Read(reader);
            }
        }
    }
}
