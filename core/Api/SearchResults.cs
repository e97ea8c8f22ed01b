using Espalier.Search;
using Espalier.Search.Counting;
using Espalier.Search.Results;

namespace Espalier;

/// <summary>The word, empty node or anchor that a name of a request stands for.</summary>
public sealed class SearchNode
{
    internal SearchNode(FoundNode node) => (Id, Form, Lemma, Upos) = (node.Id, node.Form, node.Lemma, node.Upos);

    /// <summary>
    /// The ID column: <c>7</c> for a word, <c>7.1</c> for an empty node, and <c>0</c> for the anchor.
    /// </summary>
    public string Id { get; }

    /// <summary>The word as it is written.</summary>
    public string Form { get; }

    /// <summary>The dictionary form.</summary>
    public string Lemma { get; }

    /// <summary>The universal part of speech.</summary>
    public string Upos { get; }
}

/// <summary>One match of a <see cref="SearchRequest"/>. It is immutable.</summary>
public sealed class SearchMatch
{
    internal SearchMatch(FoundMatch match, string[] keys)
    {
        (Line, SentenceId, Text, Keys) = (match.Place.Line, match.Place.SentenceId, match.Text, keys);
        Nodes = match.Nodes.ToDictionary(node => node.Name, node => new SearchNode(node));
    }

    /// <summary>The line of the sentence's first word, counted from 1.</summary>
    public long Line { get; }

    /// <summary>The sentence's <c>sent_id</c>, if it has one.</summary>
    public string? SentenceId { get; }

    /// <summary>The sentence's words on one line.</summary>
    public string Text { get; }

    /// <summary>The pattern's nodes by their names.</summary>
    public IReadOnlyDictionary<string, SearchNode> Nodes { get; }

    /// <summary>The match's value for each of <see cref="SearchOptions.Keys"/>.</summary>
    public IReadOnlyList<string> Keys { get; }
}

/// <summary>The matches that agree in all keys.</summary>
public sealed class SearchCluster
{
    internal SearchCluster(ClusterReader cluster) =>
        (Values, Matches, LogDice) = (cluster.ValueStrings(), cluster.Matches, cluster.LogDice);

    /// <summary>A value for each key. A missing one is <c>__undefined__</c>.</summary>
    public IReadOnlyList<string> Values { get; }

    /// <summary>How many matches have these values.</summary>
    public long Matches { get; }

    /// <summary>With exactly two keys, how strongly the two values go together. The highest score is 14.</summary>
    public double? LogDice { get; }
}

/// <summary>What a <see cref="SearchRequest"/> has counted.</summary>
public sealed class SearchCounts
{
    internal SearchCounts(ShardFinds finds, long words, ClusterReader clusters)
    {
        (Matches, Sentences, Words, OverBudget) = (finds.Matches, finds.Sentences, words, finds.OverBudget);
        OverBudgetSentences = [.. finds.OverBudgetPlaces.Select(place => place.ToString())];
        var all = new List<SearchCluster>();
        while (clusters.Read())
        {
            all.Add(new SearchCluster(clusters));
        }

        Clusters = all;
    }

    /// <summary>The number of matches.</summary>
    public long Matches { get; }

    /// <summary>The number of sentences that have a match.</summary>
    public long Sentences { get; }

    /// <summary>The number of words that were searched.</summary>
    public long Words { get; }

    /// <summary>By falling count, and equal counts in the order of their values. Empty without keys.</summary>
    public IReadOnlyList<SearchCluster> Clusters { get; }

    /// <summary>The number of sentences whose matches are left out, as they took too many steps.</summary>
    public long OverBudget { get; }

    /// <summary>The first thousand of them, each as <c>file:line (sent_id)</c>.</summary>
    public IReadOnlyList<string> OverBudgetSentences { get; }
}
