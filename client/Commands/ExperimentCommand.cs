using System.CommandLine;
using System.Text;
using Espalier.Classes;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Formats.Records;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Pipelines;
using Espalier.Reports;
using Espalier.Scoring;
using Espalier.Training;

namespace Espalier.Client.Commands;

internal sealed class ExperimentCommand : Subcommand
{
    private readonly TrainOptions _training = new(ParserRegistry.All);

    private readonly Argument<string> _folder = CommonOptions.Checked(new Argument<string>("DIR")
    {
        Description = "A folder with files named *train*, *test* and, if there is one, *dev*.",
    });

    private readonly Option<string> _treebank =
        new("--treebank") { Description = "Which treebank, if the folder holds several.", HelpName = "NAME" };

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "A folder for the model, the parsed test set and the figures. [default: keep nothing]", "-o");

    public ExperimentCommand()
        : base("experiment", "Measure a treebank's coverage, train on it, parse its test set and print the scores.")
    {
        _output.HelpName = "DIR";
        Add(_folder);
        Array.ForEach<Option>([_treebank, _output, EvalCommand.NoPunctuation, CommonOptions.Json], Add);
        ReportFiles.AddOptionsTo(this);
        Add(_training.Pipeline);
        _training.AddTo(this);
        Rejects.AddOptionsTo(this);
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier experiment samples",
        "espalier experiment ud-treebanks --treebank en_ewt --output runs/ewt",
        "espalier experiment samples --pipeline",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        if (line.Detaches())
        {
            throw new UsageException("experiment starts three jobs in turn and scores the last, so it cannot detach; "
                + "run 'train --detach' and 'parse --detach' instead");
        }

        TrainingOptions options = _training.Read(line);
        var treebank = Treebank.Find(line.GetRequiredValue(_folder), line.GetValue(_treebank));
        string[] inputs = [.. treebank.Train, .. treebank.Dev, .. treebank.Test];
        bool asJson = line.GetValue(CommonOptions.Json);
        TextWriter text = asJson ? TextWriter.Null : Console.Out;
        var report = new ReportFiles(line, ReportPages.ExperimentTables, inputs, cancellation);
        string? kept = line.GetValue(_output) is { } named ? Path.Join(named, "experiment") : null;
        using var rejects = Rejects.Open(line, inputs, kept, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        string folder = line.GetValue(_output) ?? session.Scratch;
        using Destination model = Open("parser.model");
        using Destination parsed = Open("parsed" + InputPaths.ExtensionOf(treebank.Test[0]));
        using Destination figures = Open("results.json"), nowhere = Destination.None();

        bool graph = options.Kind().Annotation.HasFlag(Annotation.Graph);
        var operation = new CoverageOperation(new CoverageOptions(graph));

        // Coverage skips bad sentences too, but the later steps are the ones that record them.
        session.OnError = rejects is null ? OnError.Stop : OnError.Skip;
        var coverage = new CoverageTable((await session.Map(operation, inputs, nowhere))!);
        text.Write($"Coverage of {TextTable.Printable(treebank.Name)}\n\n{coverage.ToText()}\n");

        session.SkipInto(rejects);
        TrainingStatus training = (await session.Train(options, treebank.Train, treebank.Dev, model))!;
        text.Write(EpochLog.Summary(training));

        string gold = rejects is null ? treebank.Test[0] : WriteValidTestSentences(rejects);
        session.OnError = OnError.Stop;
        RawTestText? rawText = options.Pipeline ? RawTestText.Write(gold, line.Format(), Open, cancellation) : null;
        gold = rawText?.Gold ?? gold;
        Notices.Show((await (rawText is null
            ? session.Parse(model.Location!, [gold], parsed, new() { Retag = options.Pipeline })
            : session.Parse(
                model.Location!, [rawText.Text], parsed, input: new() { Format = RawTextFormat.Paragraphs })))!);
        EvaluationReport scores = EvalCommand.Score(gold, parsed.Location!, line, cancellation);
        text.Write($"\nScores on {TextTable.Printable(Path.GetFileName(treebank.Test[0]))}\n");
        string note = rawText is not null ? "Everything is predicted from that file's raw text."
            : options.Pipeline ? "Its words are given, and their tags and lemmas are predicted."
            : "Its words, tags and lemmas are given, and the parser predicts the rest.";
        bool trees = options.Kind().Earlier.Append(options.Kind())
            .Any(kind => kind.Annotation.HasFlag(Annotation.Tree));
        var predicted = new PredictedScores(Tokens: rawText is not null, Tags: options.Pipeline, trees, graph);
        text.Write($"{note}\n\n{predicted.TableOf(scores)}");

        string results = ToJson(treebank, coverage, scores);
        figures.Write(stream => stream.Write(Encoding.UTF8.GetBytes(results)));
        if (report.IsWanted)
        {
            string parser = options.Kind().Name;
            report.WriteExperiment(
                ($"Experiment on {treebank.Name}", $"The test set is {Path.GetFileName(treebank.Test[0])}. {note}"),
                coverage,
                new LearningCurves([(parser, training)]),
                scores,
                new Mistakes(parser, Load(gold), Load(parsed.Location!, Annotation.Predicted), graph));
        }

        Console.Out.Write(asJson ? results : "");

        Destination Open(string name) =>
            Destination.OpenFile(report.Avoid(Path.Join(folder, name)), inputs, cancellation);

        List<Sentence> Load(string path, Annotation side = Annotation.None) => InputPaths.ReadAll(
            path, side | (graph ? Annotation.Graph : Annotation.Native), line.Format(), cancellation);

        // The parser and the scorer must see the same sentences, and only the scorer needs their annotation.
        string WriteValidTestSentences(Rejects skipped)
        {
            using SentenceReader test = InputPaths.Read(
                treebank.Test[0], Annotation.Native | Annotation.Graph, line.Format(), cancellation);
            using Destination valid = Open("gold" + InputPaths.ExtensionOf(treebank.Test[0]));
            valid.Write(stream => skipped.CollectFrom(test, stream, cancellation));
            skipped.Publish();
            return valid.Location!;
        }
    }

    private static string ToJson(Treebank treebank, CoverageTable coverage, EvaluationReport scores) =>
        JsonText.Of(json =>
        {
            json.WriteString("treebank", treebank.Name);
            json.WriteObject("coverage", coverage.WriteFields);
            json.WriteObject("scores", _ => json.WriteNumbers(scores.Percentages));
        });
}
