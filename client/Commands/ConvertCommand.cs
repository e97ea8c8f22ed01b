using System.CommandLine;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Conversion;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Formats.Streams;
using Espalier.Formats.Treebanks;

namespace Espalier.Client.Commands;

internal sealed class ConvertCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = CommonOptions.Inputs(ArgumentArity.ZeroOrMore);

    private readonly Option<string> _to =
        new Option<string>("--to") { Description = "The format to write. [default: by the output's extension]" }
            .AcceptOnlyFromAmong(
                [.. CorpusFormats.Names.Where(name => CorpusFormats.Parse(name).CanWrite).Union(OutputEncoding.Names)]);

    private readonly Option<string[]> _keepFields = new("--keep-field")
    {
        Description = "A comment that becomes a column of the word table. It may be given several times.",
        HelpName = "NAME",
    };

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "The file to write, whole or not at all. [default: standard output]", "-o");

    private readonly Option<string> _columns = new("--columns")
    {
        Description = "The columns of CoNLL-U Plus output, such as ID,FORM,HEAD. [default: those of the first input]",
        HelpName = "A,B,...",
    };

    private readonly Option<bool> _upos = new("--upos") { Description = "Where one tag fits, keep UPOS, not XPOS." };

    private readonly Option<bool> _predicted =
        new("--predicted") { Description = "Take the predicted columns of CoNLL-2009, not the gold ones." };

    private readonly Option<bool> _basic =
        new("--basic") { Description = "Make SDP graphs from the basic trees, even where there is DEPS." };

    private readonly Option<bool> _dropArcs =
        new("--drop-arcs") { Description = "Leave out the arcs that SDP cannot hold, instead of refusing them." };

    public ConvertCommand()
        : base("convert", "Convert between formats, and say what is lost. Without an input, filter standard input.")
    {
        Add(_inputs);
        Array.ForEach<Option>([_to, _output, _keepFields, _columns, _upos, _predicted, _basic, _dropArcs], Add);
        Rejects.AddOptionsTo(this);
        this.AddFormatOption(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier convert train.conll09 --output train.conllu",
        "espalier convert parsed.conllu.zst --output words.parquet",
        "espalier convert dm.sdp --to conllu | espalier coverage - --graph",
        "espalier convert words.txt --format horizontal --to conllu",
    ];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        string? path = line.GetValue(_output);
        (CorpusFormat target, OutputEncoding encoding) =
            Target(line.GetValue(_to), path, line.GetValue(_keepFields) ?? []);
        var options = new ConversionOptions(target)
        {
            Columns = Columns(line.GetValue(_columns), target),
            Upos = line.GetValue(_upos),
            Predicted = line.GetValue(_predicted),
            Basic = line.GetValue(_basic),
            DropArcs = line.GetValue(_dropArcs),
        };
        IReadOnlyList<string> inputs = InputPaths.Expand(
            line.GetValue(_inputs) is [_, ..] given ? given : [InputPaths.StandardInput], line.Format());
        using var output = Destination.Open(path, inputs, cancellation);
        using var rejects = Rejects.Open(line, inputs, output.Location, cancellation);
        var losses = new Losses();
        output.Write(stream =>
        {
            // Only a file that is whole gets its trailer.
            Stream encoded = encoding.Wrap(stream, adapts: true);
            var converter = new Converter(options, encoded, losses)
            {
                CodePage = EncodingOption.Named,
                Guessed = EncodingOption.Note,
                Skip = rejects is null ? null : rejects.Add,
            };
            foreach (string input in inputs)
            {
                string name = InputPaths.NameOf(input);
                using var opened = InputStream.Open(InputPaths.Open(input, cancellation), name, line.Format());
                converter.Add(opened, name, line.Format());
            }

            converter.Finish();
            encoded.Dispose();
        });
        rejects?.Publish();
        losses.Lines.ToList().ForEach(Console.Error.WriteLine);
        return Task.CompletedTask;
    }

    private static (CorpusFormat Format, OutputEncoding Encoding) Target(string? to, string? path, string[] keptFields)
    {
        var encoding = OutputEncoding.OfPath(path, keptFields);
        if (to is not (null or "conllu") && OutputEncoding.Names.Contains(to))
        {
            encoding = encoding.IsPlain || encoding.Name == to
                ? OutputEncoding.Parse(to, keptFields)
                : throw new UsageException($"--to {to} contradicts the name {path}");
            to = "conllu";
        }

        bool isConll = InputPaths.ExtensionOf(path ?? "").Equals(".conll", StringComparison.OrdinalIgnoreCase);
        CorpusFormat? format = to is not null ? CorpusFormats.Parse(to)
            : encoding.NeedsConllU ? ConllUFormat.Instance
            : isConll ? ConllXFormat.Instance
            : CorpusFormats.OfExtension(path);
        string? fault = format is not { CanWrite: true }
            ? "name the format with --to, or give an --output with a known extension"
            : encoding.NeedsConllU && format != ConllUFormat.Instance ? $"Parquet holds CoNLL-U, and not {format}"
            : !encoding.NeedsConllU && keptFields.Length > 0 ? "--keep-field is for Parquet; CoNLL-U keeps all comments"
            : null;
        return fault is null ? (format!, encoding) : throw new UsageException(fault);
    }

    private static PlusColumns? Columns(string? names, CorpusFormat target)
    {
        PlusColumns? columns = names is null ? null : new(PlusColumns.Prefix + names.Replace(',', ' '));
        string? fault = columns is null ? null
            : target != ConllUPlusFormat.Instance ? "only conllup has a choice of columns"
            : columns.Fault;
        return fault is null ? columns : throw new UsageException($"--columns: {fault}");
    }
}
