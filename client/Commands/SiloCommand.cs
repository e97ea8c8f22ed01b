using System.CommandLine;
using System.Net;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Grains.Storage;
using Espalier.Pipelines;
using Espalier.Silo.Hosting;
using Espalier.Silo.Http;
using static System.FormattableString;

namespace Espalier.Client.Commands;

internal sealed class SiloCommand : Subcommand
{
    private readonly Option<int?> _port = Port("--port", "other silos", SiloSettings.UsualPort);
    private readonly Option<int?> _gatewayPort = Port("--gateway-port", "clients", SiloSettings.UsualGatewayPort);
    private readonly Option<int?> _httpPort = Port("--http-port", "HTTP", SiloSettings.UsualHttpPort);

    private readonly Option<IPAddress> _listen =
        Address("--listen", "The address to listen on; 0.0.0.0 is all of them. [default: 127.0.0.1]");

    private readonly Option<IPAddress> _advertise = Address(
        "--advertise", "The address at which others reach this silo. [default: that of --listen, or the machine's]");

    private readonly Option<string[]> _containers = new("--allow-container")
    {
        Description = "A container in which jobs may read and write. Repeatable. [default: all of the account]",
        HelpName = "NAME",
    };

    private readonly Option<string> _folder = CommonOptions.Path(
        "--folder", "Where a silo without --cluster keeps its files. [default: a temporary folder]");

    private readonly Option<string[]> _models = new("--model")
    {
        Description = "A model to serve at /process, under its file's name. Repeatable; the first is the default.",
        HelpName = "FILE",
    };

    private readonly Option<int?> _drainSeconds = CommonOptions.Count(
        "--drain-seconds",
        "How long a stopping silo lets its tasks finish. Leaving takes up to 10 seconds more. "
            + Invariant($"[default: {SiloSettings.UsualDrainSeconds}]"),
        0,
        (int)TimeSpan.SecondsPerDay);

    private readonly HttpLimitOptions _limits = new();

    public SiloCommand()
        : base("silo", "Run one member of a cluster, until Ctrl+C or SIGTERM. Without --cluster it stands alone.")
    {
        _folder.HelpName = "DIR";
        this.AddClusterOption("The cluster to join. Silos with the same name and storage account form one.");
        Array.ForEach<Option>([_port, _gatewayPort, _httpPort, _listen, _advertise, _containers, _folder], Add);
        Add(_models);
        Add(_drainSeconds);
        _limits.AddTo(this);
        this.AddThreadsOption();
        this.AddSiloSecurityOptions();
    }

    public override IReadOnlyList<string> Examples { get; } =
    [
        "espalier silo --model en.model --http-port 8001",
        "espalier silo --cluster lab",
        "espalier silo --cluster lab --listen 0.0.0.0 --tls secrets --token-file secrets/token",
        "espalier silo --cluster lab --threads 4 --allow-container corpora --allow-container results",
    ];

    public override async Task Run(ParseResult line, CancellationToken cancellation)
    {
        await using var silo = new SiloHost(Read(line, cancellation), Console.Error);
        await silo.Start(cancellation);
        Console.WriteLine($"ready: {silo}");
        await silo.RunUntil(cancellation);
    }

    public static ServedModel Load(string path, CancellationToken cancellation)
    {
        using Stream stream = InputPaths.Open(InputPaths.Model(path), cancellation);
        return new ServedModel(path, ModelFile.ReadBytes(stream, path));
    }

    private static Option<int?> Port(string name, string peers, int usual) => CommonOptions.Count(
        name,
        Invariant($"The port for {peers}; 0 is any. [default: the first free one from {usual}]"),
        0,
        IPEndPoint.MaxPort);

    private static Option<IPAddress> Address(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "ADDRESS",
        CustomParser = result =>
        {
            // IPAddress would read a lone number, such as a port, as an address.
            string text = result.Tokens[0].Value == "localhost" ? "127.0.0.1" : result.Tokens[0].Value;
            if (!IPAddress.TryParse(text, out IPAddress? address) || text.AsSpan().IndexOfAny('.', ':') < 0)
            {
                result.AddError($"{name} takes an IP address, not '{text}'");
            }

            return address;
        },
    };

    /// <summary>Asked for long after the start, when it is a job that fails and not the command line.</summary>
    private static StorageAccount Account()
    {
        try
        {
            return StorageOption.Account();
        }
        catch (UsageException error)
        {
            throw new EspalierException($"on the silo, {error.Message}", error);
        }
    }

    private SiloSettings Read(ParseResult line, CancellationToken cancellation)
    {
        string[] containers = [.. (line.GetValue(_containers) ?? []).SelectMany(names => names.Split(','))];
        if (Array.Find(containers, name => !BlobLocation.IsContainerName(name)) is { } wrong)
        {
            throw new UsageException($"--allow-container takes a container's name, such as corpora, not '{wrong}'");
        }

        if (line.HasCluster() && line.GetValue(_folder) is not null)
        {
            throw new UsageException("--folder is for a silo that stands alone; a cluster keeps its files in blobs");
        }

        IPAddress listen = line.GetValue(_listen) ?? IPAddress.Loopback;
        return new SiloSettings
        {
            Security = line.SiloSecurity(listen, servesHttp: true),
            Cluster = line.HasCluster() ? line.Cluster() : null,
            Folder = line.GetValue(_folder),
            Account = Account,
            Listen = listen,
            Advertise = line.GetValue(_advertise),
            Port = line.GetValue(_port),
            GatewayPort = line.GetValue(_gatewayPort),
            HttpPort = line.GetValue(_httpPort),
            Threads = line.Threads(),
            DrainTime = TimeSpan.FromSeconds(line.GetValue(_drainSeconds) ?? SiloSettings.UsualDrainSeconds),
            Containers = containers,
            Limits = _limits.Read(line),
            Models = new([.. (line.GetValue(_models) ?? []).Select(path => Load(path, cancellation))]),
        };
    }
}
