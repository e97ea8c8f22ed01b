using Microsoft.Extensions.Hosting;

namespace Espalier.Silo;

/// <summary>Leaves signals to the command that owns the host.</summary>
internal sealed class OwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
