using System.Collections.Concurrent;
using System.Text.Json;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Orleans.Storage;

namespace Espalier.Tests;

/// <summary>Job state with ETags, in memory that outlives any silo.</summary>
internal sealed class StateTable
{
    private readonly Dictionary<string, (string Json, string ETag)> _rows = [];

    public int Conflicts { get; private set; }

    public JobState this[string job] => Row(job).State;

    /// <summary>Writes as another activation would.</summary>
    public void Change(string job, Action<JobState> change)
    {
        lock (_rows)
        {
            (JobState state, string? tag) = Row(job);
            change(state);
            Write(job, Serialise(state), tag);
        }
    }

    /// <summary>A silo's provider. The watcher sees a job's state at <c>state/ID</c>.</summary>
    public IGrainStorage Provider(Action<Access, string> watch) => new Storage(this, watch);

    private static string Serialise(JobState state) => JsonSerializer.Serialize(state, JobJson.Default.JobState);

    private (JobState State, string? ETag) Row(string job)
    {
        lock (_rows)
        {
            return _rows.TryGetValue(job, out var row)
                ? (JsonSerializer.Deserialize(row.Json, JobJson.Default.JobState)!, row.ETag)
                : (new JobState(), null);
        }
    }

    private string Write(string job, string json, string? tag)
    {
        lock (_rows)
        {
            if (tag != Row(job).ETag)
            {
                Conflicts++;
                throw new InconsistentStateException("The ETag does not match.");
            }

            _rows[job] = (json, Guid.NewGuid().ToString());
            return _rows[job].ETag;
        }
    }

    private sealed class Storage(StateTable table, Action<Access, string> watch) : IGrainStorage
    {
        public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            await Watch(Access.Read, grainId);
            (JobState state, grainState.ETag) = table.Row(grainId.Key.ToString());
            grainState.State = (T)(object)state;
        }

        public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            // As on a network, what is written is the state as it was when the request was made.
            (string json, string? expected) = (Serialise((JobState)(object)grainState.State!), grainState.ETag);
            await Watch(Access.Write, grainId);
            string tag = table.Write(grainId.Key.ToString(), json, expected);
            await Watch(Access.Written, grainId);
            grainState.ETag = tag;
        }

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            grainState.State = Activator.CreateInstance<T>();
            return WriteStateAsync(stateName, grainId, grainState);
        }

        /// <summary>A watcher may block, which must not stop the grain.</summary>
        private Task Watch(Access access, GrainId grain) => Blocking.Run(() => watch(access, $"state/{grain.Key}"));
    }
}

/// <summary>Reminders that outlive any silo, as those of Orleans's own in-memory table do not.</summary>
internal sealed class ReminderTable : IReminderTable
{
    private readonly ConcurrentDictionary<GrainId, ReminderEntry> _rows = new();

    public bool IsEmpty => _rows.IsEmpty;

    public void Clear() => _rows.Clear();

    public Task StartAsync(CancellationToken cancellationToken = default) => Task.CompletedTask;

    public Task<ReminderTableData> ReadRows(GrainId grainId) => Rows(id => id == grainId);

    public Task<ReminderTableData> ReadRows(uint begin, uint end) =>
        Rows(id => begin == end || unchecked(id.GetUniformHashCode() - begin - 1 < end - begin));

    public Task<ReminderEntry?> ReadRow(GrainId grainId, string reminderName) =>
        Task.FromResult(_rows.GetValueOrDefault(grainId));

    public Task<string?> UpsertRow(ReminderEntry entry)
    {
        entry.ETag = Guid.NewGuid().ToString();
        _rows[entry.GrainId] = entry;
        return Task.FromResult<string?>(entry.ETag);
    }

    public Task<bool> RemoveRow(GrainId grainId, string reminderName, string eTag) =>
        Task.FromResult(_rows.GetValueOrDefault(grainId)?.ETag == eTag && _rows.TryRemove(grainId, out _));

    public Task TestOnlyClearTable() => throw new NotSupportedException();

    private Task<ReminderTableData> Rows(Func<GrainId, bool> which) =>
        Task.FromResult(new ReminderTableData(_rows.Values.Where(row => which(row.GrainId))));
}
