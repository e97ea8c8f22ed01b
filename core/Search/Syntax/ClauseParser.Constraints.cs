using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

internal sealed partial class ClauseParser
{
    private void ReadConstraint()
    {
        bool isAbsent = scanner.Take("!");
        Operand left = ReadOperand("a clause");
        if (left is { Name.Text: "global", Fields: [var property] } && !isAbsent)
        {
            AddShape(property);
            return;
        }

        int place = scanner.Position;
        string? symbol = isAbsent ? null
            : scanner.Take("≤") ? "<="
            : scanner.Take("≥") ? ">="
            : scanner.TakeAny("->>", "<<", ">>", "><", "<>", "<=", ">=", "<", ">", "=");
        if (left.Fields.Count > 0 && symbol is null or "=" or "<>")
        {
            ReadEquality(left, symbol, isAbsent);
        }
        else if (symbol is null)
        {
            throw scanner.Expected(
                isAbsent ? "'.' and a feature" : left.IsName ? "'[', an edge or a comparison" : "a comparison");
        }
        else
        {
            Operand right = ReadOperand("a name or a number");
            bool relates = symbol is "->>" or "<<" or ">>" or "><" or "<>" or "<" or ">" && left.IsName && right.IsName;
            bool compares = symbol is "=" or "<>" or "<" or "<=" or ">" or ">=" && !left.IsName && !right.IsName;
            item.AddConstraint(left.Name, relates ? scope => Relation(scope, left.Name, symbol, right.Name)
                : compares ? scope => new NumberConstraint(left.Resolve(scope), symbol, right.Resolve(scope))
                : throw scanner.Error(place, $"'{symbol}' cannot stand between these two"));
        }
    }

    /// <summary>Reads what follows <c>X.f</c>, <c>X.f =</c> or <c>X.f &lt;></c>.</summary>
    private void ReadEquality(Operand left, string? symbol, bool isAbsent)
    {
        bool isNegated = symbol == "<>";
        ValueTest? test = isAbsent ? ValueTest.Absent
            : symbol is null || (!isNegated && scanner.Take("*")) ? ValueTest.Present
            : scanner.TryPattern() is { } pattern ? ValueTest.Matching(pattern, isNegated)
            : scanner.TryString() is { } quoted ? ValueTest.Listing([quoted.Bytes], isNegated)
            : null;
        Operand? right = test is null ? ReadOperand("a value") : null;
        if (scanner.Sees("|"))
        {
            throw scanner.Error(
                scanner.Position, "a constraint takes one value; list several in brackets, as in X [f=a|b]");
        }

        item.AddConstraint(left.Name, scope => (left.Resolve(scope), right) switch
        {
            (var term, null) => new ValueConstraint(term, test!),
            (NumberTerm term, { IsName: false }) => new NumberConstraint(term, symbol!, right.Resolve(scope)),
            (var term, { Fields: [], Arguments: [] }) =>
                new ValueConstraint(term, ValueTest.Listing([right.Name.Bytes], isNegated)),
            (var term, _) => new EqualityConstraint(term, right.Resolve(scope), isNegated),
        });
    }

    private Constraint Relation(Scope scope, Token left, string symbol, Token right)
    {
        if (symbol is ">" or ">>")
        {
            (left, right) = (right, left);
        }

        if (symbol == "->>")
        {
            traits.NoteEdges(enhancedToo: true);
        }

        return symbol switch
        {
            "<" or ">" => new AdjacencyConstraint(scope.Node(left), scope.Node(right)),
            "->>" => RelationConstraint.Dominates(scope.Node(left), scope.Node(right)),
            "><" => RelationConstraint.Cross(scope.Edge(left), scope.Edge(right)),
            "<>" => RelationConstraint.AreDisjoint(scope.Edge(left), scope.Edge(right)),
            _ when scope.IsEdge(left) => RelationConstraint.IsNested(scope.Edge(left), scope.Edge(right)),
            _ when scope.IsEdge(right) => RelationConstraint.IsUnder(scope.Node(left), scope.Edge(right)),
            _ => RelationConstraint.Precedes(scope.Node(left), scope.Node(right)),
        };
    }

    private void AddShape(Token name)
    {
        bool isNegated = name.Text.StartsWith("is_not_", StringComparison.Ordinal);
        ShapeProperty property = (isNegated ? name.Text.Remove(2, 4) : name.Text) switch
        {
            "is_tree" => ShapeProperty.Tree,
            "is_forest" => ShapeProperty.Forest,
            "is_cyclic" => ShapeProperty.Cyclic,
            "is_projective" => ShapeProperty.Projective,
            _ => throw scanner.Error(
                name.Position,
                $"the property '{name.Text}' is not supported; there are is_tree, is_forest, is_cyclic and "
                + "is_projective, each with an is_not_ form"),
        };
        traits.NoteEdges(enhancedToo: false);
        item.AddConstraint(name, _ => new RelationConstraint(match => match.Shape.Has(property) != isNegated));
    }

    private Operand ReadOperand(string what)
    {
        int start = scanner.Position;
        return scanner.TryDouble() is { } number
            ? new Operand(new Token(scanner.Since(start), start), [], [], number)
            : Operand.Read(scanner, scanner.Name(what));
    }
}
