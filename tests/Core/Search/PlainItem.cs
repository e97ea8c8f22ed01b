using System.Text.RegularExpressions;
using static Espalier.Tests.Search.PlainGraph;

namespace Espalier.Tests.Search;

/// <summary>What a request's names stand for in a graph: positions for nodes, and indexes for edges.</summary>
internal sealed record PlainMatch(PlainGraph Graph, Dictionary<string, int> Values)
{
    public int this[string name] => Values[name];

    public PlainEdge Edge(string name) => Graph.Edges[Values[name]];

    public string? Feature(string node, string name) => Graph.Nodes[Values[node]].GetValueOrDefault(name);
}

/// <summary>
/// A random item of a request, both as text and as conditions that are written from the language's definition. It is
/// matched by trying every assignment, and shares no code with the product.
/// </summary>
internal sealed class PlainItem
{
    private readonly Random _random;
    private readonly List<string> _texts = [];
    private readonly List<Func<PlainMatch, bool>> _conditions = [];
    private readonly List<string> _ownNodes = [];
    private readonly Dictionary<string, (string Source, string Target)> _ownEdges = [];
    private readonly string[] _nodes;
    private readonly List<string> _namedEdges;

    /// <summary>Draws a pattern or, given one, a further item for it.</summary>
    public PlainItem(Random random, PlainItem? pattern = null)
    {
        _random = random;
        string[] names = pattern is null ? ["A", "B", "C"] : ["P", "Q"];
        _ownNodes.AddRange(names.Take(pattern is null ? random.Next(1, 4) : random.Next(3))
            .Select(name => random.Next(5) == 0 ? name + "$" : name));
        _nodes = [.. pattern?._nodes ?? [], .. _ownNodes];
        _namedEdges = [.. pattern?._namedEdges ?? []];
        foreach (string node in _nodes.Where(node => _ownNodes.Contains(node) || random.Next(4) == 0))
        {
            AddNode(node);
        }

        for (int count = random.Next(3); count > 0; count--)
        {
            AddEdge($"{(pattern is null ? 'e' : 'f')}{count}");
        }

        for (int count = random.Next(3); count > 0; count--)
        {
            AddConstraint();
        }

        Text = $"{{ {string.Join("; ", _texts.OrderBy(_ => random.Next()))} }}";
    }

    public string Text { get; }

    public string FirstNode => _nodes[0];

    public IEnumerable<PlainMatch> Extend(PlainMatch given)
    {
        IEnumerable<PlainMatch> all = [given];
        static PlainMatch With(PlainMatch match, string name, int value) =>
            match with { Values = new(match.Values) { [name] = value } };
        foreach (string node in _ownNodes)
        {
            all = all.SelectMany(
                match => Enumerable.Range(0, match.Graph.Nodes.Count).Select(at => With(match, node, at)));
        }

        foreach ((string name, (string source, string target)) in _ownEdges)
        {
            all = all.SelectMany(match => match.Graph.Edges.Index()
                .Where(edge => edge.Item.Source == match[source] && edge.Item.Target == match[target])
                .Select(edge => With(match, name, edge.Index)));
        }

        string[] injective = [.. _nodes.Where(node => !node.EndsWith('$'))];
        return all.Where(match => injective.DistinctBy(node => match[node]).Count() == injective.Length
            && _conditions.TrueForAll(holds => holds(match)));
    }

    private void Add((string Text, Func<PlainMatch, bool> Holds) clause)
    {
        _texts.Add(clause.Text);
        _conditions.Add(clause.Holds);
    }

    private void AddNode(string node)
    {
        (string Text, Func<PlainMatch, bool> Holds)[][] alternatives = [.. Enumerable.Range(0, _random.Next(6) / 5 + 1)
            .Select(_ => FeatureValues.Keys.OrderBy(_ => _random.Next()).Take(_random.Next(5) / 2)
                .Select(feature => FeatureTest(node, feature)).ToArray())];
        IEnumerable<string> brackets =
            alternatives.Select(tests => $"[{string.Join(", ", tests.Select(t => t.Text))}]");
        Add((
            $"{node} {string.Join('|', brackets)}",
            match => alternatives.Any(tests => tests.All(test => test.Holds(match)))));
    }

    private (string, Func<PlainMatch, bool>) FeatureTest(string node, string feature)
    {
        (string one, string other) = (Pick(_random, FeatureValues[feature]), Pick(_random, FeatureValues[feature]));
        (string text, Func<string?, bool> holds) = _random.Next(7) switch
        {
            0 => ($"{feature}=\"{one}\"", value => value == one),
            1 => ($"{feature} = \"{one}\"|\"{other}\"", value => value == one || value == other),
            2 => ($"{feature}<>\"{one}\"", value => value is not null && value != one),
            3 => (feature, value => value is not null),
            4 => ($"!{feature}", value => value is null),
            5 when _random.Next(8) == 0 => ($"{feature}=re\".\"", value => value?.Length == 1),
            _ => ($"{feature}=*", (Func<string?, bool>)(value => value is not null)),
        };
        return (text, match => holds(match.Feature(node, feature)));
    }

    private (string Arrow, Func<PlainEdge, bool> Holds) Arrow()
    {
        string one = Pick(_random, Labels), other = Pick(_random, ["", "E:"]) + Pick(_random, Labels);
        string relation = one.Split(':')[0];
        return _random.Next(10) switch
        {
            0 => ($"-[{other}]->", edge => edge.Label == other),
            1 => ($"-[{one}|{other}]->", edge => edge.Label == one || edge.Label == other),
            2 => ($"-[^{one}|{other}]->", edge => edge.Label != one && edge.Label != other),
            3 => ($"-[1={relation}]->", edge => edge.Parts[0] == relation),
            4 => ($"-[1<>{relation}, !enhanced]->", edge => edge.Parts[0] != relation && !edge.IsEnhanced),
            5 => ("-[2<>pass]->", edge => edge.Parts is [_, not "pass"]),
            6 => ("-[!2, enhanced=yes]->", edge => edge.Parts.Length == 1 && edge.IsEnhanced),
            7 when _random.Next(8) == 0 => ("-[re\"E?.?o.*\"]->", edge => Regex.IsMatch(edge.Label, "^E?.?o")),
            _ => ("->", _ => true),
        };
    }

    private void AddEdge(string name)
    {
        (string source, string target) = (Pick(_random, _nodes), Pick(_random, _nodes));
        target = source == target ? Pick(_random, _nodes) : target;

        // An unnamed clause that repeated another would be dropped.
        bool isNamed = _random.Next(3) > 0 || _ownEdges.ContainsValue((source, target));
        _ownEdges[name] = (source, target);
        _namedEdges.AddRange(isNamed ? [name] : []);
        (string arrow, Func<PlainEdge, bool> holds) = Arrow();
        Add(($"{(isNamed ? $"{name}: " : "")}{source} {arrow} {target}", match => holds(match.Edge(name))));
    }

    private void AddConstraint()
    {
        (string x, string y, int n) = (Pick(_random, _nodes), Pick(_random, _nodes), _random.Next(-1, 3));
        (string arrow, Func<PlainEdge, bool> holds) = Arrow();
        (string, Func<PlainMatch, bool>)[] choices =
        [
            ($"{x} < {y}", m => m[x] + 1 == m[y]),
            ($"{x} > {y}", m => m[x] == m[y] + 1),
            ($"{x} << {y}", m => m[x] < m[y]),
            ($"{x} >> {y}", m => m[x] > m[y]),
            ($"{x} ->> {y}", m => m.Graph.Reaches(m[x], m[y])),
            ($"{x} {arrow} *", m => m.Graph.Edges.Exists(edge => edge.Source == m[x] && holds(edge))),
            ($"* {arrow} {x}", m => m.Graph.Edges.Exists(edge => edge.Target == m[x] && holds(edge))),
            ($"{x}.lemma = {y}.form", m => m.Feature(x, "lemma") is { } value && value == m.Feature(y, "form")),
            ($"{x}.Case <> {y}.Case",
                m => (m.Feature(x, "Case"), m.Feature(y, "Case")) is ({ } one, { } other) && one != other),
            ($"!{x}.Gloss", m => m.Feature(x, "Gloss") is null),
            ($"{x}.upos", m => m.Feature(x, "upos") is not null),
            ($"delta({x},{y}) <= {n}", m => m[y] - m[x] <= n),
            ($"length({x},{y}) > {n}", m => Math.Abs(m[y] - m[x]) > n),
            ("global.is_not_projective", m => !m.Graph.IsProjective()),
        ];
        if (_namedEdges.Count > 0 && _random.Next(2) == 0)
        {
            (string e, string f) = (Pick(_random, [.. _namedEdges]), Pick(_random, [.. _namedEdges]));
            static bool Enters(PlainEdge a, PlainEdge b) => a.Left < b.Left && b.Left < a.Right && a.Right < b.Right;
            static bool Inside(PlainEdge a, PlainEdge b) => b.Left <= a.Left && a.Right <= b.Right;
            static bool Apart(PlainEdge a, PlainEdge b) => a.Right <= b.Left || b.Right <= a.Left;
            choices =
            [
                ($"{e} >< {f}", m => Enters(m.Edge(e), m.Edge(f)) || Enters(m.Edge(f), m.Edge(e))),
                ($"{e} <> {f}", m => Apart(m.Edge(e), m.Edge(f))),
                ($"{e} << {f}",
                    m => Inside(m.Edge(e), m.Edge(f)) && !Inside(m.Edge(f), m.Edge(e)) && !Apart(m.Edge(e), m.Edge(f))),
                ($"{x} << {e}", m => m.Edge(e).Left < m[x] && m[x] < m.Edge(e).Right),
                ($"{e}.label = {f}.label", m => m.Edge(e).Label == m.Edge(f).Label),
                ($"{e}.length = {n}", m => m.Edge(e).Right - m.Edge(e).Left == n),
            ];
        }

        Add(Pick(_random, choices));
    }
}
