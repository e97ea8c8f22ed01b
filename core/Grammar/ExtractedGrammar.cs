using System.Text;

namespace Espalier.Grammar;

/// <summary>A discontinuous rule with its anchor left open, and its first occurrence in the input.</summary>
internal sealed record FrequentRule(string Rule, long Count, string Example);

/// <summary>The figures of a grammar that can only be computed after its shards are merged.</summary>
internal sealed record GrammarSummary(int DistinctRules, FrequentRule[] Discontinuous);

/// <summary>The sum of what <see cref="ExtractionProcessor"/> wrote for each shard, given in shard order.</summary>
internal sealed class ExtractedGrammar
{
    private const int FrequentRules = 10;

    public ExtractedGrammar(IEnumerable<byte[]> parts)
    {
        var counter = new RuleCounter();
        foreach (byte[] part in parts)
        {
            counter.Merge(part);
        }

        Rules = new(counter.Count);
        var discontinuous = new Dictionary<string, FrequentRule>();
        for (int index = 0; index < counter.Count; index++)
        {
            Rule rule = RuleKey.Decode(counter.Key(index));
            Rules.Add(rule, counter.CountOf(index));
            if (rule.Function.FanOut > 1)
            {
                string text = RuleText.Format(rule with { Anchor = "*" });
                FrequentRule known = discontinuous.GetValueOrDefault(text)
                    ?? new(text, 0, Encoding.UTF8.GetString(counter.Example(index)));
                discontinuous[text] = known with { Count = known.Count + counter.CountOf(index) };
            }
        }

        Summary = new GrammarSummary(
            Rules.Count,
            [.. discontinuous.Values.OrderByDescending(rule => rule.Count)
                .ThenBy(rule => rule.Rule, StringComparer.Ordinal).Take(FrequentRules)]);
    }

    public Dictionary<Rule, long> Rules { get; }

    public GrammarSummary Summary { get; }
}
