using Espalier.Search.Graphs;
using Espalier.Search.Requests;

namespace Espalier.Search.Syntax;

/// <summary>Parses a clustering key other than a whether key. Its names are those of the pattern.</summary>
internal sealed class KeyParser(Scope scope)
{
    private const int MaxTerms = 64;

    private readonly Scanner _scanner = scope.Scanner;
    private int _terms;

    /// <summary>Reads a key, or a sum or difference of keys.</summary>
    public Term Read()
    {
        Term term = ReadPrimary();
        while (_scanner.TakeAny("+", "-") is { } symbol)
        {
            (Term left, Term right, int sign) = (term, ReadPrimary(), symbol == "+" ? 1 : -1);
            term = new NumberTerm(match => left.Number(match) + (sign * right.Number(match)));
        }

        return term;
    }

    private Term ReadPrimary()
    {
        if (++_terms > MaxTerms)
        {
            throw _scanner.Error(_scanner.Position, $"a key may have {MaxTerms} parts at most");
        }

        if (_scanner.Take("("))
        {
            return ReadTuple();
        }

        Token name = _scanner.Name("a key, such as X.lemma");
        if (_scanner.Sees("#"))
        {
            return ReadOrder(name);
        }

        if (_scanner.TakeAny("<->", "->") is { } arrow)
        {
            scope.Traits.NoteEdges(enhancedToo: true);
            return new LinkTerm(scope.Node(name), scope.Node(_scanner.Name("a node")), bothWays: arrow == "<->");
        }

        var operand = Operand.Read(_scanner, name);
        if (operand.IsName)
        {
            throw _scanner.Expected("'.' and a feature; a key that has clauses stands in braces");
        }

        Term term = operand.Resolve(scope);
        term = term is MetadataTerm comment ? scope.Traits.Metadata(comment.Key) : term;
        return _scanner.Sees("[") ? ReadParameters(term) : term;
    }

    private Term ReadTuple()
    {
        var terms = new List<Term>();
        do
        {
            Term term = Read();
            terms.AddRange(term is TupleTerm inner ? inner.Terms : [term]);
        }
        while (_scanner.Take(","));
        _scanner.Expect(")");
        return terms is [var only] ? only : new TupleTerm([.. terms]);
    }

    private OrderTerm ReadOrder(Token first)
    {
        List<Token> names = [first];
        while (names.Count < Assignment.MaxSlots && _scanner.Take("#"))
        {
            names.Add(_scanner.Name("a node"));
        }

        return new OrderTerm([.. names.Select(scope.Node)], [.. names.Select(name => name.Bytes)]);
    }

    private Term ReadParameters(Term term)
    {
        int start = _scanner.Position;
        (double? gap, double? least, double? most, double? index) = (null, null, null, null);
        byte[]? separator = null;
        _scanner.Expect("[");
        do
        {
            Token name = _scanner.Name("gap, min, max, sep or index");
            _ = name.Text switch
            {
                "gap" => gap = Number(),
                "min" => least = Number(),
                "max" => most = Number(),
                "index" => index = Number(),
                "sep" => (separator = Separator()).Length,
                _ => throw _scanner.Error(
                    name.Position,
                    $"the parameter '{name.Text}' is not supported; a layered feature is spelt as in Number__psor"),
            };
        }
        while (_scanner.Take(","));
        _scanner.Expect("]");
        return (gap, separator, index) switch
        {
            ( > 0, null, null) when !(least >= most) => new IntervalTerm(term, gap.Value, least, most),
            (null, [_, ..], >= 0) when (least ?? most) is null => new PartTerm(term, separator, (int)index),
            _ => throw _scanner.Error(
                start, "give a gap above 0, with or without a min below a max; or give a sep and an index from 0"),
        };
    }

    private double Number()
    {
        _scanner.Expect("=");
        return _scanner.TryDouble() ?? throw _scanner.Expected("a number");
    }

    private byte[] Separator()
    {
        _scanner.Expect("=");
        return (_scanner.TryString() ?? _scanner.Name("a quoted separator")).Bytes;
    }
}
