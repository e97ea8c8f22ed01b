using System.Text.Json.Serialization;
using Espalier.Training;

namespace Espalier.Grains.Contracts;

/// <summary>The stored forms of a job. Generated, because reflection would add to every command's start-up.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true)]
[JsonSerializable(typeof(JobState))]
[JsonSerializable(typeof(ShardResult))]
[JsonSerializable(typeof(JobRecord))]
[JsonSerializable(typeof(ClassExamples))]
[JsonSerializable(typeof(TrainingTask[]))]
internal sealed partial class JobJson : JsonSerializerContext;
