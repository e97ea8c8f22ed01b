namespace Espalier.Grammar;

/// <summary>A production, Left → Function(Right). The function gives each nonterminal its fan-out.</summary>
/// <param name="Left">The name of the nonterminal that is rewritten.</param>
/// <param name="Function">How the yields of the arguments and the anchor make up its yield.</param>
/// <param name="Anchor">The lexical item, or null if the function has none.</param>
/// <param name="Right">The name of each argument's nonterminal.</param>
internal sealed record Rule(string Left, YieldFunction Function, string? Anchor, string[] Right)
{
    public Nonterminal Parent => new(Left, Function.FanOut);

    /// <summary>The nonterminal of an argument, counted from 1.</summary>
    public Nonterminal Argument(int argument) => new(Right[argument - 1], Function.FanOutOf(argument));

    public bool Equals(Rule? other) => other is not null && Left == other.Left && Anchor == other.Anchor
        && Function.Equals(other.Function) && Right.AsSpan().SequenceEqual(other.Right);

    public override int GetHashCode() => Right.Aggregate(HashCode.Combine(Left, Function, Anchor), HashCode.Combine);
}
