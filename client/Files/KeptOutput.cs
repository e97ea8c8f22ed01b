using Espalier.Formats.Output;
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

    public bool Exists(CancellationToken cancellation) =>
        (Find(Location, cancellation) ?? Find(PartsLocation + PartFolder.ManifestName, cancellation)) is not null;

    /// <summary>The output is fetched as it was written, so a later client must name a destination that fits.</summary>
    /// <exception cref="EspalierException">The job keeps no output, or one of another kind.</exception>
    public void CheckFits(JobRecord job, Destination destination)
    {
        string written = job.To ?? OutputEncoding.Plain.Name;
        string? fault = job.Output == PartsLocation
            ? destination.IsFolder ? null : "writes part files; name a folder, with a slash at its end"
            : job.Output is null ? "writes no output; its counts are shown without --output"
            : job.Output != Location ? $"keeps no output to fetch: it writes {job.Output}"
            : destination.IsFolder ? "writes one file, not a folder"
            : job.Kind != "train" && destination.Location is not null && destination.Encoding().Name != written
                ? $"writes {written}; name a file that ends in .{written}"
            : null;
        if (fault is not null)
        {
            throw new EspalierException($"job {folder.Id} {fault}");
        }
    }

    /// <summary>Deletes the output from storage, but only once the destination has all of it.</summary>
    public void MoveTo(Destination destination, CancellationToken cancellation)
    {
        StoredFile file = Find(destination.IsFolder ? PartsLocation + PartFolder.ManifestName : Location, cancellation)
            ?? throw new EspalierException($"the output of job {folder.Id} has already been fetched");
        if (destination.IsFolder)
        {
            new PartFolder(InputPaths.Store, destination.Location!).TakeOver(folder.Store, PartsLocation, cancellation);
        }
        else
        {
            destination.Write(stream => Copy(file, stream, cancellation));
        }

        Retry.StoreCall(() => folder.Store.Delete(folder.Prefix), cancellation);
    }

    private StoredFile? Find(string location, CancellationToken cancellation) =>
        Retry.StoreCall(() => folder.Store.Stat(location), cancellation);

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
