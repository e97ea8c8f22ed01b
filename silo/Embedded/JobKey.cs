using System.IO.Hashing;
using System.Reflection;
using System.Text;
using Espalier.Grains.Storage;

namespace Espalier.Silo.Embedded;

/// <summary>All that the result of a command depends on.</summary>
/// <param name="Command">Where and how the program was called, with the output's name.</param>
/// <param name="Files">What it reads, in order.</param>
internal sealed record JobKey(string[] Command, StoredFile[] Files)
{
    /// <summary>Those of the files that the job pins for itself, so that they may have changed by then.</summary>
    public StoredFile[] PinnedLater { get; init; } = [];

    /// <summary>Names the working folder.</summary>
    public string Name => Hash([.. Command, .. Files.Select(file => file.Location)]);

    /// <summary>Changes with a file or with the program, either of which makes that folder worthless.</summary>
    public string Content => Hash([.. Build, .. Files.Select(file => $"{file.Length} {file.Version}")]);

    /// <summary>Builds are deterministic, so a module keeps its id until its code changes.</summary>
    private static IEnumerable<string> Build =>
        new[] { typeof(EspalierException).Module, typeof(IStore).Module, typeof(JobKey).Module }
            .Append(Assembly.GetEntryAssembly()?.ManifestModule)
            .Select(module => $"{module?.ModuleVersionId}");

    /// <summary>Not a cryptographic hash, whose library would add to the start-up of every job.</summary>
    private static string Hash(string[] parts) =>
        Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(string.Join('\0', parts))));
}
