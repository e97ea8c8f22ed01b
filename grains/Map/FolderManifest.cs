using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// The <c>_manifest.json</c> of an output folder, which docs/storage.md explains. Users' scripts read it, so fields may
/// be added but not changed.
/// </summary>
/// <param name="Command">The kind of job that writes the folder.</param>
/// <param name="Model">The model, if the job has one.</param>
/// <param name="Options">All else that the parts depend on. What is not set is left out.</param>
/// <param name="To">The parts' encoding.</param>
/// <param name="PartSize">The bytes of unpacked input after which a new part begins.</param>
internal sealed record FolderManifest(string Command, ModelStamp? Model, JsonObject Options, string To, long PartSize)
{
    public const int CurrentVersion = 1;
    public const int DefaultPartMegabytes = 32;

    /// <summary>A part of this much input has 16,384 blocks, well within what a blob may have.</summary>
    public const int MaxPartMegabytes = 8192;

    [JsonPropertyOrder(-1)]
    public int Version { get; init; } = CurrentVersion;

    public FolderCounts Counts => new(
        Inputs.Length,
        Inputs.Sum(input => input.Parts.Count),
        Inputs.Sum(input => input.Sentences),
        Inputs.Sum(input => input.Words),
        Inputs.Sum(input => input.Rejected));

    public FolderInput[] Inputs { get; set; } = [];

    /// <summary>Reads the operation's model, whose content identifies it wherever it lies.</summary>
    public static FolderManifest For(
        MapOperation operation, IStore store, string? to, int? partMegabytes, CorpusFormat? format, string? codePage)
    {
        if (!operation.WritesFolders())
        {
            throw new EspalierException("this job writes one file, not a folder of parts");
        }

        var options = (JsonObject)JsonSerializer.SerializeToNode(operation, OptionsJson.Default.MapOperation)!;
        Array.ForEach(["name", "model-name", "model-file", "keeps-examples"], name => options.Remove(name));
        foreach ((string name, string? value) in new[] { ("format", format?.Name), ("encoding", codePage) })
        {
            if (value is not null)
            {
                options[name] = value;
            }
        }

        ModelStamp? stamp = null;
        if (operation.UsedModel() is (var model, var file))
        {
            var hash = new XxHash128();
            using Stream stream = store.Open(file, 0, file.Length);
            hash.Append(stream);
            stamp = new(model, file.Length, Convert.ToHexStringLower(hash.GetCurrentHash()));
        }

        long partSize = (long)(partMegabytes ?? DefaultPartMegabytes) << 20;
        return new(operation.Command(), stamp, options, to ?? OutputEncoding.Plain.Name, partSize);
    }

    /// <summary>Whether both give the same parts for the same input.</summary>
    public bool HasSettingsOf(FolderManifest other) =>
        (Command, Model?.Xxh128, To, PartSize) == (other.Command, other.Model?.Xxh128, other.To, other.PartSize)
        && JsonNode.DeepEquals(Options, other.Options);
}

internal sealed record ModelStamp(string Name, long Length, string Xxh128);

internal sealed record FolderCounts(int Inputs, int Parts, long Sentences, long Words, long Rejected);

internal sealed record FolderPart(string Name, long Length);

/// <summary>An input whose parts are all written.</summary>
/// <param name="Location">Where it lay, as an absolute path or a blob's location.</param>
/// <param name="Length">Its length at the time.</param>
/// <param name="Version">Its modification time or ETag at the time.</param>
/// <param name="Stem">What the names of its parts begin with.</param>
internal sealed record FolderInput(string Location, long Length, string Version, string Stem)
{
    public long Sentences { get; set; }

    public long Words { get; set; }

    public long Rejected { get; set; }

    /// <summary>The file of its rejects, relative to the folder.</summary>
    public string? Rejects => Rejected > 0 ? PartFolder.RejectsName(Stem) : null;

    public List<FolderPart> Parts { get; set; } = [];

    public static FolderInput Of(CorpusFile input)
    {
        StoredFile origin = input.Origin ?? input.File;
        return new(origin.Location, origin.Length, origin.Version, input.Stem!);
    }

    /// <summary>The names of its parts and of its rejects.</summary>
    public IEnumerable<string> Files() => Parts.Select(part => part.Name).Concat(Rejects is null ? [] : [Rejects]);

    public void Add(ShardResult piece) =>
        (Sentences, Words, Rejected) = (Sentences + piece.Sentences, Words + piece.Words, Rejected + piece.Findings);
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.KebabCaseLower,
    WriteIndented = true,
    NewLine = "\n")]
[JsonSerializable(typeof(FolderManifest))]
internal sealed partial class ManifestJson : JsonSerializerContext;

/// <summary>
/// Leaves out what is not set, so that an option which a later version adds does not make parts stale.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.KebabCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UseStringEnumConverter = true,
    Converters = [typeof(CorpusFormatConverter)])]
[JsonSerializable(typeof(MapOperation))]
internal sealed partial class OptionsJson : JsonSerializerContext;
