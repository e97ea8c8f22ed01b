using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Orleans.Storage;

namespace Espalier.Silo;

/// <summary>Gives Orleans a <see cref="FolderJobState"/> for each coordinator. No other grain has a state.</summary>
internal sealed class FolderGrainStorage(IStore store) : IGrainStorage
{
    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.Run(() =>
    {
        FolderJobState stored = StateOf(grainId).Read();
        (grainState.State, grainState.RecordExists) = ((T)(object)stored.State, stored.RecordExists);
    });

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        FolderJobState stored = StateOf(grainId);
        stored.State = (JobState)(object)grainState.State!;
        await stored.WriteStateAsync();
        grainState.RecordExists = true;
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await StateOf(grainId).ClearStateAsync();
        grainState.RecordExists = false;
    }

    private FolderJobState StateOf(GrainId coordinator) => new(new JobFolder(store, coordinator.Key.ToString()));
}
