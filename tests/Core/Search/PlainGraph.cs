using System.Text;

namespace Espalier.Tests.Search;

/// <summary>An edge of a <see cref="PlainGraph"/>. The label of an enhanced one begins with <c>E:</c>.</summary>
internal sealed record PlainEdge(int Source, int Target, string Label)
{
    public int Left => Math.Min(Source, Target);

    public int Right => Math.Max(Source, Target);

    public bool IsEnhanced => Label.StartsWith("E:", StringComparison.Ordinal);

    public string[] Parts => Label[(IsEnhanced ? 2 : 0)..].Split(':');
}

/// <summary>A random sentence, both as CoNLL-U and as the graph that Grew's manual describes.</summary>
internal sealed record PlainGraph(string ConllU, List<Dictionary<string, string>> Nodes, List<PlainEdge> Edges)
{
    public static readonly string[] Labels = ["nsubj", "obj", "obl", "obl:tmod", "nsubj:pass"];

    /// <summary>Each feature with its values. Few values, so that random tests often hold.</summary>
    public static readonly Dictionary<string, string[]> FeatureValues = new()
    {
        ["form"] = ["a", "ab", "é"],
        ["lemma"] = ["a", "ab", "b"],
        ["upos"] = ["N", "V"],
        ["Case"] = ["Nom", "Acc"],
        ["Gloss"] = ["a", "b"],
    };

    public static PlainGraph Draw(Random random, bool basic)
    {
        int words = random.Next(1, 6), empty = random.Next(3) == 0 ? random.Next(words + 1) : -1;
        List<string> ids = [.. Enumerable.Range(0, words + 1).Select(word => $"{word}")];
        if (empty >= 0)
        {
            ids.Insert(empty + 1, $"{empty}.1");
        }

        int[] order = [.. Enumerable.Range(1, words)];
        random.Shuffle(order);
        Dictionary<string, string> heads =
            order.Index().ToDictionary(w => $"{w.Item}", w => w.Index == 0 ? "0" : $"{order[random.Next(w.Index)]}");

        List<string> visible = basic ? ids.FindAll(id => !id.Contains('.')) : ids;
        var graph = new PlainGraph("", [new() { ["form"] = "__0__" }], []);
        var text = new StringBuilder("# text = a\n");
        foreach (string id in ids.Skip(1))
        {
            Dictionary<string, string> node = FeatureValues
                .Where(feature => feature.Key == "form" || random.Next(4) > 0)
                .ToDictionary(feature => feature.Key, feature => Pick(random, feature.Value));
            (string? head, string label) = (heads.GetValueOrDefault(id), Pick(random, Labels));
            (string Head, string Label)[] deps = [.. Enumerable.Range(0, random.Next(3))
                .Select(_ => head is not null && random.Next(2) == 0 ? (head, label)
                    : (Pick(random, [.. ids]), Pick(random, Labels)))
                .Distinct()];
            string Cell(string name) => node.GetValueOrDefault(name, "_");
            string Item(string name) => node.TryGetValue(name, out string? value) ? $"{name}={value}" : "_";
            text.AppendJoin(
                '\t',
                id, Cell("form"), Cell("lemma"), Cell("upos"), "_", Item("Case"), head ?? "_",
                head is null ? "_" : label,
                deps.Length == 0 ? "_" : string.Join('|', deps.Select(dep => $"{dep.Head}:{dep.Label}")),
                Item("Gloss")).Append('\n');
            if (visible.Contains(id))
            {
                int position = graph.Nodes.Count;
                graph.Nodes.Add(node);
                graph.Edges.AddRange(head is null ? [] : [new PlainEdge(visible.IndexOf(head), position, label)]);
                graph.Edges.AddRange(deps.Where(_ => !basic)
                    .Select(dep => new PlainEdge(visible.IndexOf(dep.Head), position, $"E:{dep.Label}")));
            }
        }

        return graph with { ConllU = text.Append('\n').ToString() };
    }

    public static T Pick<T>(Random random, T[] items) => items[random.Next(items.Length)];

    public bool Reaches(int source, int target)
    {
        HashSet<int> reached = [source];
        for (int round = 0; round < Nodes.Count; round++)
        {
            reached.UnionWith([.. Edges.Where(edge => reached.Contains(edge.Source)).Select(edge => edge.Target)]);
        }

        return reached.Contains(target);
    }

    public bool IsProjective() => !Edges.Any(one => Edges.Any(other =>
        !one.IsEnhanced && !other.IsEnhanced
        && one.Left < other.Left && other.Left < one.Right && one.Right < other.Right));
}
