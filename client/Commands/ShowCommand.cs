using System.Buffers;
using System.CommandLine;
using System.Text;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;
using Espalier.Pipelines;
using Espalier.Reports;
using static System.FormattableString;

namespace Espalier.Client.Commands;

internal sealed class ShowCommand : Subcommand
{
    private const int MostOnAPage = 10_000;

    private readonly Argument<string> _input = CommonOptions.Checked(
        new Argument<string>("INPUT") { Description = "A treebank or a parse, or - for standard input." });

    private readonly Argument<string> _system = CommonOptions.Checked(new Argument<string>("SYSTEM")
    {
        Description = "A parse of the same sentences, to mark where it differs from INPUT.",
        Arity = ArgumentArity.ZeroOrOne,
    });

    private readonly Option<string> _sentences = new("--sentence", "-s")
    {
        Description = "Sentences by number, from 1. [default: all]",
        HelpName = "N,A-B,...",
    };

    private readonly Option<string[]> _ids =
        new("--id") { Description = "A sentence by its sent_id or SDP id. It may be repeated.", HelpName = "ID" };

    private readonly Option<bool> _graph = new("--graph") { Description = "Draw the graphs in DEPS, not trees." };

    private readonly Option<string> _as = new Option<string>("--as")
    {
        Description = "svg takes one sentence, and html several. [default: by the output's extension, or else text]",
    }.AcceptOnlyFromAmong("text", "svg", "html");

    private readonly Option<string> _output =
        CommonOptions.Path("--output", "The file to write. [default: standard output]", "-o");

    private readonly Option<string> _model = CommonOptions.Path(
        "--model", "Parse INPUT first, with this model file or name. INPUT may then be raw text.", "-m");

    private readonly Option<bool> _confidence = new("--confidence")
    {
        Description = "With --model, also find confidences. Unsure arcs are shaded in any input that has them.",
    };

    public ShowCommand()
        : base("show", "Draw trees or graphs in the terminal, as SVG or as a page, and mark a parser's mistakes.")
    {
        Array.ForEach<Argument>([_input, _system], Add);
        Array.ForEach<Option>([_sentences, _ids, _graph, _as, _output, _model, _confidence], Add);
        this.AddFormatOption(takesText: true);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier show test.conllu --sentence 3",
        "echo 'Le chat dort.' | espalier show - --model fr",
        "espalier show test.conllu --id weblog-0007 --graph --output graph.svg",
        "espalier show test.conllu parsed.conllu --sentence 1-50 --output mistakes.html",
    ];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        var choice = new SentenceChoice(line.GetValue(_sentences), line.GetValue(_ids) ?? []);
        string[] inputs =
            [.. new[] { line.GetValue(_input), line.GetValue(_system) }.OfType<string>().Select(InputPaths.Single)];
        string? model = line.GetValue(_model) is { } named ? InputPaths.Model(named) : null;
        if (model is null ? line.Format() is { IsText: true } : inputs.Length > 1)
        {
            throw new UsageException(
                model is null ? "text has no trees to draw; add --model" : "--model takes one input");
        }

        string[] read = model is null ? inputs : [model, .. inputs];
        InputPaths.CheckStandardInput(read);
        string? path = line.GetValue(_output);
        using var output = Destination.Open(path, read, cancellation);

        bool graph = line.GetValue(_graph);
        Annotation annotation = graph ? Annotation.Graph : Annotation.Native;
        using SentenceReader gold = model is null
            ? InputPaths.Read(inputs[0], annotation, line.Format(), cancellation)
            : Parse(inputs[0], model, line.GetValue(_confidence), annotation, line.Format(), cancellation);
        using SentenceReader? system = inputs is [_, var second]
            ? InputPaths.Read(second, annotation | Annotation.Predicted, line.Format(), cancellation)
            : null;
        IEnumerable<(string Caption, Diagram Diagram)> figures = Figures(gold, system, choice, graph);

        bool colour = output.IsStandardOutput && !Console.IsOutputRedirected
            && Environment.GetEnvironmentVariable("NO_COLOR") is null or ""
            && Environment.GetEnvironmentVariable("TERM") != "dumb";
        IEnumerable<string> parts = (line.GetValue(_as) ?? Path.GetExtension(path ?? "").TrimStart('.'))
            .ToUpperInvariant() switch
        {
            "SVG" => [figures.Take(2).ToList() is [var only]
                ? ArcDiagram.ToSvg(only.Diagram, standAlone: true)
                : throw new UsageException(
                    "an SVG file holds one drawing; choose it with --sentence or --id, or use --as html")],
            "HTML" or "HTM" => [ToPage(figures, gold, system)],
            _ => figures.Select(
                one => $"{DisplayText.Text(one.Caption)}\n{TerminalDiagram.ToText(one.Diagram, colour)}\n"),
        };
        output.Write(stream =>
        {
            foreach (string part in parts)
            {
                stream.Write(Encoding.UTF8.GetBytes(part));
            }
        });
        return Task.CompletedTask;
    }

    /// <summary>Parses the input into a temporary file, which goes away with the reader.</summary>
    private static SentenceReader Parse(
        string input,
        string model,
        bool confidence,
        Annotation annotation,
        CorpusFormat? format,
        CancellationToken cancellation)
    {
        var pipeline = new TextPipeline(InputPaths.LoadModel(model, cancellation));
        string name = InputPaths.NameOf(input);
        FileStream parsed = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
        try
        {
            var bytes = new ArrayBufferWriter<byte>();
            var options = new InputOptions { Format = format, CountSentences = true };
            var steps = new ParseOptions { Confidence = confidence };
            foreach (Sentence sentence in pipeline.Run(InputPaths.Open(input, cancellation), name, options, steps))
            {
                SentenceWriter.Write(sentence, bytes);
                parsed.Write(bytes.WrittenSpan);
                bytes.ResetWrittenCount();
            }

            var tally = new Tally();
            pipeline.Summarise(tally);
            Notices.Show(tally);
            parsed.Position = 0;
            return CorpusFormats.OpenTreebank(parsed, name, annotation | Annotation.Predicted, null);
        }
        catch
        {
            parsed.Dispose();
            throw;
        }
    }

    private static string ToPage(
        IEnumerable<(string Caption, Diagram Diagram)> figures, SentenceReader gold, SentenceReader? system)
    {
        var page = new Page((system is null ? "" : $"{Path.GetFileName(system.Name)} against ")
            + Path.GetFileName(gold.Name));
        if (system is not null)
        {
            page.AddText(Mistakes.Legend);
        }

        foreach ((int index, (string caption, Diagram diagram)) in figures.Index())
        {
            page.AddDiagram(caption, index < MostOnAPage ? diagram : throw new UsageException(
                Invariant($"a page holds {MostOnAPage:N0} drawings at most; choose some with --sentence")));
        }

        return page.ToString();
    }

    private static IEnumerable<(string Caption, Diagram Diagram)> Figures(
        SentenceReader gold, SentenceReader? system, SentenceChoice choice, bool graph)
    {
        if (system is not null && system.Format.IsSdp != gold.Format.IsSdp)
        {
            throw new EspalierException($"only one of {gold.Name} and {system.Name} holds SDP graphs");
        }

        Sentence right = new(), parsed = new();
        for (long number = 1; !choice.IsComplete && gold.Read(right); number++)
        {
            if (system?.Read(parsed) == false)
            {
                throw new EspalierException(Invariant($"{system.Name}: it ends before sentence {number}"));
            }

            if (!choice.Takes(number, Diagram.IdOf(right)))
            {
                continue;
            }

            if (graph && right.Arcs.Count == 0 && !right.Format.IsSdp)
            {
                throw new InputException(gold.Name, right.Line, "the sentence has no DEPS, so it has no graph");
            }

            string name = Diagram.NameOf(right, number);
            var diagram = Diagram.Of(right, graph);
            if (system is null)
            {
                yield return (name, diagram);
            }
            else if (Diagram.Of(parsed, graph).Against(diagram) is { } both)
            {
                yield return ($"{name}: {(both.HasMarks ? "the system differs" : "no difference")}", both);
            }
            else
            {
                Console.Error.WriteLine($"{name}: the two files' words differ, so each is drawn apart");
                yield return ($"{name}: gold", diagram);
                yield return ($"{name}: system, whose words differ", Diagram.Of(parsed, graph));
            }
        }

        choice.CheckAllFound(gold.Name);
        if (!choice.IsComplete && system?.Read(parsed) == true)
        {
            throw new InputException(system.Name, parsed.Line, $"{gold.Name} ends before this sentence");
        }
    }
}
