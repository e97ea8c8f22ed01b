using Espalier.Search.Results;

namespace Espalier.Search;

/// <summary>What one pass over one shard is to do. Matches are numbered from 0 within the shard.</summary>
internal sealed record ShardOrder
{
    /// <summary>
    /// Whether the pass matches nothing, and only finds the document that is open at the shard's end.
    /// </summary>
    public bool OnlyFindsDocument { get; init; }

    /// <summary>The comments of the document that is open where the shard begins.</summary>
    public string? Document { get; init; }

    /// <summary>The number of matches after which the rest of the shard is left unsearched.</summary>
    public long? Stop { get; init; }

    /// <summary>The matches to write and show, in rising order, or null for all.</summary>
    public long[]? Picks { get; init; }

    public bool CountsKeys { get; init; }

    public bool Writes { get; init; }

    /// <summary>How many of the picked matches to keep for showing.</summary>
    public int Shows { get; init; }
}

/// <summary>What one pass over one shard has found. Its lines count from the shard's start.</summary>
internal sealed class ShardFinds
{
    /// <summary>The most sentences past the budget that are named. All are counted.</summary>
    public const int MaxNamed = 1000;

    public long Matches { get; set; }

    /// <summary>The sentences that have a match.</summary>
    public long Sentences { get; set; }

    /// <summary>The words that were read after <see cref="ShardOrder.Stop"/> was reached.</summary>
    public long UnsearchedWords { get; set; }

    public long OverBudget { get; set; }

    public List<SentencePlace> OverBudgetPlaces { get; set; } = [];

    public List<FoundMatch> Shown { get; set; } = [];

    /// <summary>A bit for each key that some match had a value for.</summary>
    public ulong DefinedKeys { get; set; }

    /// <summary>For <see cref="SearchSettings.IsWatched"/>: see <see cref="Searcher.PreviewedClusters"/>.</summary>
    public Dictionary<string, long>? LargestClusters { get; set; }

    /// <summary>The size of the shard's run of counted keys, or 0 if it has none.</summary>
    public long RunBytes { get; set; }

    /// <summary>The comments of the last document that the shard opens; empty after a new file; else null.</summary>
    public string? Document { get; set; }
}
