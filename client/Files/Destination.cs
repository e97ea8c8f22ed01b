using System.CommandLine;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Grains.Map;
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

    /// <summary>Whether <see cref="Location"/> is a folder for part files. It then ends in a slash.</summary>
    public bool IsFolder { get; private init; }

    /// <summary>What <c>--to</c> says, for an output that was opened by <see cref="OpenForJob"/>.</summary>
    private string? To { get; set; }

    /// <summary>How a map job is to write the output: as <c>--to</c> or else its name says.</summary>
    public OutputEncoding Encoding(IReadOnlyList<string>? keptFields = null) =>
        To is null ? OutputEncoding.OfPath(Location, keptFields) : OutputEncoding.Parse(To, keptFields);

    /// <summary>For a command with <see cref="MapOptions.AddFolderOptions"/>, whose output may be a folder.</summary>
    public static Destination OpenForJob(
        ParseResult line, string? path, IReadOnlyList<string> inputs, CancellationToken cancellation)
    {
        if (path is not null && Path.EndsInDirectorySeparator(path))
        {
            CheckOutputFolder(path, inputs);
            return new(path, Stream.Null) { IsFolder = true, To = line.To() };
        }

        string named = OutputEncoding.OfPath(path).Name;
        bool isFile = path is not (null or "-" or "/dev/stdout");
        string? fault = line.PartMegabytes() is not null ? "--part-size needs a folder as the output, such as parts/"
            : isFile && line.To() is { } to && to != named
                ? $"--to {to} does not fit the name {path}; end it in .{to}, or in / for a folder of parts"
            : !isFile && !OutputEncoding.Parse(line.To() ?? named).IsPlain && !Console.IsOutputRedirected
                ? $"--to {line.To()} is not text; name an --output, or redirect it"
            : null;
        if (fault is not null)
        {
            throw new UsageException(fault);
        }

        if (isFile && Directory.Exists(path))
        {
            throw new EspalierException($"{path}: this is a folder; name a file to write, or {path}/ for part files");
        }

        Destination destination = Open(path, inputs, cancellation);
        destination.To = line.To() ?? named;
        return destination;
    }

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

        // Resolving links takes several calls to the system, so only inputs of the same length are resolved.
        if (isBlob
            ? inputs.Contains(path)
            : InputPaths.Store.Stat(path) is { } old && inputs.Select(FileOf)
                .Where(input => !InputPaths.IsListed(input) || InputPaths.Pinned(input).Length == old.Length)
                .Where(File.Exists).Select(RealPath).Contains(RealPath(path)))
        {
            throw new UsageException($"{path} is both an input and the output; name another file to write");
        }
    }

    private static void CheckOutputFolder(string path, IReadOnlyList<string> inputs)
    {
        // An input there might be replaced by a part of the same name.
        string? folder = Path.GetDirectoryName(InputPaths.Absolute(path));
        if (inputs.FirstOrDefault(input => CorpusFormats.OfExtension(input) is not null
            && Path.GetDirectoryName(InputPaths.Absolute(input)) == folder) is { } inside)
        {
            throw new UsageException($"{inside} is an input, and lies in the output folder; name another folder");
        }

        if (!BlobLocation.IsBlob(path))
        {
            CheckFolder(path + PartFolder.ManifestName);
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
