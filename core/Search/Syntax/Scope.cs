using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>The names that an item or a key may use: its own and the pattern's.</summary>
internal sealed class Scope(Scanner scanner, RequestTraits traits, Scope? pattern = null)
{
    private readonly Dictionary<string, Binding> _names = pattern is null ? [] : new(pattern._names);

    public Scanner Scanner => scanner;

    public RequestTraits Traits => traits;

    /// <summary>The number of slots that are given out.</summary>
    public int Slots { get; private set; } = pattern?.Slots ?? 0;

    /// <summary>A bit for each slot that was looked up since this was last cleared.</summary>
    public ulong Used { get; set; }

    public bool Has(Token name) => _names.ContainsKey(name.Text);

    public bool IsEdge(Token name) => Find(name).IsEdge;

    /// <summary>Gives out the next slot. An edge clause without a name has an empty one.</summary>
    public int Declare(Token name, bool isEdge)
    {
        string? cause = name.Text is "meta" or "global" ? $"the name '{name.Text}' is reserved"
            : Has(name) ? $"the name '{name.Text}' is used twice"
            : Slots == Assignment.MaxSlots ? $"a pattern and one further item may have {Slots} nodes and edges at most"
            : null;
        if (cause is not null)
        {
            throw scanner.Error(name.Position, cause);
        }

        if (name.Text != "")
        {
            _names[name.Text] = new Binding(Slots, isEdge);
        }

        return Slots++;
    }

    public int Node(Token name) => Find(name) is { IsEdge: false } node
        ? node.Slot
        : throw scanner.Error(name.Position, $"'{name.Text}' is an edge, but a node is needed here");

    public int Edge(Token name) => Find(name) is { IsEdge: true } edge
        ? edge.Slot
        : throw scanner.Error(name.Position, $"'{name.Text}' is a node, but an edge is needed here");

    /// <summary>The term <c>owner.field</c>, whose owner is a node, an edge, <c>meta</c> or <c>doc</c>.</summary>
    public Term Term(Token owner, Token field)
    {
        if (owner.Text == "meta")
        {
            return new MetadataTerm(field.Text);
        }

        if (owner.Text == "doc" && !Has(owner))
        {
            return traits.DocumentField(field.Text);
        }

        (int slot, bool isEdge) = Find(owner);
        if (field.Text == "__out__")
        {
            traits.NoteEdges(enhancedToo: true);
        }

        return (isEdge, field.Text) switch
        {
            (true, "label") => new LabelTerm(slot, null),
            (true, "length") => new NumberTerm(match => match.EdgeAt(slot).Right - match.EdgeAt(slot).Left),
            (true, "delta") => new NumberTerm(match => match.EdgeAt(slot).Target - match.EdgeAt(slot).Source),
            (true, _) => new LabelTerm(slot, traits.Field(field.Text)),
            (_, "__id__") => new NumberTerm(match => match.Slots[slot]),
            (_, "__out__") => new NumberTerm(match => OutDegree(match.Graph, match.Slots[slot])),
            _ => new FeatureTerm(slot, traits.Feature(field.Text)),
        };
    }

    /// <summary>The term <c>function(nodes)</c>.</summary>
    public Term Call(Token function, List<Token> nodes)
    {
        int[] slots = [.. nodes.Select(Node)];
        SubtreeMeasure? measure = function.Text switch
        {
            "proj_size" => SubtreeMeasure.Size,
            "cont_proj_size" => SubtreeMeasure.ContinuousSize,
            "constituent_size" => SubtreeMeasure.ConstituentSize,
            "height" => SubtreeMeasure.Height,
            "delta" or "length" => null,
            _ => throw scanner.Error(
                function.Position,
                $"the function '{function.Text}' is not supported; there are delta, length, proj_size, "
                + "cont_proj_size, constituent_size and height"),
        };
        if (slots.Length != (measure is null ? 2 : 1))
        {
            throw scanner.Error(
                function.Position, $"{function.Text} takes {(measure is null ? "two nodes" : "one node")}");
        }

        (int first, int last) = (slots[0], slots[^1]);
        if (measure is { } known)
        {
            traits.NoteEdges(enhancedToo: false);
            return new NumberTerm(match => match.Shape.Measure(known, match.Slots[first]));
        }

        return function.Text == "delta"
            ? new NumberTerm(match => match.Slots[last] - match.Slots[first])
            : new NumberTerm(match => Math.Abs(match.Slots[last] - match.Slots[first]));
    }

    private static int OutDegree(SentenceGraph graph, int node)
    {
        int degree = 0;
        for (int edge = graph.FirstOutgoing(node); edge >= 0; edge = graph.NextOutgoing(edge))
        {
            degree++;
        }

        return degree;
    }

    private Binding Find(Token name)
    {
        Binding binding = _names.GetValueOrDefault(name.Text) ?? throw scanner.Error(
            name.Position, $"'{name.Text}' is not declared; declare it as {name.Text} [] or in an edge clause");
        Used |= 1UL << binding.Slot;
        return binding;
    }

    private sealed record Binding(int Slot, bool IsEdge);
}
