using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>
/// Parses the braces of an item: node clauses and edge clauses here, and constraints in the other part.
/// </summary>
internal sealed partial class ClauseParser(Scanner scanner, RequestTraits traits, ItemBuilder item)
{
    /// <summary>Reads the braces of a <c>pattern</c>, <c>with</c>, <c>without</c> or whether key.</summary>
    public void ReadClauses() => ReadBlock(ReadClause);

    /// <summary>Reads the braces of a <c>global</c> item.</summary>
    public void ReadGlobalClauses() => ReadBlock(() =>
    {
        bool isAbsent = scanner.Take("!");
        Token name = scanner.Name("a property such as is_projective, or the key of a comment");
        if (!isAbsent && !scanner.Sees("=") && !scanner.Sees("<>"))
        {
            AddShape(name);
            return;
        }

        ValueTest test = isAbsent ? ValueTest.Absent : ReadValueTest();
        item.AddConstraint(name, _ => new ValueConstraint(new MetadataTerm(name.Text), test));
    });

    private void ReadBlock(Action readClause)
    {
        scanner.Expect("{");
        while (!scanner.Take("}"))
        {
            readClause();
            if (!scanner.Take(";") && !scanner.Sees("}"))
            {
                throw scanner.Expected("';' or '}' after a clause");
            }
        }
    }

    private void ReadClause()
    {
        if (scanner.Take("*"))
        {
            LabelTest label = TryArrow(out _) ?? throw scanner.Expected("an edge after the star");
            item.AddNode(scanner.Name("a node"), [[new HasEdgeTest(label, isOutgoing: false)]]);
            return;
        }

        int start = scanner.Position;
        if (scanner.TryName() is not { } name || !TryDeclaration(name))
        {
            scanner.Position = start;
            ReadConstraint();
        }
    }

    /// <summary>Reads the rest of a node clause or an edge clause, if that is what the name begins.</summary>
    private bool TryDeclaration(Token name)
    {
        if (scanner.Sees("["))
        {
            item.AddNode(name, [.. Separated("|", ReadNodeTests)]);
            return true;
        }

        bool isNamed = scanner.Take(":");
        Token source = isNamed ? scanner.Name("the edge's source") : name;
        if (TryArrow(out string labelText) is not { } label)
        {
            return isNamed ? throw scanner.Expected("'->' or '-['") : false;
        }

        if (!isNamed && scanner.Take("*"))
        {
            item.AddNode(source, [[new HasEdgeTest(label, isOutgoing: true)]]);
            return true;
        }

        item.AddEdge(isNamed ? name : name with { Text = "" }, source, scanner.Name("a node"), label, labelText);
        return true;
    }

    private NodeTest[] ReadNodeTests()
    {
        var tests = new List<NodeTest>();
        scanner.Expect("[");
        while (!scanner.Take("]"))
        {
            FeatureTest test = ReadFeatureTest();
            tests.Add(test.Test.IsList && scanner.Take("/") ? new FallbackTest(test, ReadFeatureTest()) : test);
            if (!scanner.Take(",") && !scanner.Sees("]"))
            {
                throw scanner.Sees("[")
                    ? scanner.Error(scanner.Position, "a layered feature is spelt as in Number__psor")
                    : scanner.Expected("',' or ']'");
            }
        }

        return [.. tests];
    }

    private FeatureTest ReadFeatureTest()
    {
        bool isAbsent = scanner.Take("!");
        NodeFeature feature = traits.Feature(scanner.Name("a feature").Text);
        ValueTest test = isAbsent ? ValueTest.Absent
            : scanner.Sees("=") || scanner.Sees("<>") ? ReadValueTest()
            : ValueTest.Present;

        // Grew reads the star as "any value" also when it is quoted and stands alone.
        return new FeatureTest(feature, test is { IsList: true, Values: [[(byte)'*']] } ? ValueTest.Present : test);
    }

    /// <summary>Reads <c>=</c> or <c>&lt;></c>, and then a star, a regular expression or a list of values.</summary>
    private ValueTest ReadValueTest()
    {
        bool isNegated = scanner.TakeAny("=", "<>") == "<>";
        return !isNegated && scanner.Take("*") ? ValueTest.Present
            : scanner.TryPattern() is { } pattern ? ValueTest.Matching(pattern, isNegated)
            : ValueTest.Listing(Separated("|", () => ReadValue().Bytes), isNegated);
    }

    private Token ReadValue()
    {
        if (scanner.TryString() is { } quoted)
        {
            return quoted;
        }

        Token value = scanner.TryNumber() ?? scanner.Name("a value");
        return scanner.Sees(".") || scanner.Sees("\"")
            ? throw scanner.Error(value.Position, scanner.Sees(".")
                ? "lexicons are not supported; quote a value that has a dot, and compare nodes as in X.f = Y.f"
                : "a regular expression cannot be one of several values; write its alternatives inside it")
            : value;
    }

    private LabelTest? TryArrow(out string labelText)
    {
        labelText = "";
        LabelTest? label = !scanner.Sees("->>") && scanner.Take("->") ? LabelTest.Any : null;
        if (label is null && scanner.Take("-["))
        {
            int start = scanner.Position;
            label = ReadLabelTest();
            labelText = scanner.Since(start).TrimEnd();
            scanner.Expect("]->");
        }

        if (label is not null)
        {
            traits.NoteEdges(label.AdmitsEnhanced);
        }

        return label;
    }

    private LabelTest ReadLabelTest()
    {
        if (scanner.TryPattern() is { } pattern)
        {
            return new LabelPattern(pattern);
        }

        int start = scanner.Position;
        bool isRecord = scanner.Sees("!")
            || (scanner.TryName(mayBeNumber: true) is not null && (scanner.Sees("=") || scanner.Sees("<>")));
        scanner.Position = start;
        if (isRecord)
        {
            return new LabelRecord([.. Separated(",", ReadFieldTest)]);
        }

        bool isNegated = scanner.Take("^");
        return new LabelList(Separated("|", () => scanner.Label("a label").Bytes), isNegated);
    }

    private (LabelField, ValueTest) ReadFieldTest()
    {
        bool isAbsent = scanner.Take("!");
        LabelField field = traits.Field(scanner.Name("a field of the label, such as 1", mayBeNumber: true).Text);
        if (isAbsent)
        {
            return (field, ValueTest.Absent);
        }

        bool isNegated = (scanner.TakeAny("=", "<>") ?? throw scanner.Expected("'=' or '<>'")) == "<>";
        return scanner.Sees("re\"") || scanner.Sees("/")
            ? throw scanner.Error(scanner.Position, "a regular expression tests a whole label, as in -[re\"obl.*\"]->")
            : (field, !isNegated && scanner.Take("*")
                ? ValueTest.Present
                : ValueTest.Listing(Separated("|", () => scanner.Label("a value").Bytes), isNegated));
    }

    private List<T> Separated<T>(string separator, Func<T> read)
    {
        List<T> items = [read()];
        while (scanner.Take(separator))
        {
            items.Add(read());
        }

        return items;
    }
}
