using System.CommandLine;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Silo.Embedded;
using Espalier.Silo.Telemetry;

namespace Espalier.Client.Sessions;

/// <summary>Runs jobs on a silo in this process, which reads and writes the user's files where they are.</summary>
internal sealed class EmbeddedSession(ParseResult line, JobKey? key, CancellationToken cancellation)
    : Session(line, cancellation)
{
    private readonly EmbeddedSilo _silo = new(
        line.Threads(),
        WorkingFolder.Claim(key, Console.Error.WriteLine, cancellation),
        new SiloLog(Console.Error, Secrets.Redact),
        StorageOption.Account,
        CommandTelemetry.Start());

    private IAsyncDisposable? _dashboard;

    public override string Scratch => Store.Root;

    protected override IStore Store => _silo.Store;

    public static async Task<Session> Start(ParseResult line, JobKey? key, CancellationToken cancellation)
    {
        var session = new EmbeddedSession(line, key, cancellation);
        try
        {
            session._dashboard = line.ShowsDashboard() ? await DashboardOption.Open(session._silo, cancellation) : null;
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    public override async ValueTask DisposeAsync()
    {
        await (_dashboard?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _silo.DisposeAsync();
    }

    protected override JobFolder OpenJob() => _silo.OpenJob(Console.Error.WriteLine);

    /// <summary>The silo deletes its folder, unless that holds the checkpoint of an interrupted command.</summary>
    protected override void Discard(JobFolder folder)
    {
    }

    protected override bool Reaches(string path) => true;

    protected override async Task<MapReport?> Run(
        JobFolder folder, MapJob job, Destination output, Action<JobStatus> observe) =>
        await _silo.Jobs.Map(folder, job, output.Stream, observe, Cancellation);

    protected override async Task<TrainingStatus?> Run(
        JobFolder folder, TrainJob job, Destination model, Action<JobStatus> observe) =>
        await _silo.Jobs.Train(folder, job, model.Stream, observe, Cancellation);
}
