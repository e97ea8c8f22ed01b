using System.Text.Json.Serialization;
using Espalier.Training;

namespace Espalier.Grains.Contracts;

/// <summary>JSON serialisers for a job's files. They are generated, as reflection would slow every start.</summary>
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
