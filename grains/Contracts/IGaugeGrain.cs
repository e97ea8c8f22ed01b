namespace Espalier.Grains.Contracts;

/// <summary>Tells how busy the silo is that its key names: see <see cref="SiloPlacement"/>.</summary>
[Alias("Gauge")]
internal interface IGaugeGrain : IGrainWithStringKey
{
    [Alias("Read"), ResponseTimeout("00:00:02")]
    Task<SiloLoad> Read();
}

/// <summary>A silo's load, averaged over about the last second.</summary>
/// <param name="IsDraining">Whether it is about to leave.</param>
/// <param name="Threads">Its worker threads.</param>
/// <param name="Tasks">The tasks that it has in hand, with or without a thread.</param>
/// <param name="Cores">The cores that its process has kept busy.</param>
/// <param name="MemoryBytes">Its process's working set.</param>
/// <param name="WordsPerSecond">The words that its tasks have gone through.</param>
/// <param name="Condition">What it thinks of its own health.</param>
[GenerateSerializer, Immutable, Alias("SiloLoad")]
internal sealed record SiloLoad(
    bool IsDraining,
    int Threads,
    int Tasks,
    double Cores,
    long MemoryBytes,
    double WordsPerSecond,
    SiloCondition Condition = SiloCondition.Healthy);
