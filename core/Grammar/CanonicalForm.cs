using System.Text.RegularExpressions;

namespace Espalier.Grammar;

/// <summary>
/// Converts a grammar into a canonical one that induces the same dependency trees (Kuhlmann 2013, section 5).
/// </summary>
/// <remarks>
/// Arguments are simply renumbered. The other three properties of a <see cref="Template"/> depend on how a rule uses
/// its arguments, so a nonterminal gets a variant for each <see cref="Layout"/> in which it is used. A variant has the
/// rules of its nonterminal with their components rearranged, and these in turn ask for variants of their arguments.
/// Which components of a nonterminal can be empty is found beforehand, from the bottom up.
/// </remarks>
internal sealed partial class CanonicalForm
{
    /// <summary>
    /// A nonterminal of fan-out k can have more than k! variants, so the work is bounded, in template symbols visited:
    /// this many, and <see cref="WorkPerSymbol"/> for each symbol of the grammar.
    /// </summary>
    private const long FixedWork = 5_000_000;
    private const long WorkPerSymbol = 100;

    /// <summary>A pattern has one of these letters for each component of a nonterminal.</summary>
    private const char Empty = 'e';
    private const char Filled = 'f';

    private readonly ILookup<Nonterminal, (WrittenRule Rule, long Count)> _rules;
    private readonly Nonterminal[] _nonterminals;
    private readonly HashSet<string> _namesInUse;
    private readonly Dictionary<Nonterminal, SortedSet<string>> _patterns;
    private readonly HashSet<Nonterminal> _variants = [];
    private readonly HashSet<Nonterminal> _reached = [];
    private readonly Queue<(Nonterminal Original, Layout Layout, Nonterminal Variant)> _pending = new();
    private long _workLeft;

    public CanonicalForm(IEnumerable<(WrittenRule Rule, long Count)> rules)
    {
        _rules = rules.ToLookup(each => each.Rule.Left);
        _nonterminals =
        [
            .. AllRules.SelectMany(rule => rule.Right.Append(rule.Left)).Distinct()
                .OrderBy(symbol => symbol.Name, StringComparer.Ordinal).ThenBy(symbol => symbol.FanOut),
        ];
        _namesInUse = [.. _nonterminals.Select(symbol => symbol.Name)];
        _patterns = _nonterminals.ToDictionary(symbol => symbol, _ => new SortedSet<string>(StringComparer.Ordinal));
        _workLeft = FixedWork + (WorkPerSymbol * AllRules.Sum(rule => (long)rule.Symbols.Length));
    }

    private IEnumerable<WrittenRule> AllRules => _rules.SelectMany(group => group, (_, each) => each.Rule);

    /// <summary>The name that a variant's nonterminal had before the conversion.</summary>
    public static string OriginalName(string name) => VariantSuffix().Replace(name, "");

    /// <summary>Each has the count of the rule that it was made from. Several rules may give the same one.</summary>
    /// <exception cref="FormatException">The canonical grammar would be too large.</exception>
    public IEnumerable<(Rule Rule, long Count)> Rules()
    {
        // A nonterminal that derives nothing would otherwise have no pattern, and the rules that use it would vanish.
        FindPatterns();
        foreach (Nonterminal symbol in _nonterminals.Where(symbol => _patterns[symbol].Count == 0))
        {
            _patterns[symbol].Add(new string(Filled, symbol.FanOut));
        }

        FindPatterns();

        // Those that no rule uses come first. Afterwards, only cycles that nothing leads into remain unreached.
        HashSet<Nonterminal> used = [.. AllRules.SelectMany(rule => rule.Right)];
        used.Remove(new(Spellings.Start, 1));
        foreach (Nonterminal top in _nonterminals.OrderBy(used.Contains).Where(symbol => !_reached.Contains(symbol)))
        {
            foreach (string pattern in _patterns[top])
            {
                Require(top, Layout.InOrder(pattern));
            }

            while (_pending.TryDequeue(out (Nonterminal Original, Layout Layout, Nonterminal Variant) next))
            {
                foreach ((WrittenRule rule, long count) in _rules[next.Original])
                {
                    foreach (List<TemplateSymbol>[] components in WithoutEmptyVariables(rule)
                        .Where(components => PatternOf(components) == next.Layout.Pattern))
                    {
                        yield return (Rearrange(rule, components, next.Layout, next.Variant), count);
                    }
                }
            }
        }
    }

    [GeneratedRegex(@"(\[([0-9][0-9+,-]*)?\])+$")]
    private static partial Regex VariantSuffix();

    private static string PatternOf(List<TemplateSymbol>[] components) =>
        string.Concat(components.Select(component => component.Count == 0 ? Empty : Filled));

    private void FindPatterns()
    {
        for (bool grew = true; grew;)
        {
            grew = false;
            foreach (WrittenRule rule in AllRules)
            {
                foreach (string pattern in WithoutEmptyVariables(rule).Select(PatternOf).ToArray())
                {
                    grew |= _patterns[rule.Left].Add(pattern);
                }
            }
        }
    }

    /// <summary>The rule's components, once for each choice of a pattern for every argument.</summary>
    private IEnumerable<List<TemplateSymbol>[]> WithoutEmptyVariables(WrittenRule rule)
    {
        string[][] choices = Array.ConvertAll(rule.Right, argument => _patterns[argument].ToArray());
        List<TemplateSymbol[]> components = rule.Components();
        int[] chosen = new int[choices.Length];
        bool IsFilled(TemplateSymbol symbol) => !symbol.IsVariable
            || choices[symbol.Argument - 1][chosen[symbol.Argument - 1]][symbol.Component - 1] == Filled;

        Spend(rule);
        for (bool more = choices.All(patterns => patterns.Length > 0); more; Spend(rule))
        {
            yield return [.. components.Select(component => component.Where(IsFilled).ToList())];

            // The choices count up like the digits of a number.
            int digit = 0;
            for (; digit < chosen.Length && ++chosen[digit] == choices[digit].Length; digit++)
            {
                chosen[digit] = 0;
            }

            more = digit < chosen.Length;
        }
    }

    private void Spend(WrittenRule rule)
    {
        if ((_workLeft -= rule.Symbols.Length) < 0)
        {
            throw new FormatException($"the canonical form of the grammar is too large, at the rules of {rule.Left}");
        }
    }

    /// <summary>
    /// Lays out a rule's components for one variant of its left side. Each run of one argument's variables then becomes
    /// a single variable, and those runs are that argument's layout.
    /// </summary>
    private Rule Rearrange(WrittenRule rule, List<TemplateSymbol>[] components, Layout layout, Nonterminal left)
    {
        var runs = new OrderedDictionary<int, List<List<int>>>();
        var template = new List<short>();
        foreach (List<int> block in layout.Blocks)
        {
            int previous = Template.Gap;
            foreach (TemplateSymbol symbol in block.SelectMany(component => components[component - 1]))
            {
                if (!symbol.IsVariable)
                {
                    template.Add(Template.Anchor);
                }
                else if (symbol.Argument == previous)
                {
                    runs[symbol.Argument][^1].Add(symbol.Component);
                }
                else
                {
                    runs.TryAdd(symbol.Argument, []);
                    runs[symbol.Argument].Add([symbol.Component]);
                    template.Add((short)(runs.IndexOf(symbol.Argument) + 1));
                }

                previous = symbol.Argument;
            }

            template.Add(Template.Gap);
        }

        string[] right =
        [
            .. from argument in runs
               let original = rule.Right[argument.Key - 1]
               select Require(original, new Layout(argument.Value, original.FanOut)).Name,
        ];
        return new Rule(left.Name, new YieldFunction([.. template[..^1]]), rule.Anchor, right);
    }

    /// <summary>Returns a variant, whose rules will be made if they have not been.</summary>
    private Nonterminal Require(Nonterminal original, Layout layout)
    {
        string name = original.Name + layout.Suffix;
        while (name != original.Name && _namesInUse.Contains(name))
        {
            name += "[]";
        }

        var variant = new Nonterminal(name, layout.Blocks.Count);
        if (_variants.Add(variant))
        {
            _reached.Add(original);
            _pending.Enqueue((original, layout, variant));
        }

        return variant;
    }

    /// <summary>How the components of a nonterminal lie in the sentence.</summary>
    /// <param name="Blocks">From left to right, the components in each block. Those not listed are empty.</param>
    /// <param name="FanOut">The number of components, with the empty ones.</param>
    private sealed record Layout(List<List<int>> Blocks, int FanOut)
    {
        public string Pattern { get; } = string.Create(FanOut, Blocks, (letters, blocks) =>
        {
            letters.Fill(Empty);
            foreach (int component in blocks.SelectMany(block => block))
            {
                letters[component - 1] = Filled;
            }
        });

        /// <summary>
        /// What a variant adds to the name: <c>[3,1+2-4]</c> has component 3, a gap, then 1 and 2, and 4 is empty. It
        /// adds nothing if every component is a block, in order.
        /// </summary>
        public string Suffix => Blocks.Count == FanOut && Blocks.Index().All(block => block.Item[0] == block.Index + 1)
            ? ""
            : $"[{string.Join('-', [BlocksText, .. Components(Pattern, Empty).Cast<object>()])}]";

        private string BlocksText => string.Join(',', Blocks.Select(block => string.Join('+', block)));

        public static Layout InOrder(string pattern) =>
            new([.. Components(pattern, Filled).Select(component => new List<int> { component })], pattern.Length);

        private static IEnumerable<int> Components(string pattern, char letter) =>
            Enumerable.Range(1, pattern.Length).Where(component => pattern[component - 1] == letter);
    }
}
