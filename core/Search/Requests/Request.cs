namespace Espalier.Search.Requests;

/// <summary>A node that an item declares or tests.</summary>
/// <param name="Name">Its name in the request.</param>
/// <param name="Slot">Where a match holds it.</param>
/// <param name="Tests">All that the item asks of this node alone, in the order in which to try it.</param>
internal sealed record NodeClause(string Name, int Slot, NodeTest[] Tests)
{
    /// <summary>Whether no other injective name may stand for the same node.</summary>
    public bool IsInjective => !Name.EndsWith('$');
}

/// <summary>An edge clause. Its slot, source and target are slots of a match.</summary>
internal sealed record EdgeClause(string? Name, int Slot, int Source, int Target, LabelTest Label);

/// <summary>All patterns of a request together, or one <c>with</c>, <c>without</c> or whether key.</summary>
/// <param name="FirstSlot">The first slot that it binds. Those before it are the pattern's.</param>
/// <param name="Nodes">Its own nodes, and those of the pattern that it tests.</param>
/// <param name="Edges">Its edge clauses.</param>
/// <param name="Constraints">What involves several nodes, an edge, or the whole sentence.</param>
internal sealed record Item(int FirstSlot, NodeClause[] Nodes, EdgeClause[] Edges, Constraint[] Constraints)
{
    /// <summary>The slot after its last one.</summary>
    public int EndSlot => FirstSlot + Nodes.Count(node => node.Slot >= FirstSlot) + Edges.Length;
}

/// <summary>A clustering key.</summary>
/// <param name="Text">The key as the user wrote it.</param>
/// <param name="Term">Its value.</param>
/// <param name="IsField">Whether it is a bare name, which must then be a field of some matching sentence.</param>
internal sealed record ClusterKey(string Text, Term Term, bool IsField = false);

/// <summary>A request in Grew's language with its keys, ready to be matched. Threads may share it.</summary>
internal sealed record Request
{
    /// <summary>The <c>pattern</c> and <c>global</c> items.</summary>
    public required Item Pattern { get; init; }

    public required Item[] With { get; init; }

    public required Item[] Without { get; init; }

    public required ClusterKey[] Keys { get; init; }

    /// <summary>The items of the whether keys, whose answers follow the pattern's slots in a match.</summary>
    public required Item[] Whether { get; init; }

    /// <summary>Whether anything in it looks at edges.</summary>
    public required bool UsesEdges { get; init; }

    /// <summary>Whether enhanced edges could change its result.</summary>
    public required bool UsesEnhancedEdges { get; init; }

    /// <summary>Whether it reads the fields of documents, so that a sentence cannot be judged alone.</summary>
    public required bool UsesDocuments { get; init; }

    /// <summary>What is allowed but is probably not what the user means.</summary>
    public required string[] Warnings { get; init; }

    /// <summary>The number of slots in a finished match.</summary>
    public int Width => Pattern.EndSlot + Whether.Length;
}
