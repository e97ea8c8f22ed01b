using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Orleans.Core;

namespace Espalier.Silo;

/// <summary>
/// A coordinator's state as JSON in its job's folder. It has no ETag, so it is for a silo that stands alone. The file
/// is a few hundred bytes, and is read and written on the caller's turn, in which the state cannot change.
/// </summary>
internal sealed class FolderJobState(JobFolder folder) : IStorage<JobState>
{
    private readonly string _location = folder.Prefix + "job.state.json";

    public JobState State { get; set; } = new();

    public string? Etag => null;

    public bool RecordExists { get; private set; }

    public FolderJobState Read()
    {
        RecordExists = folder.Store.Stat(_location) is not null;
        State = RecordExists ? folder.Store.ReadJson(_location, JobJson.Default.JobState) : new();
        return this;
    }

    public Task ReadStateAsync() => Task.FromResult(Read());

    public Task WriteStateAsync()
    {
        folder.Store.WriteJson(_location, State, JobJson.Default.JobState);
        RecordExists = true;
        return Task.CompletedTask;
    }

    public Task ClearStateAsync()
    {
        folder.Store.Delete(_location);
        (State, RecordExists) = (new(), false);
        return Task.CompletedTask;
    }
}
