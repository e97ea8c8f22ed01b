namespace Espalier.Grains.Scheduling;

/// <summary>
/// The batches that this silo's coordinators left unfinished. When a silo dies, Orleans restarts the grains whose
/// directory entries it held, on living silos too. A coordinator that comes back here can then still show its retries.
/// </summary>
internal sealed class InterruptedBatches
{
    /// <summary>A coordinator may come back elsewhere instead, so only the latest are kept.</summary>
    private const int Capacity = 64;

    private readonly OrderedDictionary<string, Batch> _byJob = [];

    public void Keep(string job, Batch batch)
    {
        lock (_byJob)
        {
            _byJob[job] = batch;
            if (_byJob.Count > Capacity)
            {
                _byJob.RemoveAt(0);
            }
        }
    }

    public Batch? Take(string job)
    {
        lock (_byJob)
        {
            return _byJob.Remove(job, out Batch? batch) ? batch : null;
        }
    }
}
