using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Clients;

/// <summary>A client's calls to one coordinator. They ride out dead silos and gateways.</summary>
internal sealed class JobHandle(ICoordinatorGrain coordinator, string id)
{
    /// <summary>Returns once the job needs its client no more.</summary>
    public async Task Start(CancellationToken cancellation)
    {
        // A coordinator that was deactivated before it could store the start has answered all the same.
        do
        {
            await Retry.GrainCall(coordinator.Start, cancellation);
        }
        while ((await Status(null, cancellation)).Phase == JobPhase.New);
    }

    public Task<JobStatus> Status(JobStatus? seen, CancellationToken cancellation) =>
        Retry.GrainCall(() => coordinator.Status(seen?.Revision ?? -1), cancellation);

    public async Task<JobStatus> Follow(Action<JobStatus> observe, CancellationToken cancellation)
    {
        JobStatus? status = null;
        while (status is not { HasEnded: true })
        {
            status = await Status(status, cancellation);
            observe(status.Phase != JobPhase.New
                ? status
                : throw new EspalierException($"job {id} was never started, or has been deleted"));
        }

        return status;
    }

    /// <summary>Asks until the job has stopped, because a coordinator that dies meanwhile forgets.</summary>
    public async Task Cancel(CancellationToken cancellation)
    {
        JobStatus? status = null;
        do
        {
            await Retry.GrainCall(coordinator.Cancel, cancellation);
            status = await Status(status, cancellation);
        }
        while (status.Phase == JobPhase.Running);
    }
}
