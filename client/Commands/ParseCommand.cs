using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Sessions;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Pipelines;

namespace Espalier.Client.Commands;

internal sealed class ParseCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.ZeroOrMore);
    private readonly Option<string> _model = CommonOptions.Model("A model file, or a name from 'models add'.");

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "The file to write, whole or not at all. [default: standard output]", "-o");

    private readonly Option<bool> _exact = new("--exact")
    {
        Description = "Refuse a sentence that is past the decoder's budget, instead of parsing it inexactly.",
    };

    private readonly Option<bool> _retag = new("--retag")
    {
        Description = "Replace the tags and lemmas that the input has, instead of predicting only the missing ones.",
    };

    private readonly Option<bool> _tokenRanges = new("--token-ranges")
    {
        Description = "Give each token of a text its place in the document, in characters, as TokenRange.",
    };

    private readonly Option<string> _textField = Field("--text-field", "holds the text", new InputOptions().TextField);
    private readonly Option<string> _idField = Field("--id-field", "names the document", new InputOptions().IdField);

    public ParseCommand()
        : base("parse", "Parse raw text, tokens or tagged sentences. Without an input, filter standard input.")
    {
        Add(_inputs);
        Array.ForEach<Option>([_model, _output, _exact, _retag, _tokenRanges, _textField, _idField], Add);
        Rejects.AddOptionsTo(this);
        this.AddJobOptions(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier parse book.txt --model en.model --output book.conllu",
        "espalier parse 'crawl/*.jsonl.gz' --model en.model --text-field body --id-field url | gzip > crawl.conllu.gz",
        "espalier parse --model en.model < tagged.conllu > parsed.conllu",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        var options = new ParseOptions { Exact = line.GetValue(_exact), Retag = line.GetValue(_retag) };
        var input = new InputOptions
        {
            Format = line.Format(),
            TokenRanges = line.GetValue(_tokenRanges),
            TextField = line.GetRequiredValue(_textField),
            IdField = line.GetRequiredValue(_idField),
        };
        IReadOnlyList<string> inputs = InputPaths.Expand(
            line.GetValue(_inputs) is [_, ..] given ? given : [InputPaths.StandardInput], input.Format);
        string model = InputPaths.Model(line.GetRequiredValue(_model));
        InputPaths.CheckStandardInput([model, .. inputs]);
        using var output = Destination.Open(line.GetValue(_output), [model, .. inputs], cancellation);
        using var rejects = Rejects.Open(line, [model, .. inputs], output.Location, cancellation);
        if (inputs is [InputPaths.StandardInput] && rejects is null && !line.HasCluster() && !line.ShowsDashboard())
        {
            Model loaded = InputPaths.LoadModel(model, cancellation);
            Notices.Show(Filter(loaded, input, options, output, line.Threads(), cancellation));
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

    private static Option<string> Field(string name, string role, string byDefault) => new(name)
    {
        Description = $"The field of a JSON Lines record that {role}.",
        HelpName = "NAME",
        DefaultValueFactory = _ => byDefault,
    };

    /// <summary>A pipe has no ranges to hand out, so it is parsed on this process's threads, without a silo.</summary>
    private static Tally Filter(
        Model model,
        InputOptions input,
        ParseOptions options,
        Destination output,
        int threads,
        CancellationToken cancellation)
    {
        string name = InputPaths.NameOf(InputPaths.StandardInput);
        var stream = InputStream.Open(InputPaths.Open(InputPaths.StandardInput, cancellation), name, input.Format);
        CorpusFormat format = input.Format ?? CorpusFormats.Detect(stream.Head, name);
        CorpusReader reader = format.Open(
            stream.AsUtf8(format, EncodingOption.Named, EncodingOption.Note, mayWait: false),
            new ReadRequest(name, Annotation.None) { Columns = format.ColumnsIn(stream.Head), Options = input });
        (reader.CodePage, reader.Guessed) = (EncodingOption.Named, EncodingOption.Note);
        var tally = new Tally();
        output.Write(file => tally = SentenceFilter.Run(reader, () => model.CreateProcessor(options), file, threads));
        return tally;
    }
}
