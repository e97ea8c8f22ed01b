namespace Espalier.Grammar.Chart;

/// <summary>A rule as one of its children sees it, which is the head of <paramref name="Yield"/>.</summary>
internal readonly record struct Production(BinaryYield Yield, int Parent, int Cost);

/// <summary>The rules that join a symbol with one other symbol, or the unary rules if that is negative.</summary>
internal readonly record struct SiblingRules(int Sibling, Production[] Productions);

/// <summary>
/// The part of a <see cref="LexicalisedGrammar"/> that one anchor can use, indexed for the chart. Immutable.
/// </summary>
/// <remarks>
/// Its symbols are numbered from 0: the anchor, the intermediates, the phrases that are arguments, and the phrases that
/// the anchor heads. One nonterminal can be both an argument and a result, and is then two symbols.
/// </remarks>
internal sealed class AnchorRules
{
    public const int AnchorSymbol = 0;

    private readonly OrderedDictionary<(int Nonterminal, bool IsResult), int> _symbols =
        new() { [(BinaryRule.Anchor, false)] = AnchorSymbol };

    private readonly Dictionary<int, int> _arguments = [];

    /// <param name="grammar">The whole grammar.</param>
    /// <param name="anchored">The binary rules that hold the anchor, or for the root the start rules.</param>
    public AnchorRules(LexicalisedGrammar grammar, IEnumerable<BinaryRule> anchored)
    {
        (int Parent, int[] Children, BinaryRule Rule)[] rules =
        [
            .. Collect(grammar, anchored).Select(rule => (
                Symbol(rule.Parent, isResult: grammar.IsPhrase(rule.Parent)),
                Array.ConvertAll(rule.Children, child => Symbol(child, isResult: false)),
                rule)),
        ];
        Results = [.. _symbols.Keys.Select(key => key.IsResult ? key.Nonterminal : -1)];
        foreach (((int nonterminal, bool isResult), int symbol) in _symbols)
        {
            if (!isResult && grammar.IsPhrase(nonterminal))
            {
                _arguments[nonterminal] = symbol;
            }
        }

        var uses = rules.SelectMany(each => each.Children.Select((child, place) => (
            Child: child,
            Sibling: each.Children.Length > 1 ? each.Children[1 - place] : -1,
            Production: new Production(YieldOf(each.Rule, head: place + 1), each.Parent, each.Rule.Cost))))
            .ToLookup(use => use.Child);
        RulesByChild =
        [
            .. Enumerable.Range(0, SymbolCount).Select(child => uses[child]
                .GroupBy(use => use.Sibling, use => use.Production)
                .Select(group => new SiblingRules(group.Key, [.. group])).ToArray()),
        ];

        CostsAbove = CheapestWaysUp(rules.ToLookup(each => each.Parent, each => (each.Children, each.Rule.Cost)));
        LeastCost = rules.Where(each => Results[each.Parent] >= 0).Min(each => (int?)each.Rule.Cost) ?? 0;
    }

    public int SymbolCount => _symbols.Count;

    /// <summary>For each symbol, its phrase if the anchor heads it, and otherwise -1.</summary>
    public int[] Results { get; }

    public SiblingRules[][] RulesByChild { get; }

    /// <summary>For each symbol, the least cost of the rules that lead from it to a result.</summary>
    public long[] CostsAbove { get; }

    /// <summary>No phrase of this anchor costs less. No symbol but a result has a lower cost above it.</summary>
    public int LeastCost { get; }

    /// <summary>The symbol of a phrase as a dependent of this anchor, or -1 if no rule takes it.</summary>
    public int ArgumentSymbol(int phrase) => _arguments.GetValueOrDefault(phrase, -1);

    /// <summary>The rules from the anchor up to its phrases, then those below the intermediates beside it.</summary>
    private static List<BinaryRule> Collect(LexicalisedGrammar grammar, IEnumerable<BinaryRule> anchored)
    {
        List<BinaryRule> rules = [.. anchored];
        var visited = new HashSet<int> { BinaryRule.Anchor };
        void Follow(int nonterminal, IEnumerable<BinaryRule> further) =>
            rules.AddRange(!grammar.IsPhrase(nonterminal) && visited.Add(nonterminal) ? further : []);

        for (int next = 0; next < rules.Count; next++)
        {
            Follow(rules[next].Parent, grammar.RulesWith(rules[next].Parent));
        }

        for (int next = 0; next < rules.Count; next++)
        {
            Array.ForEach(rules[next].Children, child => Follow(child, grammar.RulesFor(child)));
        }

        return rules;
    }

    private static BinaryYield YieldOf(BinaryRule rule, int head) => rule.Function.Aggregate(
        default(BinaryYield),
        (yield, symbol) => yield.Then(
            symbol == Template.Gap ? BinaryYield.Gap : symbol == head ? BinaryYield.Head : BinaryYield.Dependent));

    private int Symbol(int nonterminal, bool isResult)
    {
        _symbols.TryAdd((nonterminal, isResult), _symbols.Count);
        return _symbols[(nonterminal, isResult)];
    }

    /// <summary>Dijkstra's algorithm, from the results down.</summary>
    private long[] CheapestWaysUp(ILookup<int, (int[] Children, int Cost)> byParent)
    {
        long[] costs = [.. Results.Select(_ => ArcCosts.Impossible)];
        var agenda = new PriorityQueue<int, long>(
            Enumerable.Range(0, SymbolCount).Where(symbol => Results[symbol] >= 0).Select(symbol => (symbol, 0L)));
        while (agenda.TryDequeue(out int symbol, out long cost))
        {
            if (costs[symbol] == ArcCosts.Impossible)
            {
                costs[symbol] = cost;
                foreach ((int[] children, int ruleCost) in byParent[symbol])
                {
                    agenda.EnqueueRange(children, cost + ruleCost);
                }
            }
        }

        return costs;
    }
}
