using System.Collections.Concurrent;
using System.Diagnostics;

namespace Espalier.Bench.Measuring;

/// <summary>An <c>espalier silo</c> on free loopback ports, from when it is ready until disposal.</summary>
internal sealed class SiloProcess : IDisposable
{
    private readonly Process _process;

    public SiloProcess(FileInfo espalier, string[] options, params (string Name, string Value)[] environment)
        : this(["silo", .. options, "--port", "0", "--gateway-port", "0", "--http-port", "0"], espalier, environment)
    {
    }

    private SiloProcess(string[] arguments, FileInfo espalier, (string Name, string Value)[] environment)
    {
        Console.Error.WriteLine(string.Join(' ', [espalier.Name, .. arguments]));
        var start = new ProcessStartInfo(espalier.FullName, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) => Log.Enqueue(line.Data ?? "");
        _process.BeginErrorReadLine();
        if (_process.StandardOutput.ReadLine() is not { } ready)
        {
            _process.WaitForExit();
            throw new EspalierException($"the silo did not start\n{string.Join('\n', Log).TrimEnd()}");
        }

        Http = new Uri(ready.Split(' ')[^1]);
    }

    public Uri Http { get; }

    public int Id => _process.Id;

    /// <summary>The lines of its log so far.</summary>
    public ConcurrentQueue<string> Log { get; } = new();

    /// <summary>The silo of <c>espalier dashboard</c>, whose jobs read the files of a folder.</summary>
    public static SiloProcess OnFolder(FileInfo espalier, string folder, params string[] options) =>
        new(["dashboard", folder, .. options, "--port", "0"], espalier, []);

    /// <summary>User and system time so far.</summary>
    public double CpuSeconds()
    {
        _process.Refresh();
        return _process.TotalProcessorTime.TotalSeconds;
    }

    /// <summary>The resident set at this moment.</summary>
    public double Megabytes()
    {
        _process.Refresh();
        return _process.WorkingSet64 / (1024.0 * 1024);
    }

    /// <summary>The kernel's high-water mark of the resident set, not a sample.</summary>
    public double PeakMegabytes()
    {
        _process.Refresh();
        return _process.PeakWorkingSet64 / (1024.0 * 1024);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
