using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Espalier.Grains.Coordination;

/// <summary>
/// What brings a dead coordinator back on a cluster: a mark in the store, by which <see cref="JobRecoveryService"/>
/// does so at once, and a reminder in case the mark is lost. Orleans keeps each reminder through a silo of its own
/// choice, which may be a sick one, so a job never waits for its reminder to be set.
/// </summary>
internal sealed class JobReminder(IGrainBase coordinator, IServiceProvider services, JobFolder folder)
{
    private const string Name = "revive";

    private Task<IGrainReminder?> _registration = Task.FromResult<IGrainReminder?>(null);

    private TimeSpan Period => services.GetRequiredService<IOptions<ReminderOptions>>().Value.MinimumReminderPeriod;

    /// <summary>Only the silos of a cluster have a reminder service.</summary>
    public static bool IsAvailable(IServiceProvider services) => services.GetService<IReminderTable>() is not null;

    public async Task Set()
    {
        await Blocking.Run(() => folder.Store.Write(folder.RunningMark, ReadOnlyMemory<byte>.Empty));
        _registration = _registration.IsCompleted ? Register() : _registration;
    }

    /// <summary>
    /// Returns whether the reminder is gone. Its ETag makes this fail if a later coordinator has set it again. The
    /// mark must then stay too, and whoever is woken by it repeats the clean-up.
    /// </summary>
    public async Task<bool> TryUnregister()
    {
        try
        {
            if (await _registration is { } reminder)
            {
                await coordinator.UnregisterReminder(reminder);
                return true;
            }
        }
        catch (Exception)
        {
            // The job has ended, and must not be held up by this.
        }

        return false;
    }

    public Task DeleteMark() => Blocking.Run(() => folder.Store.Delete(folder.RunningMark));

    private async Task<IGrainReminder?> Register()
    {
        try
        {
            return await coordinator.RegisterOrUpdateReminder(Name, Period, Period);
        }
        catch (Exception)
        {
            return null;
        }
    }
}
