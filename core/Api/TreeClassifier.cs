using Espalier.Classes;

namespace Espalier;

/// <summary>Says which structural classes a tree is in, as <c>espalier coverage</c> does.</summary>
/// <remarks>An instance reuses its memory and is not thread-safe: give each thread its own.</remarks>
public sealed class TreeClassifier
{
    private readonly TreeAnalyser _analyser = new();

    /// <summary>The classes, by the command's names for them: <c>projective</c>, <c>wn2</c> and so on.</summary>
    public static IReadOnlyList<string> Names => ClassNames.Trees;

    /// <summary>The names of the classes that a tree is in.</summary>
    /// <param name="heads">The head of word 1, of word 2 and so on. The root is 0.</param>
    /// <exception cref="EspalierException">The heads do not form a tree.</exception>
    public IReadOnlyList<string> Classify(IEnumerable<int> heads)
    {
        TreeClasses classes = _analyser.Analyse(CheckedTree(heads));
        return [.. Names.Where(name => classes.HasFlag(ClassNames.Tree(name)))];
    }

    /// <summary>Why a tree is outside a class, in a sentence that numbers the words; null if it is inside.</summary>
    /// <param name="heads">The head of word 1, of word 2 and so on. The root is 0.</param>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <exception cref="ArgumentException">The name is unknown.</exception>
    /// <exception cref="EspalierException">The heads do not form a tree.</exception>
    public string? Explain(IEnumerable<int> heads, string name) => Names.Contains(name)
        ? _analyser.Explain(CheckedTree(heads), ClassNames.Tree(name))?.Text
        : throw new ArgumentException($"'{name}' is not one of {string.Join(", ", Names)}", nameof(name));

    private static int[] CheckedTree(IEnumerable<int> heads)
    {
        ArgumentNullException.ThrowIfNull(heads);
        int[] tree = [-1, .. heads];
        if (tree.Length - 1 is 0 or > Limits.SentenceWords)
        {
            throw new EspalierException($"a tree has from 1 to {Limits.SentenceWords} words, not {tree.Length - 1}");
        }

        for (int word = 1; word < tree.Length; word++)
        {
            int above = word;
            for (int steps = 0; steps < tree.Length && above > 0 && above < tree.Length; steps++)
            {
                above = tree[above];
            }

            if (above != 0)
            {
                throw new EspalierException($"the heads are not a tree: from word {word} they do not lead to the root");
            }
        }

        return tree;
    }
}
