using Espalier.Formats;
using Espalier.Parsers.Ternary;
using Espalier.Scoring;

namespace Espalier.Comparison;

/// <summary>The head word of a conjunct, and the number of words between it and its conjunction.</summary>
internal readonly record struct ConjunctHead(int Word, int Distance);

/// <summary>
/// Finds the conjunct heads of a gold tree. Jin, Lee and Lee define them where the conjunction heads the coordination;
/// the other cases find the same words under the other ways to annotate it.
/// </summary>
internal static class Conjuncts
{
    /// <summary>The conjunction tags that the ternary parser would choose for these trees.</summary>
    public static string[] TagsIn(List<Sentence> trees)
    {
        var tally = new Tally();
        trees.ForEach(tree => Conjunctions.Count(tally, tree));
        return Conjunctions.Choose(tally);
    }

    /// <summary>A word is a conjunction if its coarse or its fine tag is among <paramref name="tags"/>.</summary>
    public static IEnumerable<ConjunctHead> Of(Sentence tree, IReadOnlyCollection<string> tags) =>
        from word in Enumerable.Range(1, tree.WordCount)
        where tags.Contains(Text(tree, word, Column.Upos)) || tags.Contains(Text(tree, word, Column.Xpos))
        from conjunct in JoinedBy(tree, word)
        select new ConjunctHead(conjunct, Math.Abs(conjunct - word) - 1);

    private static int[] JoinedBy(Sentence tree, int conjunction)
    {
        int[] dependents = Dependents(tree, conjunction);
        (int left, int right) = Around(dependents, conjunction);
        if (left > 0 && right > 0)
        {
            // Further conjuncts have the relation of the nearest two, which a shared modifier does not.
            string[] relations = [Text(tree, left, Column.Deprel), Text(tree, right, Column.Deprel)];
            return [.. dependents.Where(word => relations.Contains(Text(tree, word, Column.Deprel)))];
        }

        int head = tree.Heads[conjunction];
        (int before, int after) = Around(Dependents(tree, head), conjunction);
        (int first, int last) =
            head < conjunction ? (head, right > 0 ? right : after)
            : Universal.Relation(tree.Word(head, Column.Deprel)).SequenceEqual("conj"u8)
                && tree.Heads[head] < conjunction ? (tree.Heads[head], head)
            : (left > 0 ? left : before, head);
        return first > 0 && last > 0 ? [first, last] : [];
    }

    /// <summary>The nearest of the words on each side of a place, or 0.</summary>
    private static (int Left, int Right) Around(int[] words, int place) =>
        (words.LastOrDefault(word => word < place), words.FirstOrDefault(word => word > place));

    private static int[] Dependents(Sentence tree, int head) => [.. Enumerable.Range(1, tree.WordCount)
        .Where(word => tree.Heads[word] == head && !Punctuation.IsPunctuation(tree.Word(word, Column.Form)))];

    private static string Text(Sentence tree, int word, Column column) =>
        Symbols.Decode(tree.Word(word, column));
}
