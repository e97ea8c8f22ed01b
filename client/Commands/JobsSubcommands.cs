using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Grains.Clients;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Silo.Cluster;

namespace Espalier.Client.Commands;

/// <summary>A command about a cluster's jobs.</summary>
internal abstract class JobsSubcommand : Subcommand
{
    protected JobsSubcommand(string name, string description)
        : base(name, description)
    {
        this.AddClusterOption("The cluster.", required: true);
        Add(CommonOptions.Json);
        this.AddClientSecurityOptions();
    }

    protected static Argument<string> Id { get; } = CommonOptions.Checked(
        new Argument<string>("ID") { Description = "As --detach or 'jobs list' printed it." });

    protected static string Describe(JobSummary job, ParseResult line, bool outputWaits = false) =>
        line.GetValue(CommonOptions.Json) ? JobText.ToJson(job, outputWaits) : JobText.ToText(job, outputWaits);
}

internal sealed class ListJobsCommand() : JobsSubcommand("list", "List the jobs, the oldest first.")
{
    public override IReadOnlyList<string> Examples { get; } = ["espalier jobs list --cluster lab"];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        await using ClusterConnection cluster = await line.Connect(cancellation);
        IReadOnlyList<JobSummary> jobs = await cluster.Jobs.List(cancellation);
        Console.Out.Write(line.GetValue(CommonOptions.Json) ? JobText.ToJson(jobs) : JobText.ToTable(jobs));
    }
}

/// <summary>A command that can wait for a job's end and fetch its output.</summary>
internal abstract class FollowingCommand : JobsSubcommand
{
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Follow the job to its end, and exit with 1 unless it succeeded. Ctrl+C leaves it running.",
    };

    private readonly Option<string> _output = CommonOptions.Path(
        "--output", "Move the output that waits in storage to this file or DIR/, or - for standard output.", "-o");

    private readonly Option<string> _rejects = CommonOptions.Path(
        "--rejects", "Copy the rejects of a job that has ended to this file, or - for standard output.");

    protected FollowingCommand(string name, string description)
        : base(name, description)
    {
        Add(Id);
        Array.ForEach<Option>([_wait, _output, _rejects], Add);
        this.AddQuietOption();
    }

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        using Destination? output =
            line.GetValue(_output) is { } path ? Destination.OpenForJob(line, path, [], cancellation) : null;
        using Destination? rejects =
            line.GetValue(_rejects) is { } file ? Destination.Open(file, [], cancellation) : null;
        await using ClusterConnection cluster = await line.Connect(cancellation);
        JobSummary job = await Begin(cluster.Jobs, line.GetRequiredValue(Id), cancellation);
        var kept = new KeptOutput(new JobFolder(cluster.Store, job.Id));
        if (output is not null)
        {
            kept.CheckFits(job.Record, output);
        }

        if (line.GetValue(_wait))
        {
            job = await ProgressDisplay.Show(
                line.Quiet(), display => cluster.Jobs.Follow(job.Id, new EpochLog(display).Update, cancellation));
        }

        bool hasSucceeded = job.Status.Phase == JobPhase.Succeeded;
        if (hasSucceeded && output is not null)
        {
            kept.MoveTo(output, cancellation);
        }

        if (rejects is not null && !job.Status.HasEnded)
        {
            throw new EspalierException($"job {job.Id} is still finding its rejects; add --wait");
        }

        rejects?.Write(stream => RejectFile.Write(stream, JobFindings.Read(new JobFolder(cluster.Store, job.Id))));
        bool takesOutput = output is { IsStandardOutput: true } || rejects is { IsStandardOutput: true };
        TextWriter text = takesOutput ? Console.Error : Console.Out;
        text.Write(Describe(job, line, hasSucceeded && kept.Exists(cancellation)));
        if (!hasSucceeded && (line.GetValue(_wait) || output is not null))
        {
            throw new EspalierException(job.Status.HasEnded
                ? job.Status.Error ?? $"job {job.Id} was cancelled"
                : $"job {job.Id} has no output yet; add --wait");
        }
    }

    protected abstract Task<JobSummary> Begin(ClusterJobs jobs, string id, CancellationToken cancellation);
}

internal sealed class ShowJobCommand() : FollowingCommand("show", "Show a job, wait for it or fetch its output.")
{
    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier jobs show 3f9c1a7b20de --cluster lab --wait --output parsed.conllu",
        "espalier jobs show 3f9c1a7b20de --cluster lab --json",
    ];

    protected override Task<JobSummary> Begin(ClusterJobs jobs, string id, CancellationToken cancellation) =>
        jobs.Show(id, cancellation);
}

internal sealed class ResumeJobCommand()
    : FollowingCommand("resume", "Have a cancelled or failed job go on from its checkpoint.")
{
    public override IReadOnlyList<string> Examples { get; } = ["espalier jobs resume 3f9c1a7b20de --cluster lab"];

    protected override Task<JobSummary> Begin(ClusterJobs jobs, string id, CancellationToken cancellation) =>
        jobs.Resume(id, cancellation);
}

internal sealed class CancelJobCommand : JobsSubcommand
{
    public CancelJobCommand()
        : base("cancel", "Stop a job. It keeps its checkpoint until it is resumed or deleted.") => Add(Id);

    public override IReadOnlyList<string> Examples { get; } = ["espalier jobs cancel 3f9c1a7b20de --cluster lab"];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        await using ClusterConnection cluster = await line.Connect(cancellation);
        JobSummary job = await cluster.Jobs.Cancel(line.GetRequiredValue(Id), cancellation);
        if (job.Status.Phase is JobPhase.Succeeded or JobPhase.Failed)
        {
            throw new EspalierException($"job {job.Id} has already {JobText.StateOf(job)}");
        }

        Console.Out.Write(Describe(job, line));
    }
}

internal sealed class DeleteJobCommand : JobsSubcommand
{
    public DeleteJobCommand()
        : base("delete", "Forget a job that has ended, with its checkpoint and any output not yet fetched.") => Add(Id);

    public override IReadOnlyList<string> Examples { get; } = ["espalier jobs delete 3f9c1a7b20de --cluster lab"];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        await using ClusterConnection cluster = await line.Connect(cancellation);
        string id = line.GetRequiredValue(Id);
        await cluster.Jobs.Delete(id, cancellation);
        if (line.GetValue(CommonOptions.Json))
        {
            Console.Out.Write(JsonText.Of(json => json.WriteString("deleted", id)));
        }
    }
}
