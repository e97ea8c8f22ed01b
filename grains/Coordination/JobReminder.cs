using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Espalier.Grains.Coordination;

/// <summary>
/// Restarts a dead coordinator on a cluster. A mark in the store lets <see cref="JobRecoveryService"/> do so at once,
/// and an Orleans reminder does so within a minute whatever else goes wrong.
/// </summary>
internal sealed class JobReminder(Grain coordinator, IServiceProvider services, JobFolder folder)
{
    private const string Name = "revive";

    private IGrainReminder? _reminder;

    private TimeSpan Period => services.GetRequiredService<IOptions<ReminderOptions>>().Value.MinimumReminderPeriod;

    /// <summary>Only the silos of a cluster have a reminder service.</summary>
    public static bool IsAvailable(IServiceProvider services) => services.GetService<IReminderTable>() is not null;

    public async Task Set()
    {
        await Blocking.Run(() => folder.Store.Write(folder.RunningMark, ReadOnlyMemory<byte>.Empty));
        _reminder = await coordinator.RegisterOrUpdateReminder(Name, Period, Period);
    }

    /// <summary>The reminder's ETag makes this fail if a later coordinator has set the reminder again.</summary>
    public async Task Clear()
    {
        await coordinator.UnregisterReminder(_reminder!);
        await Blocking.Run(() => folder.Store.Delete(folder.RunningMark));
    }
}
