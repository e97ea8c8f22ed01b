namespace Espalier.Grains.Storage;

/// <summary>The store rejects this process's credentials. Another silo, with other credentials, may succeed.</summary>
internal sealed class StoreRefusedException(string message) : IOException(message);
