using System.CommandLine;
using System.Text.RegularExpressions;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Silo.Security;

namespace Espalier.Client.Commands;

internal sealed partial class CertificatesCommand : Subcommand
{
    private const int DefaultDays = 365;

    private readonly Argument<string> _folder =
        CommonOptions.Checked(new Argument<string>("DIR") { Description = "The folder to write to." });

    private readonly Option<int?> _days =
        CommonOptions.Count("--days", $"How long the certificates are valid. [default: {DefaultDays}]", 1, 3650);

    private readonly Option<string[]> _hosts = new("--host")
    {
        Description = "A name or address under which HTTPS clients will reach a silo, besides localhost. Repeatable.",
        HelpName = "NAME",
    };

    private readonly Option<string> _namespace = new("--namespace")
    {
        Description = "The Kubernetes namespace, whose names for the silos' Service are added. [default: default]",
        HelpName = "NAME",
    };

    public CertificatesCommand()
        : base("certificates", "Make a cluster's authority, its silo and client certificates, and an HTTP token.")
    {
        Add(_folder);
        Array.ForEach<Option>([_hosts, _namespace, _days], Add);
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier certificates secrets",
        "espalier certificates secrets --host parser.example.org --days 90",
        "espalier certificates secrets --namespace parsing",
    ];

    public override Task Run(ParseResult line, CancellationToken cancellation)
    {
        (string folder, string[] hosts) = (line.GetRequiredValue(_folder), line.GetValue(_hosts) ?? []);
        if (Array.Find(hosts, host => Uri.CheckHostName(host) == UriHostNameType.Unknown) is { } wrong)
        {
            throw new UsageException($"--host takes a host name or an address, not '{wrong}'");
        }

        string space = line.GetValue(_namespace) ?? "default";
        if (!DnsLabel().IsMatch(space))
        {
            throw new UsageException($"--namespace takes up to 63 small letters, digits and hyphens, not '{space}'");
        }

        string service = $"{CertificateFolder.SiloName}.{space}";
        DateTimeOffset expiry = DateTimeOffset.UtcNow.AddDays(line.GetValue(_days) ?? DefaultDays);
        CertificateFolder.Create(folder, [.. hosts, service, $"{service}.svc", $"{service}.svc.cluster.local"], expiry);
        Console.WriteLine(FormattableString.Invariant($"""
            Wrote to {folder}, valid until {expiry:yyyy-MM-dd}:
              for each silo:    ca.crt silo.crt silo.key token
              for each client:  ca.crt client.crt client.key
              to keep apart:    ca.key
            """));
        return Task.CompletedTask;
    }

    [GeneratedRegex(@"^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\z")]
    private static partial Regex DnsLabel();
}
