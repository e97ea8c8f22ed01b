namespace Espalier.Tests;

/// <summary>
/// A folder laid out like a release of Universal Dependencies. Its one treebank has a real name, but its sentences are
/// made here from a pattern.
/// </summary>
internal static class FrenchRelease
{
    private static readonly string[] Nouns = ["chat", "chien", "marin", "ami", "oiseau", "enfant"];

    public static void Write(string release)
    {
        string folder = Directory.CreateDirectory(Path.Join(release, "UD_French-Sequoia")).FullName;
        File.WriteAllText(
            Path.Join(folder, "README.md"), "License: CC0 1.0\nIncludes text: yes\nContributors: The test suite\n");
        File.WriteAllText(Path.Join(folder, "fr_sequoia-ud-train.conllu"), Sentences("voit", "cherche", "aime"));
        File.WriteAllText(Path.Join(folder, "fr_sequoia-ud-test.conllu"), Sentences("voit"));
    }

    private static string Sentences(params string[] verbs) => string.Concat(
        from subject in Nouns
        from verb in verbs
        from target in Nouns
        select Article(1, "L", subject) + Row(2, subject, subject, "NOUN", 3, "nsubj")
            + Row(3, verb, verb, "VERB", 0, "root") + Article(4, "l", target)
            + Row(5, target, target, "NOUN", 3, "obj", isSpaced: false) + Row(6, ".", ".", "PUNCT", 3, "punct") + "\n");

    private static string Article(int id, string letter, string noun) => "aeo".Contains(noun[0])
        ? Row(id, letter + "'", "le", "DET", id + 1, "det", isSpaced: false)
        : Row(id, letter + "e", "le", "DET", id + 1, "det");

    private static string Row(
        int id, string form, string lemma, string tag, int head, string relation, bool isSpaced = true) =>
        $"{id}\t{form}\t{lemma}\t{tag}\t_\t_\t{head}\t{relation}\t_\t{(isSpaced ? "_" : "SpaceAfter=No")}\n";
}
