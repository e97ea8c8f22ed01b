using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Client.Sessions;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Pipelines;

namespace Espalier.Client.Commands;

internal sealed class ParseCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.ZeroOrMore);
    private readonly Option<string> _model = CommonOptions.Model("A model file, or a name from 'models add'.");

    private readonly Option<string> _output = CommonOptions.Path(
        "--output",
        "The file to write, packed as its name says, or DIR/ for part files. [default: standard output]",
        "-o");

    private readonly Option<bool> _exact = new("--exact")
    {
        Description = "Refuse a sentence that is past the decoder's budget, instead of parsing it inexactly. "
            + "Exact means the best among the arcs that the pruner kept: see --no-pruning.",
    };

    private readonly Option<bool> _retag = new("--retag")
    {
        Description = "Replace the tags and lemmas that the input has, instead of predicting only the missing ones.",
    };

    private readonly Option<bool> _tokenRanges = new("--token-ranges")
    {
        Description = "Give each token of a text its place in the document, in characters, as TokenRange.",
    };

    private readonly Option<bool> _confidence = new("--confidence")
    {
        Description = "Give each word the probability that its head and relation are right, as Confidence in MISC.",
    };

    private readonly Option<int?> _kBest = CommonOptions.Count(
        "--k-best", "Write each sentence's N best trees, each with its rank and score.", 1, ParseOptions.MostTrees);

    public ParseCommand()
        : base("parse", "Parse raw text, tokens or tagged sentences. Without an input, filter standard input.")
    {
        Add(_inputs);
        Array.ForEach<Option>([_model, _output, _exact, _retag, _tokenRanges, _confidence, _kBest], Add);
        this.AddSearchOverrides();
        this.AddFieldOptions();
        this.AddFolderOptions();
        Rejects.AddOptionsTo(this);
        this.AddErrorLimitOption();
        this.AddJobOptions(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier parse book.txt --model en.model --output book.conllu",
        "espalier parse 'crawl/*.jsonl.gz' --model en.model --text-field body --id-field url -o crawl.conllu.zst",
        "espalier parse crawl/ --model en.model --keep-field url --on-error skip --output words/ --to parquet",
        "espalier parse book.txt --model en.model --confidence --output words.parquet",
        "espalier parse --model en.model < tagged.conllu > parsed.conllu",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        var options = new ParseOptions
        {
            Exact = line.GetValue(_exact),
            Retag = line.GetValue(_retag),
            Confidence = line.GetValue(_confidence),
            KBest = line.GetValue(_kBest),
            Overrides = line.SearchOverrides(),
        };
        InputOptions input = line.InputOptions() with { TokenRanges = line.GetValue(_tokenRanges) };
        if (options.Fault(input.KeepFields) is { } fault)
        {
            throw new UsageException(fault);
        }

        string? path = line.GetValue(_output);
        IReadOnlyList<string> inputs = InputPaths.Expand(
            line.GetValue(_inputs) is [_, ..] given ? given : [InputPaths.StandardInput], input.Format, path);
        string model = InputPaths.Model(line.GetRequiredValue(_model));
        InputPaths.CheckStandardInput([model, .. inputs]);
        using var output = Destination.OpenForJob(line, path, [model, .. inputs], cancellation);
        using var rejects = Rejects.Open(line, [model, .. inputs], output.Location, cancellation);
        bool needsJob = output.IsFolder || line.MaxErrors() is not null || line.HasCluster() || line.ShowsDashboard();
        if (inputs is [InputPaths.StandardInput] && !needsJob)
        {
            Model loaded = InputPaths.LoadModel(model, cancellation);
            Tally tally = Filter(loaded, options, input, output, rejects, line.Threads(), cancellation);
            rejects?.Publish();
            Notices.Show(tally);
            return;
        }

        await using Session session =
            await Session.Open(line, cancellation, () => Resumption.KeyOf(line, [model, .. inputs], output));
        session.SkipInto(rejects);
        if (await session.Parse(model, inputs, output, options, input) is { } report)
        {
            rejects?.Publish();
            Notices.Show(report);
        }
    }

    /// <summary>A pipe has no ranges to hand out, so it is parsed on this process's threads, without a silo.</summary>
    private static Tally Filter(
        Model model,
        ParseOptions parsing,
        InputOptions options,
        Destination output,
        Rejects? rejects,
        int threads,
        CancellationToken cancellation)
    {
        string name = InputPaths.NameOf(InputPaths.StandardInput);
        Stream pipe = InputPaths.Open(InputPaths.StandardInput, cancellation);
        CorpusReader reader = CorpusInput
            .Open(pipe, name, options, takesText: true, EncodingOption.Named, EncodingOption.Note, mayWait: false)
            .Read(new ReadRequest(name, Annotation.None) { Options = options });
        (reader.CodePage, reader.Guessed) = (EncodingOption.Named, EncodingOption.Note);
        if (rejects is not null)
        {
            (reader.OnError, reader.Report) = (OnError.Skip, finding => rejects.Add(name, finding));
        }

        var tally = new Tally();
        OutputEncoding encoding = output.Encoding(options.KeepFields).With(parsing.TableColumns());
        output.Write(file =>
        {
            // After a fault the encoded stream is not ended, so that it cannot pass for a whole one.
            Stream? encoded = encoding.IsPlain ? null : encoding.Wrap(file);
            tally = SentenceFilter.Run(reader, () => model.CreateProcessor(parsing), encoded ?? file, threads);
            MissingFields.Check(tally, options);
            encoded?.Dispose();
        });
        return tally;
    }
}
