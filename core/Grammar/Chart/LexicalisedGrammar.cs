using System.Collections.Concurrent;
using System.Text;

namespace Espalier.Grammar.Chart;

/// <summary>A rule of the binarised grammar, with numbers for its nonterminals.</summary>
/// <param name="Parent">The left side.</param>
/// <param name="First">The child that begins first, or <see cref="Anchor"/>.</param>
/// <param name="Second">The other child, <see cref="Anchor"/> or <see cref="None"/>.</param>
/// <param name="Function">The template, with 1 and 2 for the children, of which the anchor may be one.</param>
/// <param name="Cost">The negative logarithm of the rule's relative frequency.</param>
internal sealed record BinaryRule(int Parent, int First, int Second, short[] Function, int Cost)
{
    public const int Anchor = -1;
    public const int None = -2;

    public int[] Children => Second == None ? [First] : [First, Second];
}

/// <summary>
/// A lexicalised LCFRS (Kuhlmann 2013), binarised and indexed by its anchors for the <see cref="LexicalisedChart"/>.
/// Threads share it.
/// </summary>
/// <remarks>
/// A nonterminal whose name begins with @ is an <em>intermediate</em>: it stands for a part of a rule. Every other one
/// is a <em>phrase</em>, which has a head word. Once its intermediates are substituted, a phrase's rule must have
/// exactly one anchor, and a start rule none.
/// </remarks>
internal sealed class LexicalisedGrammar
{
    /// <summary>The number of <see cref="Spellings.Start"/>, which counts as the phrase of the root.</summary>
    public const int Start = 0;

    /// <summary>The default resolution of costs. Counts that differ by 0.02% then differ in cost.</summary>
    public const int FineBit = 4096;

    private readonly OrderedDictionary<Nonterminal, int> _numbers = new() { [new(Spellings.Start, 1)] = Start };
    private readonly ConcurrentDictionary<string, AnchorRules> _compiled = new();
    private readonly ILookup<string, BinaryRule> _byAnchor;
    private readonly ILookup<int, BinaryRule> _byParent;
    private readonly ILookup<int, BinaryRule> _byChild;

    /// <param name="rules">A canonical grammar, binarised or not.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="maxFanOut">Binary rules with a greater fan-out on either side are left out.</param>
    /// <param name="bitCost">The cost of a rule with probability 1/2.</param>
    /// <exception cref="EspalierException">The grammar is not lexicalised, or has no start rule.</exception>
    public LexicalisedGrammar(IReadOnlyDictionary<Rule, long> rules, string name, int maxFanOut, int bitCost = FineBit)
    {
        Dictionary<Rule, long> binary = new BinarisedGrammar(rules, CancellationToken.None).Rules;
        var totals = binary.AggregateBy(pair => pair.Key.Parent, 0L, (sum, pair) => sum + pair.Value).ToDictionary();
        if (!totals.ContainsKey(new(Spellings.Start, 1)))
        {
            throw new EspalierException($"{name}: the grammar has no rule for {Spellings.Start}/1");
        }

        CheckAnchors(rules.Keys, name);
        (string? Anchor, BinaryRule Rule)[] kept =
        [
            .. from pair in binary
               let rule = pair.Key
               where rule.Function.FanOut <= maxFanOut && Arguments(rule).All(child => child.FanOut <= maxFanOut)
               let bits = Log2(totals[rule.Parent]) - Log2(pair.Value)
               select (rule.Anchor, Number(rule, (int)Math.Round(bits * bitCost))),
        ];
        RulesLeftOut = binary.Count - kept.Length;
        MaxFanOut = maxFanOut;
        _byAnchor = kept.Where(each => each.Anchor is not null).ToLookup(each => each.Anchor!, each => each.Rule);
        _byParent = kept.ToLookup(each => each.Rule.Parent, each => each.Rule);
        _byChild = kept.SelectMany(each => each.Rule.Children, (each, child) => (each.Rule, child))
            .ToLookup(each => each.child, each => each.Rule);
        Root = new AnchorRules(this, _byParent[Start]);
    }

    public int MaxFanOut { get; }

    /// <summary>How many binary rules exceed <see cref="MaxFanOut"/>.</summary>
    public int RulesLeftOut { get; }

    /// <summary>The start rules, which the root applies as if it were their anchor.</summary>
    public AnchorRules Root { get; }

    public bool IsPhrase(int nonterminal) =>
        nonterminal == Start || (nonterminal > 0 && !IsIntermediate(_numbers.GetAt(nonterminal).Key));

    /// <summary>The name of a phrase as a treebank's cell. It keeps its escapes if a cell could not hold it.</summary>
    public byte[] LabelOf(int phrase)
    {
        string name = CanonicalForm.OriginalName(_numbers.GetAt(phrase).Key.Name);
        byte[] cell = Spellings.Bytes(name == "" ? "_" : name);
        return cell.AsSpan().ContainsAny("\t\r\n"u8) ? Encoding.UTF8.GetBytes(name) : cell;
    }

    public IEnumerable<BinaryRule> RulesFor(int parent) => _byParent[parent];

    public IEnumerable<BinaryRule> RulesWith(int child) => _byChild[child];

    /// <summary>The rules that a word anchors, or null if there are none. They are indexed on first use.</summary>
    public AnchorRules? RulesOf(ReadOnlySpan<byte> word)
    {
        string anchor = Spellings.OfAnchor(word);
        return _byAnchor.Contains(anchor)
            ? _compiled.GetOrAdd(anchor, static (key, grammar) => new(grammar, grammar._byAnchor[key]), this)
            : null;
    }

    private static bool IsIntermediate(Nonterminal symbol) => symbol.Name is ['@', ..] and not Spellings.Start;

    private static IEnumerable<Nonterminal> Arguments(Rule rule) =>
        Enumerable.Range(1, rule.Right.Length).Select(rule.Argument);

    /// <summary>By squaring alone, because a library's logarithm may differ between machines.</summary>
    private static double Log2(long count)
    {
        int whole = Math.ILogB(count);
        (double log, double rest) = (whole, Math.ScaleB(count, -whole));
        for (double bit = 0.5; bit > 1e-6; bit /= 2)
        {
            rest *= rest;
            (log, rest) = rest >= 2 ? (log + bit, rest / 2) : (log, rest);
        }

        return log;
    }

    /// <summary>Counts each rule's anchors, with those below its intermediates, from the bottom up.</summary>
    private static void CheckAnchors(IEnumerable<Rule> rules, string name)
    {
        var anchorsBelow = new Dictionary<Nonterminal, int>();
        ILookup<Nonterminal, Rule> users = rules
            .SelectMany(rule => Arguments(rule).Where(IsIntermediate), (rule, argument) => (rule, argument))
            .ToLookup(use => use.argument, use => use.rule);
        for (var pending = new Queue<Rule>(rules); pending.TryDequeue(out Rule? rule);)
        {
            Nonterminal[] parts = [.. Arguments(rule).Where(IsIntermediate)];
            if (!parts.All(anchorsBelow.ContainsKey))
            {
                continue;
            }

            int anchors = parts.Sum(part => anchorsBelow[part]) + (rule.Anchor is null ? 0 : 1);
            if (IsIntermediate(rule.Parent) && anchorsBelow.TryAdd(rule.Parent, anchors))
            {
                users[rule.Parent].ToList().ForEach(pending.Enqueue);
            }

            int expected = IsIntermediate(rule.Parent) ? Math.Min(1, anchorsBelow[rule.Parent])
                : rule.Left == Spellings.Start ? 0
                : 1;
            string? fault = rule.Right.Contains(Spellings.Start) ? $"has {Spellings.Start} as an argument"
                : anchors != expected ? $"has {anchors} anchor(s) and should have {expected}"
                : null;
            if (fault is not null)
            {
                string text = RuleText.Format(rule).Replace('\t', ' ').TrimEnd();
                throw new EspalierException($"{name}: the rule '{text}' {fault}, so it gives no dependency tree");
            }
        }
    }

    private int Number(Nonterminal symbol)
    {
        _numbers.TryAdd(symbol, _numbers.Count);
        return _numbers[symbol];
    }

    private BinaryRule Number(Rule rule, int cost)
    {
        short[] symbols = rule.Function.Symbols.ToArray();
        short[] children = [.. symbols.Where(symbol => symbol != Template.Gap).Distinct()];
        int Child(short symbol) => symbol == Template.Anchor ? BinaryRule.Anchor : Number(rule.Argument(symbol));
        return new BinaryRule(
            Number(rule.Parent),
            Child(children[0]),
            children.Length > 1 ? Child(children[1]) : BinaryRule.None,
            Array.ConvertAll(
                symbols, symbol => symbol == Template.Gap ? symbol : (short)(children.IndexOf(symbol) + 1)),
            cost);
    }
}
