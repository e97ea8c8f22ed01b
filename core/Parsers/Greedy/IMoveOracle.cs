namespace Espalier.Parsers.Greedy;

/// <summary>Tells training which moves lead to the gold tree, or as near to it as earlier mistakes allow.</summary>
internal interface IMoveOracle
{
    void Begin(ReadOnlySpan<int> gold);

    /// <summary>A bit for each allowed move that costs least.</summary>
    int Best(Configuration state, int allowed);

    /// <summary>Call it before the configuration makes the move.</summary>
    void Follow(Configuration state, Move move);
}
