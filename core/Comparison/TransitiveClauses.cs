using Espalier.Formats;

namespace Espalier.Comparison;

/// <summary>A verb with its nearest subject on the left and its nearest object on the right.</summary>
internal readonly record struct TransitiveClause(int Subject, int Verb, int Object);

/// <summary>Finds the subject-verb-object structures of a gold tree (Jin, Lee and Lee 2013).</summary>
/// <remarks>Treebanks name the two relations differently, so they are recognised by parts of their names.</remarks>
internal static class TransitiveClauses
{
    public static IEnumerable<TransitiveClause> Of(Sentence tree)
    {
        int[] words = [.. Enumerable.Range(1, tree.WordCount)];
        return from verb in words
               let subject = words.LastOrDefault(word => word < verb && tree.Heads[word] == verb && IsSubject(word))
               let target = words.FirstOrDefault(word => word > verb && tree.Heads[word] == verb && IsObject(word))
               where subject > 0 && target > 0
               select new TransitiveClause(subject, verb, target);

        string Relation(int word) => Symbols.Decode(tree.Word(word, Column.Deprel)).Split(':')[0].ToUpperInvariant();

        bool IsSubject(int word) => Relation(word) is "SUB" or "SU" || Has(word, "SUBJ") || Has(word, "SBJ");

        bool IsObject(int word) => Has(word, "OBJ") && Relation(word) is not ("IOBJ" or "POBJ");

        bool Has(int word, string part) => Relation(word).Contains(part, StringComparison.Ordinal);
    }
}
