using Espalier.Client.Files;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Client.Sessions;

/// <summary>Pins a map job's inputs. It opens only those that the silos cannot, and copies them as they are.</summary>
/// <param name="folder">The job's folder.</param>
/// <param name="reaches">Whether the silos see the same file under a path.</param>
/// <param name="cancellation">Stops a copy.</param>
internal sealed class InputPinner(JobFolder folder, Func<string, bool> reaches, CancellationToken cancellation)
{
    private int _copies;

    /// <summary>The inputs as the user has them. A pipe is copied at once, since nothing else is known of it.</summary>
    public CorpusFile[] Pin(IEnumerable<string> paths) => [.. paths.Select(path =>
    {
        cancellation.ThrowIfCancellationRequested();
        string name = InputPaths.NameOf(path);
        if ((BlobLocation.IsBlob(path) ? InputPaths.Pinned(path) : InputPaths.Stored(path)) is { } file)
        {
            return new CorpusFile(name, file, null);
        }

        using Stream stream = InputPaths.Open(path, cancellation);

        // A file of the system's may have content although its length is 0. Any other is now known to be empty.
        bool isSpecial = path == InputPaths.StandardInput || path.Split('/') is ["", "dev" or "proc", ..];
        if (!isSpecial && stream is InterruptibleStream { IsFile: true })
        {
            return new CorpusFile(name, InputPaths.Store.Pin(path), null);
        }

        // No later run can know that a pipe has the same content, so each has a new version.
        StoredFile copy = Copy(stream);
        return new CorpusFile(name, copy, null) { Origin = new(name, copy.Length, folder.Id) };
    })];

    /// <summary>Uploads the files that the silos cannot reach, side by side.</summary>
    public CorpusFile[] Upload(CorpusFile[] inputs)
    {
        return inputs.All(IsInReach) ? inputs : SideBySide.Select(inputs, input =>
        {
            if (IsInReach(input))
            {
                return input;
            }

            using Stream stream = new InterruptibleStream(InputPaths.Store.Open(input.File), cancellation);
            StoredFile copy = Copy(stream);
            InputPaths.Store.CheckUnchanged(input.File);
            return input with { File = copy };
        });

        bool IsInReach(CorpusFile input) => input.File.Length == 0 || reaches(input.File.Location);
    }

    private StoredFile Copy(Stream stream)
    {
        string location = Invariant($"{folder.Work}inputs/copy-{Interlocked.Increment(ref _copies)}");
        folder.Store.Write(location, stream.CopyTo);
        return folder.Store.Pin(location);
    }
}
