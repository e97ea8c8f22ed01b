using System.Net;
using System.Net.NetworkInformation;
using Orleans.Configuration;

namespace Espalier.Silo.Hosting;

/// <summary>A silo's three ports, reserved before anything slow starts, and the address that it gives out.</summary>
internal sealed class SiloEndpoints : IDisposable
{
    private readonly List<ReservedPort> _ports = [];

    /// <exception cref="EspalierException">A port is taken, or there is no address to advertise.</exception>
    public SiloEndpoints(SiloSettings settings)
    {
        Advertised = settings.Advertise ?? ReachableAddress(settings.Listen);
        try
        {
            Silo = Take(settings.Port, SiloSettings.UsualPort, "--port");
            Gateway = Take(settings.GatewayPort, SiloSettings.UsualGatewayPort, "--gateway-port");
            Http = Take(
                settings.HttpPort, SiloSettings.UsualHttpPort, settings.Files is null ? "--http-port" : "--port");
        }
        catch (EspalierException)
        {
            Dispose();
            throw;
        }

        IPEndPoint Take(int? asked, int usual, string option)
        {
            _ports.Add(ReservedPort.Take(settings.Listen, asked, usual, option));
            return new IPEndPoint(settings.Listen, _ports[^1].Number);
        }
    }

    public IPAddress Advertised { get; }

    public IPEndPoint Silo { get; }

    public IPEndPoint Gateway { get; }

    public IPEndPoint Http { get; }

    public IPEndPoint AsAdvertised(IPEndPoint endpoint) => new(Advertised, endpoint.Port);

    public void Configure(EndpointOptions options)
    {
        (options.AdvertisedIPAddress, options.SiloPort, options.GatewayPort) = (Advertised, Silo.Port, Gateway.Port);
        (options.SiloListeningEndpoint, options.GatewayListeningEndpoint) = (Silo, Gateway);
    }

    public void Dispose() => _ports.ForEach(port => port.Dispose());

    /// <summary>Nobody can dial a wildcard, so it stands for the first interface that leaves the machine.</summary>
    private static IPAddress ReachableAddress(IPAddress listen) =>
        !listen.Equals(IPAddress.Any) && !listen.Equals(IPAddress.IPv6Any)
            ? listen
            : NetworkInterface.GetAllNetworkInterfaces()
                .Where(card => card.OperationalStatus != OperationalStatus.Down)
                .SelectMany(card => card.GetIPProperties().UnicastAddresses, (_, unicast) => unicast.Address)
                .FirstOrDefault(address => address.AddressFamily == listen.AddressFamily
                    && !IPAddress.IsLoopback(address) && !address.IsIPv6LinkLocal)
                ?? throw new EspalierException("this machine has only loopback addresses; name one with --advertise");
}
