using Espalier.Grammar;

namespace Espalier.Tests.Grammar;

/// <summary>A derivation's sentence, with each word's head, and the derivation's probability.</summary>
internal sealed record Derived(string Words, int[] Heads, double Probability)
{
    public string Tree => $"{Words} {string.Join(' ', Heads)}";
}

/// <summary>
/// Lists derivations from the top down by the definition of an LCFRS, without a chart, binarisation or canonical form.
/// Every rule but the start rules must have an anchor, of one letter.
/// </summary>
internal sealed class Derivations(IEnumerable<(WrittenRule Rule, long Count)> rules)
{
    private readonly ILookup<Nonterminal, (WrittenRule Rule, long Count)> _rules = rules.ToLookup(r => r.Rule.Left);

    public static Derivations Of(Dictionary<Rule, long> rules) =>
        new(rules.Select(pair => (WrittenRule.Of(pair.Key), pair.Value)));

    /// <summary>A grammar with variables in any order and some empty components, as the lines of its file.</summary>
    public static string[] RandomRules(Random random)
    {
        string[] phrases = ["A/1", "B/2", "C/2"];
        int[] ranks = [0, 1, 1, 2, 3];
        string Rule(string left, int rank, bool isAnchored)
        {
            string[] right = random.GetItems(phrases, rank);
            string[] tokens =
            [
                .. right.SelectMany((name, at) => Enumerable.Range(1, name[^1] - '0').Select(k => $"x{at + 1}.{k}")),
                .. Enumerable.Repeat(",", left[^1] - '1'),
                .. isAnchored ? [random.Next(2) == 0 ? "\"a\"" : "\"b\""] : (string[])[],
            ];
            random.Shuffle(tokens);
            return $"{left}\t{string.Join(' ', tokens)}\t{string.Join(' ', right)}";
        }

        IEnumerable<string> all = phrases.SelectMany(_ => ranks, (left, rank) => Rule(left, rank, true))
            .Concat([Rule("@start/1", 1, false), Rule("@start/1", 2, false)]);
        return [.. all.Distinct().Select(rule => $"{rule}\t{random.Next(1, 9)}")];
    }

    public static string File(params string[] lines) =>
        $"#espalier-grammar 1\n#rules {lines.Length}\n{string.Join('\n', lines)}\n";

    public List<Derived> UpTo(int words) =>
    [
        .. from size in Enumerable.Range(1, words)
           from phrase in Expand(new Nonterminal(Spellings.Start, 1), size)
           let order = phrase.Components[0]
           select new Derived(
               string.Concat(order.Select(word => word.Letter)),
               [-1, .. order.Select(word => Array.FindIndex(order, head => head.Path == word.Path[..^1]) + 1)],
               phrase.Probability),
    ];

    private IEnumerable<Phrase> Expand(Nonterminal symbol, int words, string path = "") =>
        from each in _rules[symbol]
        let rule = each.Rule
        let share = (double)each.Count / _rules[symbol].Sum(other => other.Count)
        from children in Children(rule.Right, 0, words - (rule.Anchor is null ? 0 : 1), path)
        select new Phrase(
            [
                .. rule.Components().Select(component => component.SelectMany(item => item.IsVariable
                    ? children[item.Argument - 1].Components[item.Component - 1]
                    : [new Word(rule.Anchor!, path)]).ToArray()),
            ],
            children.Aggregate(share, (product, child) => product * child.Probability));

    private IEnumerable<Phrase[]> Children(Nonterminal[] right, int from, int words, string path) =>
        from == right.Length
            ? words == 0 ? [[]] : []
            : Enumerable.Range(1, words).SelectMany(size => Children(right, from + 1, words - size, path).SelectMany(
                _ => Expand(right[from], size, path + (char)('a' + from)),
                (rest, first) => (Phrase[])[first, .. rest]));

    /// <summary>A word is known by its path in the derivation. Its head's path lacks the last step.</summary>
    private sealed record Word(string Letter, string Path);

    private sealed record Phrase(Word[][] Components, double Probability);
}
