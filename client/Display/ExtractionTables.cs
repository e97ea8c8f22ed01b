using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grammar;
using static System.FormattableString;

namespace Espalier.Client.Display;

/// <summary>The result of a grammar extraction, over all its inputs. Rules are counted as tokens.</summary>
internal sealed class ExtractionTables(MapReport report)
{
    private readonly Tally _tally = new(report.Inputs.SelectMany(input => input.Counts));
    private readonly long _rules = report.Inputs.Sum(input => input.Words);
    private readonly long _trees = report.Inputs.Sum(input => input.Sentences);
    private readonly GrammarSummary _grammar = report.Grammar!;

    public string ToText()
    {
        var table = new TextTable();
        table.Add("", ["rules", "", "trees"]);
        table.Add("extracted", [Invariant($"{_rules:N0}"), "", Invariant($"{_trees:N0}")]);
        foreach ((string restriction, long rules, long trees) in ExtractionCounts.Lost(_tally))
        {
            table.Add($"lost to {restriction}", [.. Share(rules, _rules), .. Share(trees, _trees)]);
        }

        AddHistogram(table, "fan-out", ExtractionCounts.FanOuts(_tally));
        AddHistogram(table, "rank", ExtractionCounts.Ranks(_tally));
        string text = Invariant($"{table}\nThe grammar has {_grammar.DistinctRules:N0} distinct rules.\n");
        if (_grammar.Discontinuous.Length == 0)
        {
            return text;
        }

        var frequent = new TextTable { HoldsFigures = false };
        foreach (FrequentRule rule in _grammar.Discontinuous)
        {
            frequent.Add(Invariant($"{rule.Count:N0}"), [Readable(rule), rule.Example]);
        }

        return $"{text}\nThe most frequent discontinuous rules, with any anchor:\n{frequent}";
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.WriteNumber("rules", _rules);
        json.WriteNumber("trees", _trees);
        json.WriteNumber("distinct-rules", _grammar.DistinctRules);
        json.WriteObject("lost", _ => ExtractionCounts.Lost(_tally).ToList().ForEach(
            lost => json.WriteCounts(lost.Restriction, [("rules", lost.Rules), ("trees", lost.Trees)])));
        json.WriteCounts("fan-out", ExtractionCounts.FanOuts(_tally).Select(b => (Invariant($"{b.Value}"), b.Rules)));
        json.WriteCounts("rank", ExtractionCounts.Ranks(_tally).Select(b => (Invariant($"{b.Value}"), b.Rules)));
        json.WriteObjects("discontinuous", _grammar.Discontinuous, rule =>
        {
            json.WriteString("rule", Readable(rule));
            json.WriteNumber("count", rule.Count);
            json.WriteString("example", rule.Example);
        });
    }

    private static string Readable(FrequentRule rule)
    {
        string[] fields = rule.Rule.Split('\t');
        return $"{fields[0]} -> <{fields[1]}>({fields[2]})";
    }

    private static string[] Share(long count, long total) =>
        [Invariant($"{count:N0}"), total == 0 ? "-" : Invariant($"{100.0 * count / total:F2}%")];

    private void AddHistogram(TextTable table, string name, IEnumerable<(int Value, long Rules)> bars)
    {
        table.AddGap();
        foreach ((int value, long rules) in bars)
        {
            table.Add(Invariant($"{name} = {value}"), Share(rules, _rules));
        }
    }
}
