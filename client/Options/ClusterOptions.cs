using System.CommandLine;
using Espalier.Client.Runtime;
using Espalier.Silo.Cluster;

namespace Espalier.Client.Options;

/// <summary>The options that send a command to a cluster.</summary>
internal static class ClusterOptions
{
    private const string Name = "--cluster";

    private static readonly Option<bool> DetachOption = new("--detach")
    {
        Description = "With --cluster: print the job's id and leave it running. An output that is not a blob waits in "
            + "storage for 'espalier jobs show ID --wait --output FILE'.",
    };

    public static void AddClusterOption(this Command command, string description, bool required = false)
    {
        var option = new Option<string>(Name) { Description = description, HelpName = "NAME", Required = required };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var name }] && !ClusterAddress.IsName(name))
            {
                result.AddError($"{Name} takes up to 63 letters, digits, hyphens and underscores, not '{name}'");
            }
        });
        command.Add(option);
    }

    public static void AddRemoteOptions(this Command command)
    {
        command.AddClusterOption("Run on this cluster. Local inputs are uploaded, and results brought back.");
        command.Add(DetachOption);
        command.AddClientSecurityOptions();
        command.Validators.Add(result =>
        {
            if (result.GetResult(DetachOption) is { Implicit: false } && result.GetResult(Name) is null)
            {
                result.AddError("--detach needs --cluster: without one, the job ends with this process");
            }
        });
    }

    public static bool HasCluster(this ParseResult line) => line.GetValue<string>(Name) is not null;

    public static bool Detaches(this ParseResult line) => line.GetValue(DetachOption);

    /// <exception cref="UsageException">No storage account is named.</exception>
    public static ClusterAddress Cluster(this ParseResult line) =>
        new(line.GetRequiredValue<string>(Name), StorageOption.Account());

    public static Task<ClusterConnection> Connect(this ParseResult line, CancellationToken cancellation) =>
        ClusterConnection.Open(line.Cluster(), line.ClientSecurity(), cancellation);
}
