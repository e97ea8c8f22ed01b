using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Pipelines;
using Espalier.Silo.Http;

namespace Espalier.Silo.Dashboard;

/// <summary>What the pages must know of their silo, none of which changes while it runs.</summary>
/// <param name="IsEmbedded">Whether it runs one command's jobs, and so starts none for a page.</param>
internal sealed record DashboardSetup(bool IsEmbedded)
{
    /// <summary>The name of its cluster, unless it stands alone.</summary>
    public string? Cluster { get; init; }

    /// <summary>The local folder that it serves in place of blobs, if any.</summary>
    public string? Folder { get; init; }

    public ModelView[] Models { get; init; } = [];

    public int UploadMegabytes { get; init; }

    public IReadOnlyList<string> Formats { get; } = CorpusFormats.Names;

    public IReadOnlyList<string> OutputFormats { get; } = [.. OutputEncoding.Names];

    public IReadOnlyList<string> Presets { get; } = [.. Training.Presets.All.Select(preset => preset.Name)];

    public IReadOnlyList<string> Parsers { get; } = [.. ParserRegistry.All.Select(kind => kind.Name)];
}

/// <summary>A model that the silo serves. Its file's name is for the command line that a form shows.</summary>
internal sealed record ModelView(
    string Id, string File, bool HasTokeniser, bool HasTagger, bool HasParser, bool HasConfidence)
{
    public static ModelView Of(ServedModel served) => new(
        served.Id,
        served.FileName,
        served.Model.HasTokeniser,
        served.Model.HasTagger,
        served.Model.HasParser,
        served.Model.HasConfidence);
}
