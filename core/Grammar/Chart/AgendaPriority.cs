namespace Espalier.Grammar.Chart;

/// <summary>An item's place on the agenda of an A* search. The earlier item wins a tie.</summary>
internal readonly record struct AgendaPriority(long Estimate, int Number) : IComparable<AgendaPriority>
{
    public int CompareTo(AgendaPriority other) =>
        Estimate != other.Estimate ? Estimate.CompareTo(other.Estimate) : Number - other.Number;
}
