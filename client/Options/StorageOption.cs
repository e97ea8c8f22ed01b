using System.CommandLine;
using Espalier.Client.Runtime;
using Espalier.Grains.Storage;

namespace Espalier.Client.Options;

/// <summary>The storage account of this process. It is read only once something needs it.</summary>
internal static class StorageOption
{
    public const string Variable = "AZURE_STORAGE_CONNECTION_STRING";

    private static readonly Lazy<StorageAccount> Parsed = new(Parse);
    private static string? _given;

    /// <summary>An option of the root command, and thereby of all.</summary>
    public static Option<string> Option { get; } = new("--storage")
    {
        Description = "The account behind az:// locations and clusters: a connection string, a URL with a SAS, or an "
            + $"https URL to sign in to. [default: ${Variable}]",
        HelpName = "ACCOUNT",
        Recursive = true,
    };

    public static void Read(ParseResult line) => _given = line.GetValue(Option);

    /// <exception cref="UsageException">No account is named, or it is named wrongly.</exception>
    public static StorageAccount Account() => Parsed.Value;

    private static StorageAccount Parse()
    {
        string? text = _given ?? Environment.GetEnvironmentVariable(Variable);
        try
        {
            return string.IsNullOrWhiteSpace(text)
                ? throw new UsageException($"this needs a storage account; set {Variable} or give --storage")
                : StorageAccount.Parse(text);
        }
        catch (EspalierException error)
        {
            throw new UsageException($"{(_given is null ? Variable : Option.Name)}: {error.Message}");
        }
    }
}
