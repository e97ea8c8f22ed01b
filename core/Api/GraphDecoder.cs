using Espalier.Decoders.Graphs;

namespace Espalier.Decoders;

/// <summary>A graph that a <see cref="GraphDecoder"/> found.</summary>
/// <param name="Arcs">The arcs, ordered by dependent and then by head. Each has a positive score.</param>
/// <param name="Score">The sum of the arcs' scores.</param>
/// <param name="IsExact">Whether the graph is known to be the best of its class. It is of the class either way.</param>
public sealed record DecodedGraph(IReadOnlyList<(int Head, int Dependent)> Arcs, double Score, bool IsExact);

/// <summary>Finds the directed graph of a class that has the highest sum of arc scores.</summary>
/// <remarks>
/// An instance keeps its charts from call to call and is not thread-safe: give each thread its own. Instances share
/// nothing, and a result belongs to the caller. An instance remains usable after it has refused a matrix.
/// </remarks>
public sealed class GraphDecoder
{
    private readonly ScoreMatrix _scores = new();
    private readonly IGraphDecoder _decoder;
    private readonly string _name;
    private readonly bool _requireExact;

    /// <summary>Makes a decoder for one class of graphs.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="options">The budget, if not the default.</param>
    /// <exception cref="ArgumentException">The name is unknown, or the budget is negative.</exception>
    public GraphDecoder(string name, DecoderOptions? options = null)
    {
        options ??= new DecoderOptions();
        (_decoder, _name, _requireExact) = (Create(name, options.ToBudget()), name, options.RequireExact);
        _decoder = options.OneArcPerPair ? new OneArcPerPairDecoder(_decoder) : _decoder;
    }

    /// <summary>The decoders: <c>noncrossing</c>, <c>1ec-p2</c> and <c>1ec-p2-beltless</c>.</summary>
    public static IReadOnlyList<string> Names { get; } = ["noncrossing", "1ec-p2", "1ec-p2-beltless"];

    /// <summary>Finds the best graph for a square matrix. It may have cycles, and need not be connected.</summary>
    /// <param name="scores">
    /// <c>scores[h][d]</c> scores the arc from h to d, and negative infinity forbids it. Every row is a word, counted
    /// from 0. Loops are never chosen.
    /// </param>
    /// <exception cref="EspalierException">
    /// The matrix is not square, has no word or over 5,000, or holds NaN, positive infinity or a score beyond 1e300
    /// in size.
    /// </exception>
    /// <exception cref="DecoderBudgetException">The matrix is past the budget, and exactness is required.</exception>
    public DecodedGraph Decode(IReadOnlyList<double[]> scores)
    {
        _scores.Load(scores, roots: 0);
        return Search();
    }

    /// <inheritdoc cref="Decode(IReadOnlyList{double[]})"/>
    /// <param name="scores">The rows one after another: the arc from h to d is at <c>h * size + d</c>.</param>
    /// <param name="size">The number of words.</param>
    public DecodedGraph Decode(ReadOnlySpan<double> scores, int size)
    {
        _scores.Load(scores, size, roots: 0);
        return Search();
    }

    internal static IGraphDecoder Create(string name, DecoderBudget budget) => name switch
    {
        "noncrossing" => new NoncrossingDecoder(budget),
        "1ec-p2" => new OneEndpointCrossingDecoder(belts: true, budget),
        "1ec-p2-beltless" => new OneEndpointCrossingDecoder(belts: false, budget),
        _ => throw new ArgumentException($"'{name}' is not one of {string.Join(", ", Names)}", nameof(name)),
    };

    private DecodedGraph Search()
    {
        List<(int Head, int Dependent)> arcs = [];
        _decoder.Decode(_scores, arcs);
        return _requireExact && !_decoder.IsExact
            ? throw new DecoderBudgetException($"the best {_name} graph of {_scores.Size} words is past the budget")
            : new DecodedGraph(arcs, arcs.Sum(arc => _scores[arc.Head, arc.Dependent]), _decoder.IsExact);
    }
}
