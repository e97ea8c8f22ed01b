using Espalier.Client.Runtime;
using Espalier.Grains.Storage;

namespace Espalier.Client.Files;

/// <summary>Where a command writes: a file that appears whole, or a stream. It is checked before any work.</summary>
internal sealed class Destination : IDisposable
{
    private Destination(string? location, Stream stream) => (Location, Stream) = (location, stream);

    /// <summary>The file to write through the store, or null if the output goes to <see cref="Stream"/>.</summary>
    public string? Location { get; }

    public Stream Stream { get; }

    public bool IsStandardOutput { get; private init; }

    /// <summary>No path, or <c>-</c>, is standard output.</summary>
    public static Destination Open(string? path, IEnumerable<string> inputs, CancellationToken cancellation)
    {
        if (path is null or "-" or "/dev/stdout")
        {
            return new(null, new InterruptibleStream(StandardStreams.OpenOutput(), cancellation))
            {
                IsStandardOutput = true,
            };
        }

        Check(path, inputs);
        if (BlobLocation.IsBlob(path))
        {
            // A missing container or a wrong key shows now. Only a write could show the right to write.
            InputPaths.Store.Stat(path);
            return new(path, Stream.Null);
        }

        if (File.Exists(path))
        {
            // A rename would replace a pipe or a device, such as /dev/null, instead of writing to it.
            var stream = InterruptibleStream.Open(path, FileAccess.Write, cancellation);
            if (!stream.IsFile || Path.GetDirectoryName(FolderStore.Resolve(path)) == "/dev")
            {
                return new(null, stream);
            }

            stream.Dispose();
        }

        CheckFolder(path);
        return new(path, Stream.Null);
    }

    /// <summary>For an output that the command reads back, and that therefore has a <see cref="Location"/>.</summary>
    public static Destination OpenFile(string path, IEnumerable<string> inputs, CancellationToken cancellation)
    {
        Destination destination = Open(path, inputs, cancellation);
        if (destination.Location is null)
        {
            destination.Dispose();
            throw new EspalierException($"{path}: this is not a regular file");
        }

        return destination;
    }

    /// <summary>For a job that only counts.</summary>
    public static Destination None() => new(null, Stream.Null);

    /// <summary>Writes the whole output from this process.</summary>
    public void Write(Action<Stream> write)
    {
        if (Location is null)
        {
            write(Stream);
        }
        else
        {
            InputPaths.Store.Write(Location, write);
        }
    }

    public void Dispose() => Stream.Dispose();

    private static void Check(string path, IEnumerable<string> inputs)
    {
        bool isBlob = BlobLocation.IsBlob(path);
        if ((isBlob ? BlobLocation.Parse(path).Name == "" : Directory.Exists(path))
            || Path.EndsInDirectorySeparator(path))
        {
            throw new EspalierException($"{path}: this is a folder; name a file to write");
        }

        if (isBlob
            ? inputs.Contains(path)
            : File.Exists(path) && inputs.Select(FileOf).Where(File.Exists).Select(RealPath).Contains(RealPath(path)))
        {
            throw new UsageException($"{path} is both an input and the output; name another file to write");
        }
    }

    /// <summary>Standard input may be redirected from a file, to which the system then links.</summary>
    private static string FileOf(string input) =>
        input == InputPaths.StandardInput && File.Exists("/dev/stdin") && FolderStore.Resolve("/dev/stdin") is var file
        && !file.StartsWith("/dev/", StringComparison.Ordinal) ? file : input;

    /// <summary>The path with the symbolic links among its folders resolved too.</summary>
    private static string RealPath(string path)
    {
        string resolved = FolderStore.Resolve(path);
        return Path.GetDirectoryName(resolved) is { } folder
            ? Path.Join(RealPath(folder), Path.GetFileName(resolved))
            : resolved;
    }

    /// <summary>Missing folders are made with the output, so the nearest that exists must allow it.</summary>
    private static void CheckFolder(string path)
    {
        string folder = Path.GetDirectoryName(FolderStore.Resolve(path))!;
        while (!Path.Exists(folder) && Path.GetDirectoryName(folder) is { } parent)
        {
            folder = parent;
        }

        try
        {
            File.Create(Path.Join(folder, $".espalier-{Guid.NewGuid():N}.tmp"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new EspalierException($"{path}: cannot write in {folder}", error);
        }
    }
}
