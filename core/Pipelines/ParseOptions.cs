using System.Text.Json.Serialization;
using Espalier.Formats;
using Espalier.Formats.Tables;
using Espalier.Parsers;

namespace Espalier.Pipelines;

/// <summary>Which of a model's layers run on a sentence, and how.</summary>
internal sealed record ParseOptions
{
    /// <summary>The largest <see cref="KBest"/>. A shard's output is held in memory, and grows with it.</summary>
    public const int MostTrees = 1000;

    /// <summary>Whether to refuse a sentence that is past a decoder's budget.</summary>
    public bool Exact { get; set; }

    /// <summary>What replaces the search settings that the model holds, if anything.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SearchOverrides? Overrides { get; set; }

    /// <summary>Whether to replace the tags and lemmas that the input has, instead of only filling in.</summary>
    public bool Retag { get; set; }

    /// <summary>Whether the tagger and the lemmatiser run at all.</summary>
    public bool Tag { get; set; } = true;

    /// <summary>Whether the parser runs at all.</summary>
    public bool Parse { get; set; } = true;

    /// <summary>Whether each word gets the probability that its head and relation are right.</summary>
    public bool Confidence { get; set; }

    /// <summary>How many ranked trees a sentence gets, or null for its parse alone, without a rank.</summary>
    public int? KBest { get; set; }

    /// <summary>What the word table gains from these options.</summary>
    public DerivedColumns TableColumns() => new(Confidence, KBest is not null);

    /// <summary>What is wrong with these options for any model, in words; null if all is well.</summary>
    /// <param name="keptFields">The fields of records that become comments.</param>
    public string? Fault(params IEnumerable<string> keptFields) =>
        KBest is < 1 or > MostTrees ? $"--k-best must be from 1 to {MostTrees}"
        : (Confidence || KBest is not null) && !Parse ? "confidences and k-best trees need the parser to run"
        : KBest is not null
            && keptFields.Intersect([RankComments.Rank, RankComments.Score]).FirstOrDefault() is { } field
            ? $"--k-best writes the comment '{field}', so --keep-field cannot keep a field of that name"
        : null;
}
