using System.Text.Json.Serialization;
using Espalier.Search;
using Espalier.Search.Counting;

namespace Espalier.Grains.Map;

/// <summary>Serialisers for what the coordinator of a search and its tasks tell each other.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ShardOrder))]
[JsonSerializable(typeof(ShardFinds))]
[JsonSerializable(typeof(MergeTask))]
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(SearchTableTask))]
internal sealed partial class SearchJson : JsonSerializerContext;
