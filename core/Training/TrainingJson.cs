using System.Text.Json.Serialization;

namespace Espalier.Training;

/// <summary>The working files that are JSON.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Survey))]
[JsonSerializable(typeof(TrainingPlan))]
internal sealed partial class TrainingJson : JsonSerializerContext;
