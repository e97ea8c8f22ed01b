using System.Text.Json.Serialization.Metadata;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Orleans.Storage;

namespace Espalier.Silo;

/// <summary>
/// Keeps a coordinator's state as JSON in its job's folder. It checks no ETag, so it is for a silo that stands alone.
/// </summary>
internal sealed class FolderGrainStorage(IStore store) : IGrainStorage
{
    public static string LocationOf(JobFolder folder, string stateName = "job") =>
        $"{folder.Prefix}{stateName}.state.json";

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.Run(() =>
    {
        string location = Location(stateName, grainId);
        grainState.RecordExists = store.Stat(location) is not null;
        grainState.State = grainState.RecordExists
            ? store.ReadJson(location, TypeOf<T>())
            : Activator.CreateInstance<T>();
    });

    /// <summary>Writes on the grain's own turn, in which the state cannot change. It is a few hundred bytes.</summary>
    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        store.WriteJson(Location(stateName, grainId), grainState.State!, TypeOf<T>());
        grainState.RecordExists = true;
        return Task.CompletedTask;
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        store.Delete(Location(stateName, grainId));
        grainState.RecordExists = false;
        return Task.CompletedTask;
    }

    private static JsonTypeInfo<T> TypeOf<T>() => (JsonTypeInfo<T>)JobJson.Default.GetTypeInfo(typeof(T))!;

    private string Location(string stateName, GrainId grainId) =>
        LocationOf(new JobFolder(store, grainId.Key.ToString()), stateName);
}
