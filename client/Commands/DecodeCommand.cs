using System.CommandLine;
using System.Globalization;
using System.Text;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Decoders;
using Espalier.Formats.Streams;

namespace Espalier.Client.Commands;

internal sealed class DecodeCommand : Subcommand
{
    /// <summary>Enough for the longest sentence with every score written in full.</summary>
    private const int LineBytes = 1_000_000_000;
    private const long Million = 1_000_000;

    private static readonly DecoderOptions Defaults = new();

    private readonly Option<string> _decoder =
        new Option<string>("--decoder") { Description = "The class of trees or graphs to search.", Required = true }
            .AcceptOnlyFromAmong([.. TreeDecoder.Names, .. GraphDecoder.Names]);

    private readonly Option<bool> _multiRoot =
        new("--multi-root") { Description = "Let several words of a tree attach to the root." };

    private readonly Option<bool> _exact =
        new("--exact") { Description = "Fail on a matrix past the budget, in place of an inexact answer." };

    private readonly Option<int?> _memory = CommonOptions.Count(
        "--max-memory", $"The budget for a chart, in MiB. [default: {Defaults.MaxChartBytes >> 20}]", 0, 8192);

    private readonly Option<int?> _steps = CommonOptions.Count(
        "--max-steps",
        $"The budget for a matrix, in millions of steps. [default: {Defaults.MaxSteps / Million}]",
        0,
        int.MaxValue);

    public DecodeCommand()
        : base("decode", "Find the best tree or graph for each matrix of arc scores on standard input (JSON Lines).") =>
        Array.ForEach<Option>([_decoder, _multiRoot, _exact, _memory, _steps], Add);

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier decode --decoder wn2-hs < scores.jsonl",
        "espalier decode --decoder 1ec-p2 --exact --max-steps 100000 < scores.jsonl",
    ];

    /// <summary>Neither a read nor a chart can be cancelled, so an interrupt abandons them to the exit.</summary>
    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        Func<ScoreLine, string> answer = Answerer(line);
        return Task.Run(() => AnswerLines(answer), cancellation).WaitAsync(cancellation);
    }

    private static void AnswerLines(Func<ScoreLine, string> answer)
    {
        string name = InputPaths.NameOf("-");
        using var lines = new LineReader(StandardStreams.OpenInput(), name, 0) { LineBytes = LineBytes };
        using Stream output = StandardStreams.OpenOutput();
        var matrix = new ScoreLine();
        while (lines.Read(out ReadOnlySpan<byte> text))
        {
            text = text.StartsWith(Encoding.UTF8.Preamble) ? text[Encoding.UTF8.Preamble.Length..] : text;
            if (text.Trim(" \t"u8).IsEmpty)
            {
                continue;
            }

            try
            {
                matrix.Read(text);
                output.Write(Encoding.UTF8.GetBytes(answer(matrix)));
            }
            catch (Exception error) when (error is EspalierException or OutOfMemoryException)
            {
                throw new InputException(name, lines.Count, error switch
                {
                    DecoderBudgetException => $"{error.Message}; raise --max-steps or --max-memory",
                    OutOfMemoryException => "out of memory; a lower --max-memory may help",
                    _ => error.Message,
                });
            }
        }
    }

    private static string Answer<T>(string member, IEnumerable<T> items, double score, bool exact) =>
        $"{{\"{member}\": [{string.Join(", ", items)}], \"score\": {score.ToString(CultureInfo.InvariantCulture)}, "
        + $"\"exact\": {(exact ? "true" : "false")}}}\n";

    private Func<ScoreLine, string> Answerer(ParseResult line)
    {
        (string name, bool multiRoot) = (line.GetRequiredValue(_decoder), line.GetValue(_multiRoot));
        var options = new DecoderOptions
        {
            MaxChartBytes = (long?)line.GetValue(_memory) << 20 ?? Defaults.MaxChartBytes,
            MaxSteps = line.GetValue(_steps) * Million ?? Defaults.MaxSteps,
            RequireExact = line.GetValue(_exact),
        };
        if (TreeDecoder.Names.Contains(name))
        {
            var trees = new TreeDecoder(name, options);
            return matrix =>
            {
                DecodedTree tree = trees.Decode(matrix.Scores, matrix.Size, multiRoot);
                return Answer("heads", tree.Heads, tree.Score, tree.IsExact);
            };
        }

        if (multiRoot)
        {
            throw new UsageException($"--multi-root is for trees, and {name} finds graphs");
        }

        var graphs = new GraphDecoder(name, options);
        return matrix =>
        {
            DecodedGraph graph = graphs.Decode(matrix.Scores, matrix.Size);
            IEnumerable<string> arcs = graph.Arcs.Select(arc => $"[{arc.Head}, {arc.Dependent}]");
            return Answer("arcs", arcs, graph.Score, graph.IsExact);
        };
    }
}
