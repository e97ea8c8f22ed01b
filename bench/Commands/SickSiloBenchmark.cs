using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Espalier.Bench.Measuring;

namespace Espalier.Bench.Commands;

/// <summary>
/// One job on a healthy silo alone, and then beside a second silo that falls sick in three ways. It is the worst case:
/// the second silo has the job's coordinator and its first tasks when it falls sick, half a second into the job. Times
/// are the client's whole process. It needs Linux, for its signals and its second loopback address.
/// </summary>
internal sealed class SickSiloBenchmark : Benchmark
{
    private const int Interrupt = 2;
    private const int Continue = 18;
    private const int Stop = 19;

    private readonly Argument<FileInfo> _espalier;
    private readonly Argument<FileInfo> _model;
    private readonly Argument<FileInfo> _corpus;
    private readonly Option<int> _seconds;
    private readonly Option<int> _period;

    private readonly Argument<string> _storage =
        new("STORAGE") { Description = "The connection string of Azurite, such as UseDevelopmentStorage=true." };

    public SickSiloBenchmark()
        : base("sick", "Parsing beside a silo that storage refuses, that is cut off from it, or is paused.", runs: 1)
    {
        _espalier = EspalierArgument();
        _model = FileArgument("MODEL", "A model from espalier train.");
        _corpus = FileArgument("CORPUS", "Sentences to parse, which are repeated to fill --seconds.");
        Add(_storage);
        _seconds = CountOption("--seconds", "About how long the job takes on the healthy silo alone.", 60);
        _period = CountOption("--period", "The milliseconds from one SIGSTOP to the next.", 2000);
    }

    protected override void Measure(ParseResult line, int runs, string scratch, ResultTable table)
    {
        FileInfo espalier = line.GetRequiredValue(_espalier);
        using var relay = new StorageRelay(line.GetRequiredValue(_storage));
        for (int run = 0; run < runs; run++)
        {
            using var cluster = new BlobCluster(espalier, line.GetRequiredValue(_storage), scratch);
            SiloProcess healthy = cluster.AddSilo();
            long words = UploadInput(line, cluster);
            table.Title = $"Parsing {words:N0} words from a blob, on one-thread silos";
            double alone = ProcessRunner.Run(espalier, cluster.Parse("input", "output")).Cost.WallSeconds;
            string digest = cluster.TakeDigest("output");
            table.Add("the healthy silo alone", "wall s", alone);

            SiloProcess sick = cluster.AddSilo(relay.ConnectionString);
            Time("and one that is refused", ended => Disturb(relay, RelayMode.Refuse, ended));
            Time("and one that is cut off", ended => Disturb(relay, RelayMode.Swallow, ended));
            Time("and one that is paused", ended => Pause(sick, line.GetValue(_period), ended));

            void Time(string row, Action<Task> sicken)
            {
                AwaitReady(sick);
                (Process client, Stopwatch clock) = StartCoordinatedOn(sick, healthy, espalier, cluster);
                using (client)
                {
                    Task<double> seconds = client.WaitForExitAsync().ContinueWith(
                        _ => clock.Elapsed.TotalSeconds, TaskScheduler.Default);
                    Thread.Sleep(500);
                    sicken(seconds);
                    if (client.ExitCode != 0 || cluster.TakeDigest("output") != digest)
                    {
                        throw new EspalierException($"{row}: no or wrong output\n{client.StandardError.ReadToEnd()}");
                    }

                    Console.Error.WriteLine($"{row}: {seconds.Result:F1} s, against {alone:F1} s");
                    table.Add(row, "wall s", seconds.Result);
                    table.Add(row, "x alone", seconds.Result / alone);
                }
            }
        }
    }

    private static void Disturb(StorageRelay relay, RelayMode mode, Task ended)
    {
        relay.Mode = mode;
        ended.Wait();
        relay.Mode = RelayMode.Pass;
    }

    private static void Pause(SiloProcess silo, int period, Task ended)
    {
        while (!ended.IsCompleted)
        {
            _ = Signal(silo.Id, Stop);
            ended.Wait(period * 9 / 10);
            _ = Signal(silo.Id, Continue);
            ended.Wait(period / 10);
        }
    }

    private static void AwaitReady(SiloProcess silo)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(200))
        {
            if (http.Send(new(HttpMethod.Get, new Uri(silo.Http, "/healthz"))).IsSuccessStatusCode)
            {
                return;
            }

            if (clock.Elapsed.TotalMinutes > 1)
            {
                throw new EspalierException("the second silo has not recovered");
            }
        }
    }

    /// <summary>A coordinator goes to either silo by chance, so a job on the wrong one is started anew.</summary>
    private static (Process, Stopwatch) StartCoordinatedOn(
        SiloProcess wanted, SiloProcess other, FileInfo espalier, BlobCluster cluster)
    {
        static bool Coordinates(SiloProcess silo) =>
            silo.Log.Any(line => line.Contains("is coordinated here", StringComparison.Ordinal));

        while (true)
        {
            Array.ForEach([wanted, other], silo => silo.Log.Clear());
            var clock = Stopwatch.StartNew();
            string[] parse = cluster.Parse("input", "output");
            Process client =
                Process.Start(new ProcessStartInfo(espalier.FullName, parse) { RedirectStandardError = true })!;
            while (!Coordinates(wanted) && !Coordinates(other) && !client.HasExited)
            {
                Thread.Sleep(20);
            }

            if (!Coordinates(other))
            {
                return (client, clock);
            }

            _ = Signal(client.Id, Interrupt);
            client.WaitForExit();
            client.Dispose();
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    /// <summary>A small job warms the silo up. How much longer a larger one takes gives its speed.</summary>
    private long UploadInput(ParseResult line, BlobCluster cluster)
    {
        FileInfo corpus = line.GetRequiredValue(_corpus);
        cluster.Upload("model", line.GetRequiredValue(_model));
        (long Words, double Seconds)[] trials = [Try("warm-up", 20_000), Try("small", 20_000), Try("trial", 200_000)];
        double speed = (trials[2].Words - trials[1].Words) / Math.Max(0.5, trials[2].Seconds - trials[1].Seconds);
        return cluster.Upload("input", corpus, (long)(speed * line.GetValue(_seconds)));

        (long, double) Try(string name, int words) => (
            cluster.Upload(name, corpus, words),
            ProcessRunner.Run(line.GetRequiredValue(_espalier), cluster.Parse(name, "output")).Cost.WallSeconds);
    }
}
