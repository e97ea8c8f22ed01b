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

    private readonly Option<bool> _oneArc =
        new("--one-arc-per-pair") { Description = "Join two words of a graph in at most one direction." };

    private readonly Option<bool> _exact =
        new("--exact") { Description = "Fail on a matrix past the budget, in place of an inexact answer." };

    private readonly Option<int?> _kBest = CommonOptions.Count("--k-best", "Also list the N best trees.", 1, 10_000);

    private readonly Option<bool> _marginals =
        new("--marginals") { Description = "Also give each arc's probability. For projective and mst." };

    private readonly Option<int?> _memory = CommonOptions.Count(
        "--max-memory", $"The budget for a chart, in MiB. [default: {Defaults.MaxChartBytes >> 20}]", 0, 8192);

    private readonly Option<int?> _steps = CommonOptions.Count(
        "--max-steps",
        $"The budget for a matrix, in millions of steps. [default: {Defaults.MaxSteps / Million}]",
        0,
        int.MaxValue);

    public DecodeCommand()
        : base("decode", "Find the best tree or graph for each matrix of arc scores on standard input (JSON Lines).") =>
        Array.ForEach<Option>([_decoder, _multiRoot, _kBest, _marginals, _oneArc, _exact, _memory, _steps], Add);

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier decode --decoder wn2-hs < scores.jsonl",
        "espalier decode --decoder mst --k-best 10 --marginals < scores.jsonl",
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
                output.Write(Encoding.UTF8.GetBytes($"{{{answer(matrix)}}}\n"));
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

    private static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);

    private static string JsonArray<T>(IEnumerable<T> items) => $"[{string.Join(", ", items)}]";

    private static string Members<T>(string name, IEnumerable<T> items, double score, bool exact) =>
        $"\"{name}\": {JsonArray(items)}, \"score\": {Number(score)}, \"exact\": {(exact ? "true" : "false")}";

    private static string Members(DecodedTree tree) => Members("heads", tree.Heads, tree.Score, tree.IsExact);

    private static string Members(IReadOnlyList<DecodedTree> ranked) =>
        $"{Members(ranked[0])}, \"trees\": {JsonArray(ranked.Select(tree => $"{{{Members(tree)}}}"))}";

    private static string Members(ArcMarginals marginals) =>
        $"\"marginals\": {JsonArray(marginals.Probabilities.Select(row => JsonArray(row.Select(Number))))}, "
        + $"\"log-partition\": {Number(marginals.LogPartition)}";

    private Func<ScoreLine, string> Answerer(ParseResult line)
    {
        (string name, bool multiRoot) = (line.GetRequiredValue(_decoder), line.GetValue(_multiRoot));
        var options = new DecoderOptions
        {
            MaxChartBytes = (long?)line.GetValue(_memory) << 20 ?? Defaults.MaxChartBytes,
            MaxSteps = line.GetValue(_steps) * Million ?? Defaults.MaxSteps,
            OneArcPerPair = line.GetValue(_oneArc),
            RequireExact = line.GetValue(_exact),
        };
        (int? kBest, bool marginals) = (line.GetValue(_kBest), line.GetValue(_marginals));
        TreeDecoder? trees = TreeDecoder.Names.Contains(name) ? new(name, options) : null;
        if (marginals && trees is not { HasMarginals: true })
        {
            throw new UsageException($"--marginals is for projective and mst, not for {name}");
        }

        if (trees is not null)
        {
            return matrix =>
                (kBest is { } count
                    ? Members(trees.DecodeKBest(matrix.Rows(), count, multiRoot))
                    : Members(trees.Decode(matrix.Scores, matrix.Size, multiRoot)))
                + (marginals ? ", " + Members(trees.Marginals(matrix.Rows(), multiRoot)) : "");
        }

        if (multiRoot || kBest is not null)
        {
            throw new UsageException(
                $"{(multiRoot ? _multiRoot.Name : _kBest.Name)} is for trees, and {name} finds graphs");
        }

        var graphs = new GraphDecoder(name, options);
        return matrix =>
        {
            DecodedGraph graph = graphs.Decode(matrix.Scores, matrix.Size);
            IEnumerable<string> arcs = graph.Arcs.Select(arc => $"[{arc.Head}, {arc.Dependent}]");
            return Members("arcs", arcs, graph.Score, graph.IsExact);
        };
    }
}
