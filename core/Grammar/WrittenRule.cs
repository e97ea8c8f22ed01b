namespace Espalier.Grammar;

/// <summary>A name with a fan-out. The same name with another fan-out is another nonterminal.</summary>
internal readonly record struct Nonterminal(string Name, int FanOut)
{
    public override string ToString() => FormattableString.Invariant($"{Name}/{FanOut}");
}

/// <summary>The anchor, a gap, or a variable: one component of one argument, both counted from 1.</summary>
internal readonly record struct TemplateSymbol(int Argument, int Component)
{
    public static TemplateSymbol Anchor => new(Template.Anchor, 0);

    public static TemplateSymbol Gap => new(Template.Gap, 0);

    public bool IsVariable => Argument > 0;
}

/// <summary>
/// A rule as a file may have it. Unlike in a <see cref="Rule"/>, the variables may stand in any order, and a component
/// may be empty. Each variable occurs once.
/// </summary>
internal sealed record WrittenRule(Nonterminal Left, TemplateSymbol[] Symbols, string? Anchor, Nonterminal[] Right)
{
    /// <summary>Whether it has the four properties of a <see cref="Template"/>.</summary>
    public bool IsCanonical
    {
        get
        {
            int[] seen = new int[Right.Length + 1];
            int previous = Template.Gap;
            foreach (TemplateSymbol symbol in Symbols)
            {
                bool isInOrder = !symbol.IsVariable
                    || (symbol.Component == ++seen[symbol.Argument]
                        && (symbol.Argument == 1 || seen[symbol.Argument - 1] > 0));
                if (!isInOrder || symbol.Argument == previous)
                {
                    return false;
                }

                previous = symbol.Argument;
            }

            return previous != Template.Gap;
        }
    }

    public static WrittenRule Of(Rule rule)
    {
        int[] seen = new int[rule.Right.Length + 1];
        TemplateSymbol[] symbols = Array.ConvertAll(
            rule.Function.Symbols.ToArray(), symbol => new TemplateSymbol(symbol, symbol > 0 ? ++seen[symbol] : 0));
        Nonterminal[] right = [.. rule.Right.Select((name, index) => new Nonterminal(name, seen[index + 1]))];
        return new WrittenRule(rule.Parent, symbols, rule.Anchor, right);
    }

    /// <summary>Only for a rule that <see cref="IsCanonical"/>.</summary>
    public Rule ToRule() => new(
        Left.Name,
        new YieldFunction(Array.ConvertAll(Symbols, symbol => (short)symbol.Argument)),
        Anchor,
        Array.ConvertAll(Right, argument => argument.Name));

    /// <summary>The symbols of each component, from left to right.</summary>
    public List<TemplateSymbol[]> Components()
    {
        var components = new List<TemplateSymbol[]>();
        foreach (Range range in Symbols.AsSpan().Split(TemplateSymbol.Gap))
        {
            components.Add(Symbols[range]);
        }

        return components;
    }

    public bool Equals(WrittenRule? other) => other is not null && Left == other.Left && Anchor == other.Anchor
        && Symbols.AsSpan().SequenceEqual(other.Symbols) && Right.AsSpan().SequenceEqual(other.Right);

    public override int GetHashCode() =>
        Right.Aggregate(Symbols.Aggregate(HashCode.Combine(Left, Anchor), HashCode.Combine), HashCode.Combine);
}
