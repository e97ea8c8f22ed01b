using Espalier.Search.Counting;

namespace Espalier.Search.Results;

/// <summary>The matches that agree in all keys.</summary>
internal sealed record MatchCluster(string[] Values, long Matches, double? LogDice)
{
    public static MatchCluster At(ClusterReader reader) => new(reader.ValueStrings(), reader.Matches, reader.LogDice);
}

/// <summary>What a search job has found. Its size does not grow with the corpus.</summary>
internal sealed record SearchReport
{
    /// <summary>The most clusters that the report holds itself.</summary>
    public const int MaxTop = 100;

    /// <summary>The request's text, kept only if a dashboard is to show it.</summary>
    public string? Request { get; set; }

    public bool IsBasic { get; set; }

    /// <summary>Whether the job's output is the matching sentences, which can be searched in turn.</summary>
    public bool WritesSentences { get; set; }

    public long Matches { get; set; }

    /// <summary>The sentences that have a match.</summary>
    public long Sentences { get; set; }

    /// <summary>The words that were searched.</summary>
    public long Words { get; set; }

    /// <summary>Whether the search ended at its limit, so that the counts are only of the corpus up to there.</summary>
    public bool IsLimited { get; set; }

    /// <summary>The number of matches that were drawn, if a sample was asked for.</summary>
    public int? Sampled { get; set; }

    public List<FoundMatch> Shown { get; set; } = [];

    /// <summary>The sentences whose matches are left out, as they took more than <see cref="MaxSteps"/>.</summary>
    public long OverBudget { get; set; }

    public List<SentencePlace> OverBudgetPlaces { get; set; } = [];

    public long MaxSteps { get; set; }

    public string[] Keys { get; set; } = [];

    public long ClusterCount { get; set; }

    /// <summary>The first of the clusters.</summary>
    public List<MatchCluster> Top { get; set; } = [];

    /// <summary>The number of runs that hold all clusters, if <see cref="Top"/> does not and no file does.</summary>
    public int RankedRuns { get; set; }

    public double PerMillion(long matches) => Words == 0 ? 0 : matches * 1e6 / Words;

    public string Summary()
    {
        static string Some(long count, string one, string many) =>
            FormattableString.Invariant($"{count:N0} {(count == 1 ? one : many)}");
        return $"{Some(Matches, "match", "matches")} in {Some(Sentences, "sentence", "sentences")}"
            + FormattableString.Invariant($", {PerMillion(Matches):N1} per million of {Some(Words, "word", "words")}")
            + (IsLimited ? " (stopped at the limit)" : "");
    }

    /// <summary>What the shown matches are, if they are not simply all.</summary>
    public string? Selection() =>
        Sampled is { } sampled && sampled < Matches
            ? FormattableString.Invariant($"a sample of {sampled:N0}")
                + (Shown.Count < sampled ? FormattableString.Invariant($", of which the first {Shown.Count:N0}") : "")
            : Shown.Count < Matches ? FormattableString.Invariant($"the first {Shown.Count:N0}") : null;

    public string? BudgetWarning() => OverBudget == 0 ? null : FormattableString.Invariant(
        $"{OverBudget:N0} sentence(s) took more than {MaxSteps:N0} steps, and their matches are not counted");
}
