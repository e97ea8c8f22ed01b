using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;

namespace Espalier.Client.Files;

/// <summary>
/// The output of a job on a cluster, where that is not a blob of the user's. It waits in the job's folder, in one
/// piece, so that another client can still have all of it if the first one dies.
/// </summary>
internal sealed class KeptOutput(JobFolder folder)
{
    public string Location => folder.Prefix + "output";

    /// <summary>Where the part files wait that are meant for a local folder.</summary>
    public string PartsLocation => folder.Prefix + "parts/";

    public bool Exists(CancellationToken cancellation) => Find(cancellation) is not null;

    /// <summary>Deletes the output from storage, but only once the destination has all of it.</summary>
    public void MoveTo(Destination destination, CancellationToken cancellation)
    {
        if (destination.IsFolder)
        {
            new PartFolder(InputPaths.Store, destination.Location!).TakeOver(folder.Store, PartsLocation, cancellation);
            Retry.StoreCall(() => folder.Store.Delete(folder.Prefix), cancellation);
            return;
        }

        StoredFile file = Find(cancellation)
            ?? throw new EspalierException($"the output of job {folder.Id} has already been fetched");
        destination.Write(stream => Copy(file, stream, cancellation));
        Retry.StoreCall(() => folder.Store.Delete(folder.Prefix), cancellation);
    }

    private StoredFile? Find(CancellationToken cancellation) =>
        Retry.StoreCall(() => folder.Store.Stat(Location), cancellation);

    /// <summary>By ranges, so that an outage repeats one request and no byte reaches a pipe twice.</summary>
    private void Copy(StoredFile file, Stream stream, CancellationToken cancellation)
    {
        byte[] buffer = new byte[Math.Min(file.Length, 4 << 20)];
        for (long offset = 0; offset < file.Length; offset += buffer.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(buffer.Length, file.Length - offset);
            Retry.StoreCall(() => folder.Store.Read(Location, offset, buffer.AsSpan(0, count)), cancellation);
            stream.Write(buffer, 0, count);
        }
    }
}
