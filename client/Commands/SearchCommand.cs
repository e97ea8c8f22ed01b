using System.CommandLine;
using System.Globalization;
using System.Text;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Search;
using Espalier.Search.Matching;
using Espalier.Search.Results;
using Espalier.Search.Syntax;

namespace Espalier.Client.Commands;

internal sealed class SearchCommand : Subcommand
{
    /// <summary>The clusters that are printed when a file has them all.</summary>
    private const int TopBesideFile = 20;
    private const string InlineRequest = "request";

    private readonly Argument<string> _request = new("REQUEST")
    {
        Description = "A request in Grew's language, such as 'pattern { V -[obj]-> O }', or a file that holds one.",
    };

    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.OneOrMore);

    private readonly Option<string[]> _keys = new("--key", "-k")
    {
        Description = "Count the matches by this key, such as O.lemma, S#V#O or a document's field. Repeatable.",
        HelpName = "KEY",
    };

    private readonly Option<bool> _basic = new("--basic") { Description = "Leave out DEPS and empty nodes." };
    private readonly Option<int?> _limit = CommonOptions.Count("--limit", "Stop after N matches.", 1, int.MaxValue);

    private readonly Option<int?> _sample = CommonOptions.Count(
        "--sample", "Show or write N matches, drawn evenly from all of them.", 1, SearchSettings.MaxSample);

    private readonly Option<int?> _seed =
        CommonOptions.Count("--seed", "Seeds the sample. [default: 1]", 0, int.MaxValue);

    private readonly Option<int?> _show = CommonOptions.Count(
        "--show", "How many matches to show. [default: 10, or all of a limit or a sample]", 0, SearchSettings.MaxShown);

    private readonly Option<int?> _top =
        CommonOptions.Count("--top", "Print only the N largest clusters. [default: all]", 0, int.MaxValue);

    private readonly Option<int?> _maxSteps = CommonOptions.Count(
        "--max-steps", $"The budget of one sentence. [default: {Matcher.DefaultSteps}]", 1, (int)Matcher.MaxSteps);

    private readonly Option<double?> _minConfidence = new("--min-confidence")
    {
        Description = "Keep only the matches whose arcs all have at least this confidence, from 0 to 1.",
        HelpName = "P",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            {
                result.AddError($"--min-confidence takes a number from 0 to 1, such as 0.9, not '{text}'");
            }

            return value;
        },
    };

    private readonly Option<string> _output = CommonOptions.Path(
        "--output",
        "Write the matches, as the extension says: their sentences (.conllu), a row for each (.csv, .tsv, .parquet) "
        + "or a page of drawings (.html).",
        "-o");

    private readonly Option<string> _counts =
        CommonOptions.Path("--counts", "Write the clusters, as .csv, .tsv or .parquet.");

    private readonly Option<string> _write = new Option<string>("--write")
    {
        Description = "What --output or --counts writes, where its name does not say.",
    }.AcceptOnlyFromAmong([.. SearchSettings.OutputNames.Keys]);

    private readonly Option<string> _model = CommonOptions.Path(
        "--model", "Parse the inputs with this model first. They may then be raw text.", "-m");

    public SearchCommand()
        : base("search", "Find and count the matches of a Grew request.")
    {
        Add(_request);
        Add(_inputs);
        Array.ForEach<Option>([_keys, _top, _basic, _minConfidence, _limit, _sample, _seed, _show], Add);
        Array.ForEach<Option>([_output, _counts, _write, CommonOptions.Json, _maxSteps, _model], Add);
        this.AddFieldOptions();
        Rejects.AddOptionsTo(this);
        this.AddErrorLimitOption();
        this.AddJobOptions(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier search 'pattern { V [lemma=give]; V -[obj]-> O }' corpus.conllu",
        "espalier search 'pattern { V -[obj]-> O }' 'corpus/*.conllu.gz' --key V.lemma --key O.lemma --top 50",
        "espalier search passives.req corpus.conllu --sample 200 --output passives.html",
        "espalier search 'pattern { N -[amod]-> A }' book.txt --model en.model --output pairs.csv",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        (string request, string source) = ReadRequest(line.GetRequiredValue(_request), cancellation);
        InputOptions input = line.InputOptions();
        SearchSettings settings = SettingsOf(line, request, input);
        Array.ForEach(settings.Parse(source).Warnings, warning => Console.Error.WriteLine($"warning: {warning}"));

        string? path = line.GetValue(_output) ?? line.GetValue(_counts);
        string? model = line.GetValue(_model) is { } named ? InputPaths.Model(named) : null;
        IReadOnlyList<string> inputs = InputPaths.Expand(line.GetRequiredValue(_inputs), input.Format);
        string[] read =
            [.. inputs, .. new[] { model, source == InlineRequest ? null : line.GetValue(_request) }.OfType<string>()];
        InputPaths.CheckStandardInput(read);
        using Destination output = settings.Output == SearchOutput.None ? Destination.None()
            : settings.WritesMatches() ? Destination.Open(path, read, cancellation)
            : Destination.OpenFile(path ?? throw new UsageException("a page needs --output FILE"), read, cancellation);
        using var rejects = Rejects.Open(line, read, output.Location, cancellation);
        await using Session session = await Session.Open(line, cancellation);
        session.SkipInto(rejects);

        int? top = line.GetValue(_top) ?? (settings.WritesClusters ? TopBesideFile : null);
        JobFolder? job = null;
        if (await session.Map(Describe, inputs, output) is not { Search: { } report } mapped)
        {
            return;
        }

        rejects?.Publish();
        IEnumerable<MatchCluster> clusters = report.RankedRuns > 0
            ? SearchKeyStore.Take(job!, report, cancellation)
            : report.Top;
        Print(line, report, top is null ? clusters : clusters.Take(top.Value), toError: output.IsStandardOutput);
        Notices.Show(mapped);

        SearchOperation Describe(JobFolder folder)
        {
            job = folder;
            return new SearchOperation(settings)
            {
                KeepsClusters = !line.Detaches() && top is null or > SearchReport.MaxTop,
                Parse = model is null
                    ? null
                    : new(InputPaths.NameOf(model), session.PinModel(folder, model))
                    {
                        Input = input,
                        Options = new() { Confidence = settings.MinConfidence is not null },
                    },
            };
        }
    }

    /// <summary>The request's text, and what messages call it.</summary>
    private static (string Text, string Source) ReadRequest(string given, CancellationToken cancellation)
    {
        // Every request has braces but the empty one, which matches each sentence once.
        if (given == "" || (given.AsSpan().ContainsAny("{}[>") && !File.Exists(given)))
        {
            return (given, InlineRequest);
        }

        using var reader =
            new StreamReader(InputPaths.Open(InputPaths.Single(given), cancellation), new UTF8Encoding(false, true));
        char[] text = new char[RequestParser.MaxCharacters + 1];
        try
        {
            return (new string(text, 0, reader.ReadBlock(text)), InputPaths.NameOf(given));
        }
        catch (DecoderFallbackException)
        {
            throw new EspalierException($"{given}: a request must be UTF-8 text");
        }
    }

    private static void Print(ParseResult line, SearchReport report, IEnumerable<MatchCluster> clusters, bool toError)
    {
        var text = new SearchText(report, clusters);
        using Stream stream = toError ? Console.OpenStandardError() : StandardStreams.OpenOutput();
        if (line.GetValue(CommonOptions.Json))
        {
            text.WriteJson(stream);
        }
        else
        {
            using var writer = new StreamWriter(stream, bufferSize: 1 << 16);
            text.WriteText(writer);
        }

        Console.Error.Write(text.Warning());
    }

    private SearchSettings SettingsOf(ParseResult line, string request, InputOptions input)
    {
        var settings = new SearchSettings(request, line.GetValue(_keys) ?? [])
        {
            IsBasic = line.GetValue(_basic),
            MinConfidence = line.GetValue(_minConfidence),
            Limit = line.GetValue(_limit),
            Sample = line.GetValue(_sample),
            Show = line.GetValue(_show),
            WritesClusters = line.GetValue(_counts) is not null,
            KeptFields = input.KeepFields,
        };
        settings.Seed = line.GetValue(_seed) ?? settings.Seed;
        settings.MaxSteps = line.GetValue(_maxSteps) ?? settings.MaxSteps;
        string? misuse = settings.WritesClusters && line.GetValue(_output) is not null
                ? "a search writes one file; give either --output or --counts"
            : line.GetValue(_top) is not null && settings.Keys.Length == 0 ? "--top needs --key"
            : line.GetValue(_seed) is not null && settings.Sample is null ? "--seed needs --sample"
            : input.Format is { IsText: true } && line.GetValue(_model) is null ? "raw text needs --model"
            : line.NamesTextOrIdField() && line.GetValue(_model) is null ? "--text-field and --id-field need --model"
            : null;
        try
        {
            settings.ChooseOutput(line.GetValue(_write), line.GetValue(_output) ?? line.GetValue(_counts));
            settings.Check();
        }
        catch (EspalierException error)
        {
            misuse ??= error.Message;
        }

        return misuse is null ? settings : throw new UsageException(misuse);
    }
}
