using Espalier.Grammar;
using Espalier.Search.Results;

namespace Espalier.Grains.Contracts;

/// <summary>What a map job counted, for each input.</summary>
internal sealed record MapReport(InputReport[] Inputs)
{
    public GrammarSummary? Grammar { get; init; }

    public SearchReport? Search { get; init; }
}

internal sealed class InputReport
{
    public required string Name { get; init; }

    public long Sentences { get; set; }

    public long Words { get; set; }

    public Dictionary<string, long> Counts { get; set; } = [];

    public void Add(ShardResult shard)
    {
        Sentences += shard.Sentences;
        Words += shard.Words;
        foreach ((string key, long count) in shard.Counts)
        {
            Counts[key] = Counts.GetValueOrDefault(key) + count;
        }
    }
}
