using System.Text.Json.Serialization;
using Espalier.Parsers;

namespace Espalier.Pipelines;

/// <summary>Which of a model's layers run on a sentence, and how.</summary>
internal sealed record ParseOptions
{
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
}
