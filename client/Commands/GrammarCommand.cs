using System.CommandLine;
using Espalier.Client.Runtime;

namespace Espalier.Client.Commands;

internal sealed class GrammarCommand : Subcommand
{
    public GrammarCommand()
        : base("grammar", "Extract a lexicalised LCFRS from a treebank, binarise it and export it.")
    {
        Add(new ExtractCommand());
        Add(new BinarizeCommand());
    }

    public override IReadOnlyList<string> Examples => [.. Subcommands.Cast<Subcommand>().Select(c => c.Examples[0])];

    public override Task Run(ParseResult line, CancellationToken cancellation) =>
        throw new UsageException("grammar needs a subcommand");
}
