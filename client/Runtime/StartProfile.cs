using System.Runtime;

namespace Espalier.Client.Runtime;

/// <summary>
/// Has the runtime note which methods a command calls, and compile them on another core when it next starts (multicore
/// JIT). A profile holds only references to code. It is a cache: without one, a command merely starts later.
/// </summary>
internal static class StartProfile
{
    public const string Variable = "ESPALIER_CACHE";

    /// <summary>A command that runs this long writes its profile then, so that its end need not wait for it.</summary>
    private const int StartMilliseconds = 1000;

    private static readonly Lock Gate = new();
    private static string? _name;
    private static string? _kept;
    private static Timer? _started;

    /// <summary>The runtime reads and writes one file in place, so each process gives it a copy of its own.</summary>
    private static string Own => $"{_kept}.{Environment.ProcessId}";

    /// <summary>Replays the profile of that name and records the next. A recording of another is dropped.</summary>
    public static void Begin(string name)
    {
        using Lock.Scope held = Gate.EnterScope();
        if (_name == name)
        {
            return;
        }

        _name = name;
        End(keep: false);
        if (Environment.ProcessorCount == 1 || Folder() is not { } folder)
        {
            return;
        }

        try
        {
            Directory.CreateDirectory(folder);
            _kept = Path.Join(folder, name);
            if (File.Exists(_kept))
            {
                File.WriteAllBytes(Own, File.ReadAllBytes(_kept));
            }

            ProfileOptimization.SetProfileRoot(folder);
            ProfileOptimization.StartProfile(Path.GetFileName(Own));
            File.Delete(Own);
            _started = new Timer(_ => End(keep: true), null, StartMilliseconds, Timeout.Infinite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            End(keep: false);
        }
    }

    /// <summary>Stops recording. A command that failed at its start has no profile worth keeping.</summary>
    public static void End(bool keep)
    {
        using Lock.Scope held = Gate.EnterScope();
        _started?.Dispose();
        if (_kept is null)
        {
            return;
        }

        try
        {
            ProfileOptimization.StartProfile(null);
            if (keep && File.Exists(Own))
            {
                File.Move(Own, _kept, overwrite: true);
            }

            File.Delete(Own);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The earlier profile stays.
        }

        _kept = null;
    }

    private static string? Folder()
    {
        string? cache = Environment.GetEnvironmentVariable(Variable) switch
        {
            "off" => null,
            { Length: > 0 } chosen => chosen,
            _ when Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is ['/', ..] xdg => Path.Join(xdg, "espalier"),
            _ when OperatingSystem.IsWindows() => Under("LOCALAPPDATA", "espalier-cache"),
            _ => Under("HOME", ".cache/espalier"),
        };
        return cache is null ? null : Path.GetFullPath(Path.Join(cache, "start"));

        static string? Under(string variable, string name) =>
            Environment.GetEnvironmentVariable(variable) is { Length: > 0 } parent ? Path.Join(parent, name) : null;
    }
}
