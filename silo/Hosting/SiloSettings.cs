using System.Net;
using Espalier.Grains.Storage;
using Espalier.Silo.Cluster;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Espalier.Silo.Security;

namespace Espalier.Silo.Hosting;

/// <summary>What an operator chooses for a silo. A port left null is the first free one from the usual on.</summary>
internal sealed record SiloSettings
{
    public const int UsualPort = 11111;
    public const int UsualGatewayPort = 30000;
    public const int UsualHttpPort = 8080;

    /// <summary>With the ten seconds that leaving may take, this fits Kubernetes's default grace period.</summary>
    public const int UsualDrainSeconds = 15;

    /// <summary>The cluster to join, or null to stand alone.</summary>
    public ClusterAddress? Cluster { get; init; }

    /// <summary>The store of a silo that stands alone, or null for a temporary one.</summary>
    public string? Folder { get; init; }

    /// <summary>Gives a silo that stands alone its account, should a job name a blob.</summary>
    public required Func<StorageAccount> Account { get; init; }

    public IPAddress Listen { get; init; } = IPAddress.Loopback;

    /// <summary>Where other silos and clients reach this one, if not at the address on which it listens.</summary>
    public IPAddress? Advertise { get; init; }

    public int? Port { get; init; }

    public int? GatewayPort { get; init; }

    public int? HttpPort { get; init; }

    public required int Threads { get; init; }

    /// <summary>How long a stopping silo lets the tasks that it has begun go on.</summary>
    public TimeSpan DrainTime { get; init; } = TimeSpan.FromSeconds(UsualDrainSeconds);

    /// <summary>The containers in which jobs may read and write. None means all of the account.</summary>
    public IReadOnlyList<string> Containers { get; init; } = [];

    /// <summary>For a silo that stands alone: a local folder in which jobs read and write, in place of blobs.</summary>
    public ServedFolder? Files { get; init; }

    public SecurityOptions Security { get; init; } = new();

    /// <summary>The models of <c>/process</c>.</summary>
    public ServedModels Models { get; init; } = new([]);

    public HttpLimits Limits { get; init; } = new();
}
