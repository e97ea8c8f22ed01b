using System.Diagnostics;

namespace Espalier.Tests;

/// <summary>Other people's programs that tests compare with or check files by, such as <c>duckdb</c>.</summary>
internal static class ExternalProgram
{
    /// <summary>The program on PATH, or where <c>.ci/run</c> installs it. Without it the test skips.</summary>
    public static string Find(string name)
    {
        string cache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME")
            ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        string[] folders = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [];
        string? path = folders.Append(Path.Join(cache, "espalier", "programs", "bin"))
            .Select(folder => Path.Join(folder, OperatingSystem.IsWindows() ? name + ".exe" : name))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"needs {name} on PATH; `bash .ci/run` installs it");
        return path!;
    }

    /// <summary>The standard output of a run that must succeed. Without the program the test skips.</summary>
    public static async Task<string> Run(string name, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(Find(name), arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        process.StandardInput.Close();
        string[] texts =
            await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{name} exited with {process.ExitCode}: {string.Concat(texts)}");
        return texts[0];
    }
}
