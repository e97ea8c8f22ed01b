using System.Diagnostics;
using Orleans.Messaging;

namespace Espalier.Silo.Cluster;

/// <summary>
/// Keeps a client to ten rows of the membership table a second. A client of a small cluster must soon learn of a new
/// gateway, as it may be the only one. A client of a large cluster always has others to turn to.
/// </summary>
internal sealed class CachedGatewayList(IGatewayListProvider table) : IGatewayListProvider
{
    private static readonly TimeSpan LifePerGateway = TimeSpan.FromMilliseconds(100);

    private volatile Reading? _last;

    public TimeSpan MaxStaleness => table.MaxStaleness;

    [Obsolete("Orleans no longer reads this.")]
    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => InitializeGatewayListProviderAsync(CancellationToken.None);

    public Task InitializeGatewayListProviderAsync(CancellationToken cancellationToken) =>
        table.InitializeGatewayListProviderAsync(cancellationToken);

    public Task<IList<Uri>> GetGateways() => GetGatewaysAsync(CancellationToken.None);

    public async Task<IList<Uri>> GetGatewaysAsync(CancellationToken cancellationToken)
    {
        if (_last is not { } last || Stopwatch.GetElapsedTime(last.Time) >= last.Gateways.Count * LifePerGateway)
        {
            _last = last = new Reading(await table.GetGatewaysAsync(cancellationToken), Stopwatch.GetTimestamp());
        }

        return last.Gateways;
    }

    private sealed record Reading(IList<Uri> Gateways, long Time);
}
