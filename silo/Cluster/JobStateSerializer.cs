using System.Text.Json;
using Espalier.Grains.Contracts;
using Orleans.Storage;

namespace Espalier.Silo.Cluster;

/// <summary>Stores grain state in the versioned JSON that a folder holds too, which names no .NET type.</summary>
internal sealed class JobStateSerializer : IGrainStorageSerializer
{
    public BinaryData Serialize<T>(T? input) =>
        new(JsonSerializer.SerializeToUtf8Bytes(input, typeof(T), JobJson.Default));

    public T Deserialize<T>(BinaryData input) => (T)JsonSerializer.Deserialize(input, typeof(T), JobJson.Default)!;
}
