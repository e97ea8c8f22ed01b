using Espalier.Decoders.HeadSplit;

namespace Espalier.Decoders;

/// <summary>A tree that a <see cref="TreeDecoder"/> found.</summary>
/// <param name="Heads">The head of word 1, of word 2 and so on. The root is 0.</param>
/// <param name="Score">The sum of the arcs' scores.</param>
/// <param name="IsExact">Whether the tree is known to be the best of its class. It is of the class either way.</param>
public sealed record DecodedTree(IReadOnlyList<int> Heads, double Score, bool IsExact);

/// <summary>Finds the dependency tree of a class that has the highest sum of arc scores.</summary>
/// <remarks>
/// An instance keeps its charts from call to call and is not thread-safe: give each thread its own. Instances share
/// nothing, and a result belongs to the caller. An instance remains usable after it has refused a matrix.
/// </remarks>
public sealed class TreeDecoder
{
    private readonly ScoreMatrix _scores = new();
    private readonly ITreeDecoder _decoder;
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
    }

    /// <summary>The decoders: <c>projective</c>, <c>mst</c>, <c>wn2-hs</c> and <c>wn2-hs-1i</c>.</summary>
    public static IReadOnlyList<string> Names { get; } = ["projective", "mst", "wn2-hs", "wn2-hs-1i"];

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
        if (!_decoder.Decode(_scores, !multiRoot, heads))
        {
            string tree = (_name == "mst" ? "tree" : $"{_name} tree") + (multiRoot ? "" : " with one word on the root");
            throw _decoder.IsExact
                ? new EspalierException($"the matrix allows no {tree}")
                : new DecoderBudgetException($"no {tree} was found within the budget, though there may be one");
        }

        if (_requireExact && !_decoder.IsExact)
        {
            throw new DecoderBudgetException($"the best {_name} tree of {heads.Length - 1} words is past the budget");
        }

        double score = 0;
        for (int word = 1; word < heads.Length; word++)
        {
            score += _scores[heads[word], word];
        }

        return new DecodedTree(heads[1..], score, _decoder.IsExact);
    }
}
