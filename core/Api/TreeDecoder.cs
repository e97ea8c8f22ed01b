using Espalier.Decoders.HeadSplit;
using Espalier.Decoders.Marginals;

namespace Espalier.Decoders;

/// <summary>A tree that a <see cref="TreeDecoder"/> found.</summary>
/// <param name="Heads">The head of word 1, of word 2 and so on. The root is 0.</param>
/// <param name="Score">The sum of the arcs' scores.</param>
/// <param name="IsExact">Whether the tree is known to be the best of its class. It is of the class either way.</param>
public sealed record DecodedTree(IReadOnlyList<int> Heads, double Score, bool IsExact);

/// <summary>How likely each arc is, if a tree's probability is proportional to the exponential of its score.</summary>
public sealed class ArcMarginals
{
    internal ArcMarginals(double[][] probabilities, double logPartition) =>
        (Probabilities, LogPartition) = (probabilities, logPartition);

    /// <summary><c>Probabilities[h][d]</c> is that of the arc from h to d. Those into each word add up to 1.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Probabilities { get; }

    /// <summary>Subtracted from a tree's score, this gives the natural logarithm of the tree's probability.</summary>
    public double LogPartition { get; }
}

/// <summary>Finds the dependency tree of a class that has the highest sum of arc scores.</summary>
/// <remarks>
/// An instance keeps its charts from call to call and is not thread-safe: give each thread its own. Instances share
/// nothing, and a result belongs to the caller. An instance remains usable after it has refused a matrix.
/// </remarks>
public sealed class TreeDecoder
{
    private readonly ScoreMatrix _scores = new();
    private readonly ITreeDecoder _decoder;
    private readonly TreeMarginals? _marginals;
    private readonly string _name;
    private readonly bool _requireExact;

    /// <summary>Makes a decoder for one class of trees.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="options">The budget, if not the default.</param>
    /// <exception cref="ArgumentException">The name is unknown, or the budget is negative.</exception>
    public TreeDecoder(string name, DecoderOptions? options = null)
    {
        options ??= new DecoderOptions();
        (_decoder, _name, _requireExact) = (Create(name, options.ToBudget()), name, options.RequireExact);
        _marginals = _decoder switch
        {
            EisnerDecoder => new(new ProjectiveMarginals(), options.ToBudget()),
            ChuLiuEdmondsDecoder => new(new SpanningTreeMarginals(), options.ToBudget()),
            _ => null,
        };
    }

    /// <summary>The decoders: <c>projective</c>, <c>mst</c>, <c>wn2-hs</c> and <c>wn2-hs-1i</c>.</summary>
    public static IReadOnlyList<string> Names { get; } = ["projective", "mst", "wn2-hs", "wn2-hs-1i"];

    /// <summary>Whether <see cref="Marginals"/> works, as it does for <c>projective</c> and <c>mst</c>.</summary>
    public bool HasMarginals => _marginals is not null;

    /// <summary>Finds the best tree for a square matrix.</summary>
    /// <param name="scores">
    /// <c>scores[h][d]</c> scores the arc from h to d, and negative infinity forbids it. Node 0 is the root. Loops
    /// and arcs into the root are never chosen.
    /// </param>
    /// <param name="multiRoot">Whether several words may attach to the root.</param>
    /// <exception cref="EspalierException">
    /// The matrix is not square, has no word or over 5,000, allows no tree of the class, or holds NaN, positive
    /// infinity or a score beyond 1e300 in size.
    /// </exception>
    /// <exception cref="DecoderBudgetException">
    /// The matrix is past the budget, and either exactness is required or no tree was found.
    /// </exception>
    public DecodedTree Decode(IReadOnlyList<double[]> scores, bool multiRoot)
    {
        _scores.Load(scores, roots: 1);
        return Search(multiRoot);
    }

    /// <summary>Finds the best tree with one word on the root.</summary>
    /// <inheritdoc cref="Decode(IReadOnlyList{double[]}, bool)"/>
    public DecodedTree Decode(IReadOnlyList<double[]> scores) => Decode(scores, multiRoot: false);

    /// <inheritdoc cref="Decode(IReadOnlyList{double[]}, bool)"/>
    /// <param name="scores">The rows one after another: the arc from h to d is at <c>h * size + d</c>.</param>
    /// <param name="size">The number of words, plus one for the root.</param>
    /// <param name="multiRoot">Whether several words may attach to the root.</param>
    public DecodedTree Decode(ReadOnlySpan<double> scores, int size, bool multiRoot = false)
    {
        _scores.Load(scores, size, roots: 1);
        return Search(multiRoot);
    }

    /// <summary>
    /// Finds the best distinct trees in order, or all trees if there are fewer. The first is that of
    /// <see cref="Decode(IReadOnlyList{double[]}, bool)"/>. Each further tree costs up to one search for each word.
    /// </summary>
    /// <inheritdoc cref="Decode(IReadOnlyList{double[]}, bool)"/>
    /// <param name="scores"><c>scores[h][d]</c> scores the arc from h to d.</param>
    /// <param name="count">How many trees are wanted.</param>
    /// <param name="multiRoot">Whether several words may attach to the root.</param>
    public IReadOnlyList<DecodedTree> DecodeKBest(IReadOnlyList<double[]> scores, int count, bool multiRoot = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        _scores.Load(scores, roots: 1);
        var search = new KBestTrees(_decoder);
        DecodedTree[] trees =
            [.. search.Of(_scores, !multiRoot).Take(count).Select(tree => Result(tree, search.IsExact))];
        return trees.Length > 0 ? trees : throw NoTree(multiRoot);
    }

    /// <summary>Finds the probability of each arc, over all trees of the class.</summary>
    /// <inheritdoc cref="Decode(IReadOnlyList{double[]}, bool)"/>
    /// <exception cref="NotSupportedException"><see cref="HasMarginals"/> is false.</exception>
    public ArcMarginals Marginals(IReadOnlyList<double[]> scores, bool multiRoot = false)
    {
        TreeMarginals marginals = _marginals ?? throw new NotSupportedException($"{_name} gives no marginals");
        _scores.Load(scores, roots: 1);
        return marginals.Of(_scores, !multiRoot) is (var probabilities, var logPartition)
            ? new ArcMarginals(probabilities, logPartition)
            : throw NoTree(multiRoot);
    }

    internal static ITreeDecoder Create(string name, DecoderBudget budget) => name switch
    {
        "projective" => new EisnerDecoder(),
        "mst" => new ChuLiuEdmondsDecoder(),
        "wn2-hs" => new HeadSplitDecoder(oneInheritance: false, budget),
        "wn2-hs-1i" => new HeadSplitDecoder(oneInheritance: true, budget),
        _ => throw new ArgumentException($"'{name}' is not one of {string.Join(", ", Names)}", nameof(name)),
    };

    private DecodedTree Search(bool multiRoot)
    {
        int[] heads = new int[_scores.Size];
        return _decoder.Decode(_scores, !multiRoot, heads) ? Result(heads, _decoder.IsExact) : throw NoTree(multiRoot);
    }

    private DecodedTree Result(int[] heads, bool isExact) => isExact || !_requireExact
        ? new DecodedTree(heads[1..], _scores.Total(heads), isExact)
        : throw new DecoderBudgetException($"the best {_name} tree of {heads.Length - 1} words is past the budget");

    private EspalierException NoTree(bool multiRoot)
    {
        string tree = (_name == "mst" ? "tree" : $"{_name} tree") + (multiRoot ? "" : " with one word on the root");
        return _decoder.IsExact
            ? new EspalierException($"the matrix allows no {tree}")
            : new DecoderBudgetException($"no {tree} was found within the budget, though there may be one");
    }
}
