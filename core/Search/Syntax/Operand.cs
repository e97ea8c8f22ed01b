using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>A side of a constraint, or a key, before its names are resolved: X, X.f, X.f/g, f(X,Y) or 3.</summary>
internal sealed record Operand(Token Name, List<Token> Fields, List<Token> Arguments, double? Number = null)
{
    public bool IsName => Fields.Count == 0 && Arguments.Count == 0 && Number is null;

    /// <summary>Reads what follows the first name.</summary>
    public static Operand Read(Scanner scanner, Token name)
    {
        var operand = new Operand(name, [], []);
        if (scanner.Take("."))
        {
            do
            {
                operand.Fields.Add(ReadField(scanner, name));
            }
            while (scanner.Take("/"));
        }
        else if (scanner.Take("("))
        {
            do
            {
                operand.Arguments.Add(scanner.Name("a node"));
            }
            while (scanner.Take(","));
            scanner.Expect(")");
        }

        return operand;
    }

    /// <summary>The term of anything but a bare name.</summary>
    public Term Resolve(Scope scope)
    {
        if (Number is { } number)
        {
            return new NumberTerm(_ => number);
        }

        Term[] terms = [.. Fields.Select(field => scope.Term(Name, field))];
        return terms switch
        {
            [] => scope.Call(Name, Arguments),
            [var only] => only,
            _ => new FirstPresentTerm(terms),
        };
    }

    /// <summary>
    /// The key of a comment may be quoted, as "newdoc id" must be, or be the dotted path of a kept field.
    /// </summary>
    private static Token ReadField(Scanner scanner, Token owner)
    {
        bool isMetadata = owner.Text is "meta" or "doc";
        Token field = (isMetadata ? scanner.TryString() : null) ?? scanner.Name("a feature", mayBeNumber: true);
        while (isMetadata && scanner.Take("."))
        {
            field = field with { Text = $"{field.Text}.{scanner.Name("a name", mayBeNumber: true).Text}" };
        }

        return field;
    }
}
