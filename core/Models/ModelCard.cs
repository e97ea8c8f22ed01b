using System.Text.Json.Serialization;

namespace Espalier.Models;

/// <summary>Where a named model came from and how good it is. It is stored as JSON beside the model.</summary>
/// <param name="Name">The treebank's name, which is also the model's.</param>
/// <param name="Repository">The treebank's repository.</param>
/// <param name="Source">The release that was downloaded, or the folder that held the treebank.</param>
/// <param name="Preset">The preset that it was trained with.</param>
/// <param name="Licence">The treebank's licence, or null if neither it nor the catalogue states one.</param>
/// <param name="Contributors">Whom to credit, as the treebank lists them, or null.</param>
/// <param name="TestSet">What the scores were taken on, in words.</param>
/// <param name="Scores">Percentages, from the test set's raw text.</param>
internal sealed record ModelCard(
    string Name,
    string Repository,
    string Source,
    string Preset,
    string? Licence,
    string? Contributors,
    string TestSet,
    Dictionary<string, double> Scores)
{
    /// <summary>Later versions may add fields, which this one ignores.</summary>
    [JsonPropertyOrder(-1)]
    public int Version { get; set; } = 1;
}

[JsonSerializable(typeof(ModelCard))]
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.KebabCaseLower,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
internal sealed partial class ModelCardJson : JsonSerializerContext;
