using System.CommandLine;
using System.Diagnostics;
using System.Text;
using Espalier.Classes;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Comparison;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Learning;
using Espalier.Parsers.Ternary;
using Espalier.Pipelines;
using Espalier.Reports;
using Espalier.Scoring;
using Espalier.Training;

namespace Espalier.Client.Commands;

internal sealed class CompareCommand : Subcommand
{
    private const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;

    private readonly TrainOptions _training = new(ParserRegistry.All);

    private readonly Argument<string> _train = CommonOptions.Checked(
        new Argument<string>("TRAIN") { Description = "The training data: a file, a folder or a glob." });

    private readonly Argument<string> _test =
        CommonOptions.Checked(new Argument<string>("TEST") { Description = "The file to parse and score." });

    private readonly Option<string> _parsers = new("--parsers")
    {
        Description = $"Some of {NamesOf(ParserRegistry.All)}. Settings for one follow its name, as in "
            + "ternary:system-i:seed=2. [default: all for the data but ensemble]",
        HelpName = "A,B,...",
    };

    private readonly Option<string[]> _parsed = new("--parsed")
    {
        Description = "Also compare this parse of TEST by another tool. Repeatable. "
            + "Without --parsers, nothing is trained.",
        HelpName = "NAME=FILE",
    };

    private readonly Option<string> _dev = CommonOptions.Path(
        "--dev", "The data that chooses the epoch. [default: a small part of the training data]");

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "A folder for the models, the parsed test sets and the figures. [default: keep nothing]", "-o");

    public CompareCommand()
        : base("compare", "Train several parsers on the same data, and compare their accuracy, speed and errors.")
    {
        _output.HelpName = "DIR";
        Array.ForEach<Argument>([_train, _test], Add);
        Array.ForEach<Option>(
            [_parsers, _parsed, _dev, _output, EvalCommand.NoPunctuation, CommonOptions.Json], Add);
        ReportFiles.AddOptionsTo(this);
        _training.AddTo(this);

        // --parsers and the test file's format take their place.
        Options.Where(option => option.Name is "--parser" or "--graph").ToList().ForEach(one => Options.Remove(one));
        this.AddJobOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier compare train.conllu test.conllu --dev dev.conllu",
        "espalier compare train.conllu test.conllu --parsers ternary,ternary:system-i --parsed udpipe=udpipe.conllu",
        "espalier compare train.conllx test.conllx --parsers mst,sibling --no-punct --output runs/da",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        if (line.Detaches())
        {
            throw new UsageException("compare starts its jobs in turn and scores them, so it cannot detach");
        }

        var data = new Data(
            InputPaths.Expand([line.GetRequiredValue(_train)]),
            line.GetValue(_dev) is { } dev ? InputPaths.Expand([dev]) : [],
            InputPaths.Single(line.GetRequiredValue(_test)),
            [.. (line.GetValue(_parsed) ?? []).Select(OtherToolOf)]);
        Array.ForEach(data.All, path => RequireFile(path, cancellation));
        List<Sentence> gold = Load(data.Test, line, cancellation) is [_, ..] sentences
            ? sentences
            : throw new EspalierException($"{data.Test}: there are no sentences to score");
        bool graphs = gold[0].Format.IsSdp;
        Contender[] parsers = ReadParsers(line, graphs);
        string[] names = [.. parsers.Select(one => one.Variant.Name), .. data.Parsed.Select(one => one.Name)];
        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new UsageException($"two parsers are called '{repeated}'; give --parsed another NAME");
        }

        ParserRun[] otherTools = [.. data.Parsed.Select(
            other => new ParserRun(other.Name, LoadParse(other.Path, line, cancellation), Costs: null))];
        Array.ForEach(otherTools, run => ParserComparison.CheckSentences(run, gold));
        string[] tags = graphs
            ? []
            : _training.Texts(line).GetValueOrDefault(TernaryModel.Tags)?.Split(',', Tidy) ?? Conjuncts.TagsIn(gold);

        var report = new ReportFiles(line, ReportPages.CompareTables, data.All, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        string folder = line.GetValue(_output) ?? session.Scratch;
        using Destination figures = Open("results.json"), nowhere = Destination.None();
        foreach (string name in parsers.SelectMany(parser => FilesOf(parser, data)))
        {
            // A path that clashes or cannot be written is refused before any parser is trained.
            Open(name).Dispose();
        }

        // A first job starts the silo, which would otherwise count as the first parser's training.
        await session.Map(new CoverageOperation(new CoverageOptions()), [data.Test], nowhere);
        var runs = new List<ParserRun>();
        var trainings = new List<(string, TrainingStatus)>();
        foreach (Contender parser in parsers)
        {
            (ParserRun run, TrainingStatus status) = await RunParser(session, parser, data, Open, line, cancellation);
            runs.Add(run);
            trainings.Add((run.Name, status));
        }

        runs.AddRange(otherTools);
        var scoring = new EvaluationOptions { NoPunctuation = line.GetValue(EvalCommand.NoPunctuation) };
        var tables = new ComparisonTables(new ParserComparison(gold, runs, scoring), tags, _training.Seed(line));
        string results = tables.ToJson();
        figures.Write(stream => stream.Write(Encoding.UTF8.GetBytes(results)));
        if (report.IsWanted)
        {
            report.WriteComparison(
                $"Parsers compared on {Path.GetFileName(data.Test)}",
                tables,
                new LearningCurves(trainings),
                [.. runs.Select(run => new Mistakes(run.Name, gold, run.Parsed))]);
        }

        Console.Out.Write(line.GetValue(CommonOptions.Json) ? results : tables.ToText());

        Destination Open(string name) =>
            Destination.OpenFile(report.Avoid(Path.Join(folder, name)), data.All, cancellation);
    }

    private static async Task<(ParserRun Run, TrainingStatus Status)> RunParser(
        Session session,
        Contender parser,
        Data data,
        Func<string, Destination> open,
        ParseResult line,
        CancellationToken cancellation)
    {
        string name = parser.Variant.Name;
        string[] files = FilesOf(parser, data);
        using Destination model = open(files[0]), parsed = open(files[1]);
        Console.Error.Write(line.Quiet() ? "" : $"{name}\n");
        var clock = Stopwatch.StartNew();
        TrainingStatus status = (await session.Train(parser.Options, data.Train, data.Dev, model))!;
        TimeSpan training = clock.Elapsed;

        Notices.Show((await session.Parse(model.Location!, [data.Test], parsed))!);
        TimeSpan[] times = ParseTimer.Measure(
            InputPaths.LoadModel(model.Location!, cancellation),
            annotation => InputPaths.Read(data.Test, annotation, line.Format(), cancellation),
            cancellation);
        long bytes = InputPaths.Store.Pin(model.Location!).Length;
        List<Sentence> system = LoadParse(parsed.Location!, line, cancellation);
        return (new ParserRun(name, system, new ParserCosts(times, training, bytes)), status);
    }

    /// <summary>The names of a parser's model and of its parse of the test set.</summary>
    private static string[] FilesOf(Contender parser, Data data) =>
        [$"{parser.Variant.FileName}.model", $"{parser.Variant.FileName}.parsed{InputPaths.ExtensionOf(data.Test)}"];

    private static (string Name, string Path) OtherToolOf(string argument) =>
        !File.Exists(argument) && argument.Split('=', 2) is [[_, ..] name, var path]
            ? (name, InputPaths.Single(path))
            : (Path.GetFileName(argument), InputPaths.Single(argument));

    private static List<Sentence> LoadParse(string path, ParseResult line, CancellationToken cancellation) =>
        InputPaths.ReadAll(path, Annotation.Native | Annotation.Predicted, line.Format(), cancellation);

    private static List<Sentence> Load(string path, ParseResult line, CancellationToken cancellation) =>
        InputPaths.ReadAll(path, Annotation.Native, line.Format(), cancellation);

    private static void RequireFile(string path, CancellationToken cancellation)
    {
        using Stream? stream = BlobLocation.IsBlob(path) ? null : InputPaths.Open(path, cancellation);
        if (path == InputPaths.StandardInput || stream is InterruptibleStream { IsFile: false })
        {
            throw new UsageException($"compare reads {InputPaths.NameOf(path)} several times, so it must be a file");
        }
    }

    private static string NamesOf(IEnumerable<ComponentKind> kinds) =>
        string.Join(", ", kinds.Select(kind => kind.Name));

    /// <summary>Each parser's options, with those of the given settings that it has.</summary>
    private Contender[] ReadParsers(ParseResult line, bool graphs)
    {
        ComponentKind[] fitting = [.. ParserRegistry.All.Where(kind => kind.Annotation != Annotation.Tree == graphs)];
        string[] names = line.GetValue(_parsers)?.Split(',', StringSplitOptions.TrimEntries)
            ?? (line.GetValue(_parsed) is [_, ..] ? [] : [.. fitting.Select(kind => kind.Name).Except(["ensemble"])]);
        foreach (string name in names.CountBy(name => name).Where(name => name.Value > 1).Select(name => name.Key))
        {
            Console.Error.WriteLine(
                $"warning: {name} is named twice and runs once; to compare variants, write {name},{name}:seed=2");
        }

        ParserVariant[] variants = [.. names.Distinct().Select(name => new ParserVariant(name))];
        ComponentKind[] kinds = [.. variants.Select(variant => Find(variant.Parser))];

        // The conjunctions' tags also serve the analysis.
        var named = _training.Settings(line).Keys.Concat(_training.Texts(line).Keys).Except([TernaryModel.Tags]);
        if (named.FirstOrDefault(name => !kinds.Any(kind => Has(kind, name))) is { } unused)
        {
            throw new UsageException($"--{unused} applies to none of the parsers {NamesOf(kinds)}");
        }

        return [.. variants.Zip(kinds, (variant, kind) => new Contender(variant, _training.Read(line, given =>
            variant.ApplyTo(
                given with
                {
                    Parser = kind.Name,
                    Settings = given.Settings.Where(setting => Has(kind, setting.Key)).ToDictionary(),
                    Texts = given.Texts.Where(setting => Has(kind, setting.Key)).ToDictionary(),
                },
                kind))))];

        static bool Has(ComponentKind kind, string setting) => kind.Options.Any(option => option.Name == setting);

        ComponentKind Find(string name) => fitting.FirstOrDefault(kind => kind.Name == name)
            ?? throw new UsageException(
                $"there is no parser '{name}' for {(graphs ? "SDP graphs" : "trees")}; those are {NamesOf(fitting)}");
    }

    private sealed record Contender(ParserVariant Variant, TrainingOptions Options);

    private sealed record Data(
        IReadOnlyList<string> Train, IReadOnlyList<string> Dev, string Test, (string Name, string Path)[] Parsed)
    {
        public string[] All => [.. Train, .. Dev, Test, .. Parsed.Select(other => other.Path)];
    }
}
