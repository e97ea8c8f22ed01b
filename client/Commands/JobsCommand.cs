using System.CommandLine;
using Espalier.Client.Runtime;

namespace Espalier.Client.Commands;

internal sealed class JobsCommand : Subcommand
{
    public JobsCommand()
        : base("jobs", "List, follow, cancel, resume and delete the jobs of a cluster, from any client.")
    {
        Array.ForEach<Command>(
            [new ListJobsCommand(), new ShowJobCommand(), new CancelJobCommand(), new ResumeJobCommand(),
                new DeleteJobCommand()],
            Add);
    }

    public override IReadOnlyList<string> Examples => [.. Subcommands.Cast<Subcommand>().Select(c => c.Examples[0])];

    public override Task Run(ParseResult line, CancellationToken cancellation) =>
        throw new UsageException("jobs needs a subcommand");
}
