using System.CommandLine;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Silo.Cluster;

namespace Espalier.Client.Sessions;

/// <summary>Runs jobs on a cluster, which sees only blobs: other inputs are uploaded, other outputs fetched.</summary>
internal sealed class ClusterSession(ClusterConnection cluster, ParseResult line, CancellationToken cancellation)
    : Session(line, cancellation)
{
    private readonly Lazy<DirectoryInfo> _scratch = new(() => Directory.CreateTempSubdirectory("espalier-"));

    public override string Scratch => _scratch.Value.FullName;

    protected override IStore Store => cluster.Store;

    public static async Task<Session> Connect(ParseResult line, CancellationToken cancellation)
    {
        CommandTelemetry.Start();
        return new ClusterSession(await line.Connect(cancellation), line, cancellation);
    }

    public override ValueTask DisposeAsync()
    {
        if (_scratch.IsValueCreated)
        {
            _scratch.Value.Delete(recursive: true);
        }

        return cluster.DisposeAsync();
    }

    protected override void CheckOutput(Destination output)
    {
        if (output.Location is { } blob && Reaches(blob) && ClusterAddress.IsWorkingFile(blob))
        {
            throw new EspalierException($"{blob}: that container is kept for the working files of jobs");
        }
    }

    protected override bool Reaches(string path) => BlobLocation.IsBlob(path);

    protected override async Task<MapReport?> Run(
        JobFolder folder, MapJob job, Destination output, Action<JobStatus> observe)
    {
        Destination? written = job.Operation.HasOutput() ? output : null;
        return await Submit(folder, location => job with { Output = location }, written, observe) is null
            ? null
            : Retry.StoreCall(folder.ReadRecord, Cancellation).Report;
    }

    protected override async Task<TrainingStatus?> Run(
        JobFolder folder, TrainJob job, Destination model, Action<JobStatus> observe) =>
        (await Submit(folder, location => job with { Output = location }, model, observe))?.Training;

    /// <summary>Gives the job's last status once its output is in place, or null if the client detaches.</summary>
    private async Task<JobStatus?> Submit(
        JobFolder folder, Func<string?, JobSpec> writingTo, Destination? output, Action<JobStatus> observe)
    {
        string? blob = output?.Location is { } location && Reaches(location) ? location : null;
        KeptOutput? kept = output is not null && blob is null ? new KeptOutput(folder) : null;
        JobSpec job = writingTo(blob ?? (output is { IsFolder: true } ? kept!.PartsLocation : kept?.Location));
        string name = Line.Cluster().Name;
        string follow = $"espalier jobs show {folder.Id} --cluster {name} --wait"
            + (kept is null ? "" : $" --output {output!.Location ?? "-"}");
        if (Line.Detaches())
        {
            await cluster.Jobs.Client.Submit(folder, job, Cancellation);
            Console.WriteLine(folder.Id);
            Note(kept is null ? null : $"The output will wait in storage. Fetch it with: {follow}");
            Note(job is MapJob { OnError: OnError.Skip, Rejects: null, Folder: null }
                ? $"To fetch the rejects: espalier jobs show {folder.Id} --cluster {name} --wait --rejects FILE"
                : null);
            return null;
        }

        Note($"job {folder.Id} on cluster {name}");
        try
        {
            JobStatus status = await cluster.Jobs.Client.Run(
                folder, job, observe, Cancellation, leavesRunning: () => Interrupt.IsTermination);
            kept?.MoveTo(output!, Cancellation);
            return status;
        }
        catch (OperationCanceledException) when (Interrupt.IsTermination)
        {
            Console.Error.WriteLine($"job {folder.Id} is left running. Follow it with: {follow}");
            throw;
        }
    }

    private void Note(string? text)
    {
        if (text is not null && !Line.Quiet())
        {
            Console.Error.WriteLine(text);
        }
    }
}
