namespace Espalier.Client.Runtime;

/// <summary>The command line is wrong, whatever the files hold.</summary>
internal sealed class UsageException(string message) : Exception(message);
