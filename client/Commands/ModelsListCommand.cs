using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Options;
using Espalier.Models;

namespace Espalier.Client.Commands;

internal sealed class ModelsListCommand : Subcommand
{
    private readonly Argument<string> _name = CommonOptions.Checked(new Argument<string>("NAME")
    {
        Description = "Only this language or treebank.",
        Arity = ArgumentArity.ZeroOrOne,
    });

    private readonly Option<bool> _available = new("--available", "--all")
    {
        Description = "List the treebanks that 'models add' can get. Nothing is downloaded.",
    };

    public ModelsListCommand()
        : base("list", "List the models that have been added, or those that can be had.")
    {
        Add(_name);
        Array.ForEach<Option>([_available, CommonOptions.Json], Add);
    }

    public override IReadOnlyList<string> Examples { get; } =
        ["espalier models list", "espalier models list --available french"];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        (string? name, bool asJson) = (line.GetValue(_name), line.GetValue(CommonOptions.Json));
        Console.Out.Write(line.GetValue(_available) ? ListAvailable(name, asJson) : ListAdded(name, asJson));
        return Task.CompletedTask;
    }

    private static string ListAdded(string? name, bool asJson)
    {
        ModelFolder folder = ModelFolder.OfUser;
        string[] names = name is null ? folder.Names() : folder.Called(name);
        return asJson
            ? JsonText.Of(json => json.WriteObjects("models", names, one => ModelTables.WriteModel(json, folder, one)))
            : (names.Length > 0 ? ModelTables.Added(folder, names)
                : $"No model{(name is null ? "" : " of that name")} has been added.\n")
                + $"\nModels are kept in {TextTable.Printable(folder.Location)}.\n"
                + "'espalier models list --available' shows what 'espalier models add NAME' can get.\n";
    }

    private static string ListAvailable(string? name, bool asJson)
    {
        (CatalogueEntry Entry, bool IsDefault)[] treebanks =
        [
            .. from language in TreebankSource.OfUser.Available().GroupBy(entry => entry.LanguageCode)
               from entry in language
               where name is null || entry.IsCalled(name)
               select (entry, entry == language.First()),
        ];
        if (name is not null && treebanks.Length == 0 && !TreebankCatalogue.Called(name).Any())
        {
            throw TreebankCatalogue.UnknownName(name);
        }

        return asJson
            ? JsonText.Of(json => json.WriteObjects(
                "treebanks", treebanks, each => ModelTables.WriteTreebank(json, each.Entry, each.IsDefault)))
            : ModelTables.Available(treebanks, ModelFolder.OfUser.Names())
                + $"\nThese are from {TextTable.Printable(TreebankSource.OfUser.Description)}. The catalogue has the "
                + $"sizes and licences of release {TreebankCatalogue.DescribedRelease};\n"
                + "'models add' prints the licence that the treebank itself states.\n";
    }
}
