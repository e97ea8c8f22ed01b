using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Models;

namespace Espalier.Client.Commands;

internal sealed class ModelsRemoveCommand : Subcommand
{
    private readonly Argument<string> _name = CommonOptions.Checked(
        new Argument<string>("NAME") { Description = "A model's name, or its language if that has only one." });

    public ModelsRemoveCommand()
        : base("remove", "Delete a model that was added.") => Add(_name);

    public override IReadOnlyList<string> Examples { get; } = ["espalier models remove de"];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        (ModelFolder folder, string name) = (ModelFolder.OfUser, line.GetRequiredValue(_name));
        string model = folder.Called(name) switch
        {
            [string only] => only,
            [] => throw new EspalierException($"{name}: no such model has been added; see 'espalier models list'"),
            var all => throw new UsageException($"{name} has several models; name one: {string.Join(", ", all)}"),
        };
        folder.Remove(model);
        Console.Out.WriteLine($"Removed {TextTable.Printable(model)}.");
        return Task.CompletedTask;
    }
}
