using System.CommandLine;
using Espalier.Client.Runtime;

namespace Espalier.Client.Commands;

/// <summary>A command that only holds subcommands, such as <c>jobs</c>.</summary>
internal sealed class CommandGroup : Subcommand
{
    public CommandGroup(string name, string description, params Subcommand[] subcommands)
        : base(name, description) => Array.ForEach<Command>(subcommands, Add);

    public override IReadOnlyList<string> Examples => [.. Subcommands.Cast<Subcommand>().Select(c => c.Examples[0])];

    public override Task Run(ParseResult line, CancellationToken cancellation) =>
        throw new UsageException($"{Name} needs a subcommand");
}
