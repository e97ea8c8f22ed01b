using Espalier.Silo.Security;

namespace Espalier.Silo.Embedded;

/// <summary>
/// The folder under an embedded silo's store. One that is claimed by a key outlives an interruption; its lock, a file
/// beside it, ends with the process however that ends.
/// </summary>
internal sealed class WorkingFolder : IDisposable
{
    public const string Variable = "ESPALIER_STATE";

    private const string Prefix = "espalier-job-";
    private const string KeyName = "key";

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(7);

    private readonly FileStream? _lock;
    private readonly CancellationToken _interruption;

    private WorkingFolder(string root, FileStream? held = null, CancellationToken interruption = default) =>
        (Root, _lock, _interruption) = (root, held, interruption);

    public string Root { get; }

    /// <summary>Null for a temporary folder.</summary>
    public JobKey? Key { get; private init; }

    /// <summary>The key's folder, with what an earlier run left in it; failing that, a temporary one.</summary>
    public static WorkingFolder Claim(JobKey? key, Action<string> tell, CancellationToken interruption)
    {
        if (key is null)
        {
            return Temporary();
        }

        FileStream? held = null;
        try
        {
            DirectoryInfo state = PrivateFiles.CreateFolder(StateFolder());
            Expire(state);
            string root = Path.Join(state.FullName, Prefix + key.Name);
            if ((held = TryLock(root)) is null)
            {
                tell("the same command is already running; this run works apart from it and cannot be resumed");
                return Temporary();
            }

            Prepare(root, key, tell);
            return new WorkingFolder(root, held, interruption) { Key = key };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            held?.Dispose();
            tell($"this run cannot be resumed; set {Variable} to a folder for checkpoints: {error.Message}");
            return Temporary();
        }
    }

    public void Dispose()
    {
        using (_lock)
        {
            if (!_interruption.IsCancellationRequested)
            {
                Delete(Root);
            }
        }
    }

    public static WorkingFolder Temporary() => new(Directory.CreateTempSubdirectory("espalier-").FullName);

    private static string StateFolder()
    {
        const Environment.SpecialFolderOption Unchecked = Environment.SpecialFolderOption.DoNotVerify;
        return Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } chosen ? chosen
            : Environment.GetEnvironmentVariable("XDG_STATE_HOME") is ['/', ..] state ? Path.Join(state, "espalier")
            : OperatingSystem.IsLinux() ? Under(Environment.SpecialFolder.UserProfile, ".local/state/espalier")
            : Under(Environment.SpecialFolder.LocalApplicationData, "espalier");

        static string Under(Environment.SpecialFolder folder, string name) =>
            Environment.GetFolderPath(folder, Unchecked) is { Length: > 0 } parent
                ? Path.Join(parent, name)
                : throw new IOException("the user has no home folder");
    }

    private static void Prepare(string root, JobKey key, Action<string> tell)
    {
        string path = Path.Join(root, KeyName);
        string? earlier = File.Exists(path) ? File.ReadAllText(path) : null;
        if (earlier == key.Content)
        {
            return;
        }

        if (earlier is not null)
        {
            tell("starting afresh: an input or the program has changed since this command was interrupted");
        }

        Delete(root);
        PrivateFiles.CreateFolder(root);
        File.WriteAllText(path, key.Content);
    }

    /// <summary>With these options, .NET makes sure that the file it has locked was not deleted meanwhile.</summary>
    private static FileStream? TryLock(string root)
    {
        const int WouldBlockOnLinux = 11, WouldBlockOnMac = 35, SharingViolation = unchecked((int)0x80070020);
        try
        {
            return PrivateFiles.Open(root + ".lock", FileMode.OpenOrCreate, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (error.HResult is WouldBlockOnLinux or WouldBlockOnMac or SharingViolation)
        {
            return null;
        }
    }

    private static void Expire(DirectoryInfo state)
    {
        DateTime limit = DateTime.UtcNow - Lifetime;
        foreach (DirectoryInfo folder in state.GetDirectories(Prefix + "*").Where(IsOld))
        {
            try
            {
                using FileStream? held = TryLock(folder.FullName);
                if (held is not null && folder.EnumerateDirectories("*", SearchOption.AllDirectories).All(IsOld))
                {
                    Delete(folder.FullName);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It is another user's, or another process was quicker. Neither concerns this job.
            }
        }

        bool IsOld(DirectoryInfo folder) => folder.LastWriteTimeUtc < limit;
    }

    /// <summary>The key goes first, so that a folder which is half deleted is never taken for a checkpoint.</summary>
    private static void Delete(string root)
    {
        if (Directory.Exists(root))
        {
            File.Delete(Path.Join(root, KeyName));
            Directory.Delete(root, recursive: true);
        }
    }
}
