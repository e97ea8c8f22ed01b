using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>
/// Collects the clauses of one item. A clause may use a name that a later one declares, so names are resolved only
/// when the item is built.
/// </summary>
/// <param name="mustBeSatisfiable">
/// False for a <c>without</c>, which may contradict itself and then excludes nothing.
/// </param>
internal sealed class ItemBuilder(bool mustBeSatisfiable = true)
{
    /// <summary>The most combinations of alternatives that are searched for one without a contradiction.</summary>
    private const int MaxCombinations = 256;

    private readonly List<Token> _declared = [];
    private readonly List<NodeTests> _tests = [];
    private readonly List<Edge> _edges = [];
    private readonly List<Unresolved> _constraints = [];

    public void AddNode(Token name, NodeTest[][] alternatives)
    {
        _declared.Add(name);
        _tests.Add(new NodeTests(name, alternatives is [var only] ? only : [new ChoiceTest(alternatives)]));
    }

    /// <summary>An unnamed edge has an empty name. One that repeats another word for word adds nothing.</summary>
    public void AddEdge(Token name, Token source, Token target, LabelTest label, string labelText)
    {
        var edge = new Edge(name, source, target, label, $"{source.Text} {target.Text} {labelText}");
        if (name.Text != "" || !_edges.Exists(other => other.Name.Text == "" && other.Text == edge.Text))
        {
            _declared.AddRange([source, target]);
            _edges.Add(edge);
        }
    }

    /// <summary>Adds a constraint with the name that it begins with.</summary>
    public void AddConstraint(Token subject, Func<Scope, Constraint> resolve) =>
        _constraints.Add(new(subject, resolve));

    /// <summary>Declares the item's names in a scope that holds only the pattern's, or none.</summary>
    public Item Build(Scope scope)
    {
        int firstSlot = scope.Slots;
        var nodes = new Dictionary<int, NodeTests>();
        foreach (Token name in _declared)
        {
            nodes.TryAdd(scope.Has(name) ? scope.Node(name) : scope.Declare(name, isEdge: false), new(name, []));
        }

        EdgeClause[] edges = [.. _edges.Select(edge => new EdgeClause(
            edge.Name.Text == "" ? null : edge.Name.Text,
            scope.Declare(edge.Name, isEdge: true),
            scope.Node(edge.Source),
            scope.Node(edge.Target),
            edge.Label))];
        foreach (NodeTests tests in _tests)
        {
            Require(scope.Node(tests.Name), tests, mayBeRefused: true);
        }

        var constraints = new List<Constraint>();
        foreach ((Token subject, Func<Scope, Constraint> resolve) in _constraints)
        {
            scope.Used = 0;
            Constraint constraint = resolve(scope);
            constraint.Slots = scope.Used;
            if (constraint is ValueConstraint { Term: FeatureTerm term, Test: var test })
            {
                // As in Grew, only a pattern's comparison with a value counts towards a contradiction.
                bool mayBeRefused = firstSlot == 0 && test.Values.Length > 0;
                Require(term.Slot, new(subject, [new FeatureTest(term.Feature, test)]), mayBeRefused);
            }
            else
            {
                constraints.Add(constraint);
            }
        }

        NodeClause[] clauses = [.. nodes.Keys.Order().Select(slot =>
            new NodeClause(nodes[slot].Name.Text, slot, [.. nodes[slot].Tests.OrderBy(test => test.Rank)]))];
        return new Item(firstSlot, clauses, edges, [.. constraints]);

        void Require(int slot, NodeTests more, bool mayBeRefused)
        {
            NodeTest[] before = nodes.GetValueOrDefault(slot)?.Tests ?? [];
            nodes[slot] = more with { Tests = [.. before, .. more.Tests] };
            if (mayBeRefused && !CanHold(nodes[slot].Tests) && CanHold(before))
            {
                string cause = $"the tests on '{more.Name.Text}' contradict each other";
                scope.Traits.Warnings.Add(mustBeSatisfiable
                    ? throw scope.Scanner.Error(more.Name.Position, cause)
                    : $"a 'without' excludes nothing, as {cause}");
            }
        }
    }

    /// <summary>False if the listed values and absences alone show that no node can pass all the tests.</summary>
    private static bool CanHold(NodeTest[] tests)
    {
        List<NodeTest[]> combinations = [tests];
        foreach (ChoiceTest choice in tests.OfType<ChoiceTest>())
        {
            if (combinations.Count * choice.Alternatives.Length > MaxCombinations)
            {
                return true;
            }

            combinations = [.. combinations.SelectMany(_ => choice.Alternatives, NodeTest[] (a, b) => [.. a, .. b])];
        }

        return combinations.Exists(combination => combination.OfType<FeatureTest>()
            .GroupBy(test => test.Feature.Name, test => test.Test)
            .All(CanHold));
    }

    private static bool CanHold(IEnumerable<ValueTest> tests) => tests.Contains(ValueTest.Absent)
        ? tests.All(test => test == ValueTest.Absent)
        : tests.FirstOrDefault(test => test.IsList)?.Values
            .Any(value => tests.All(test => test.Pattern is not null || test.AcceptsPresent(value))) ?? true;

    private sealed record NodeTests(Token Name, NodeTest[] Tests);

    private sealed record Unresolved(Token Subject, Func<Scope, Constraint> Resolve);

    private sealed record Edge(Token Name, Token Source, Token Target, LabelTest Label, string Text);
}
