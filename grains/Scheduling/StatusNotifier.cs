namespace Espalier.Grains.Scheduling;

/// <summary>Lets a call for the status wait until there is something to tell.</summary>
internal sealed class StatusNotifier
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public long Revision { get; private set; }

    /// <summary>Completes at the next <see cref="Announce"/>.</summary>
    public Task Next => _next.Task;

    public void Announce()
    {
        Revision++;
        _next.SetResult();
        _next = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
