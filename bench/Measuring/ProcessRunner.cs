using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Espalier.Bench.Measuring;

/// <summary>
/// What a process took from start to exit: CPU time is user plus system, memory the peak resident set.
/// </summary>
internal readonly record struct ProcessCost(double WallSeconds, double CpuSeconds, double PeakMegabytes);

/// <summary>
/// Runs a program to its end under GNU time. That reports the kernel's own account of the process, which .NET cannot
/// read once the process has exited; sampling it earlier would miss a late peak.
/// </summary>
internal static class ProcessRunner
{
    /// <summary>The input is written before any output is read, so it must be small.</summary>
    /// <exception cref="EspalierException">The program failed. The message holds its standard error.</exception>
    public static (ProcessCost Cost, string Output) Run(
        FileInfo executable, string[] arguments, byte[]? input = null, params (string Name, string Value)[] environment)
    {
        string command = string.Join(' ', [executable.Name, .. arguments]);
        Console.Error.WriteLine(command);
        string account = Path.GetTempFileName();
        try
        {
            long start = Stopwatch.GetTimestamp();
            using Process process =
                Start(["--format=%U %S %M", $"--output={account}", executable.FullName, .. arguments], environment);
            Task<string> errors = process.StandardError.ReadToEndAsync();
            using (Stream pipe = process.StandardInput.BaseStream)
            {
                pipe.Write(input);
            }

            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            double wall = Stopwatch.GetElapsedTime(start).TotalSeconds;
            if (process.ExitCode != 0)
            {
                throw new EspalierException($"{command}: exit status {process.ExitCode}\n{errors.Result.TrimEnd()}");
            }

            double[] figures = [.. File.ReadAllText(account).Split(' ')
                .Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
            return (new ProcessCost(wall, figures[0] + figures[1], figures[2] / 1024), output);
        }
        finally
        {
            File.Delete(account);
        }
    }

    private static Process Start(string[] arguments, (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(OperatingSystem.IsMacOS() ? "gtime" : "time", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new EspalierException("GNU time is missing: install the package time (on macOS, gnu-time)", error);
        }
    }
}
