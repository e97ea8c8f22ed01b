using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Jobs;

/// <summary>The two job shapes and their chain, by their stored names: reads and writes a job's spec.</summary>
internal static partial class JobSpecs
{
    private static readonly JsonTypeInfo<JobSpec> Json = (JsonTypeInfo<JobSpec>)new JsonSerializerOptions(
        SpecJson.Default.Options)
    {
        TypeInfoResolver = SpecJson.Default.WithAddedModifier(type =>
        {
            if (type.Type == typeof(JobSpec))
            {
                type.PolymorphismOptions = new()
                {
                    TypeDiscriminatorPropertyName = "shape",
                    DerivedTypes =
                    {
                        new(typeof(MapJob), "map"),
                        new(typeof(TrainJob), "train"),
                        new(typeof(RawTextTrainJob), "train-raw"),
                    },
                };
            }
        }),
    }.GetTypeInfo(typeof(JobSpec));

    public static void Write(JobFolder folder, JobSpec spec) => folder.Store.WriteJson(folder.Spec, spec, Json);

    /// <summary>The job's spec, which a silo reads once.</summary>
    public static JobSpec Of(JobContext context) => context.Shared(() =>
        context.Store.ReadJson(context.Folder.Spec, Json) is { Version: >= 1 and <= JobSpec.CurrentVersion } spec
            ? spec
            : throw new EspalierException(JobFolder.OtherVersion(context.Folder.Id)));

    public static ShardWork Fetch(JobContext context, ShardTask task) => Of(context).Fetch(context, task);

    [JsonSourceGenerationOptions(
        GenerationMode = JsonSourceGenerationMode.Metadata,
        PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        UseStringEnumConverter = true,
        Converters = [typeof(CorpusFormatConverter)])]
    [JsonSerializable(typeof(JobSpec))]
    [JsonSerializable(typeof(MapJob))]
    [JsonSerializable(typeof(TrainJob))]
    [JsonSerializable(typeof(RawTextTrainJob))]
    private sealed partial class SpecJson : JsonSerializerContext;
}
