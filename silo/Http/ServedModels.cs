using Espalier.Pipelines;

namespace Espalier.Silo.Http;

/// <summary>A model that a silo has loaded. Its id is its file's name, without the folder and the extension.</summary>
internal sealed class ServedModel(string path, byte[] bytes)
{
    public string Id { get; } = Path.GetFileNameWithoutExtension(path);

    public string FileName { get; } = Path.GetFileName(path);

    public Model Model { get; } = Model.Load(bytes, path);

    /// <summary>The file as it was loaded, for jobs, which may run on silos that do not have it.</summary>
    public byte[] Bytes => bytes;
}

/// <summary>A silo's models, of which the first is the default.</summary>
internal sealed class ServedModels
{
    /// <exception cref="EspalierException">Two models have one id.</exception>
    public ServedModels(ServedModel[] models) =>
        All = models.GroupBy(model => model.Id).FirstOrDefault(same => same.Count() > 1) is { } clash
            ? throw new EspalierException($"two models would be served as '{clash.Key}'; rename one of the files")
            : models;

    public IReadOnlyList<ServedModel> All { get; }

    /// <summary>The model with this id, or else the first whose id begins with it and a hyphen.</summary>
    /// <exception cref="EspalierException">There is none.</exception>
    public ServedModel Find(string? id) => All.FirstOrDefault(model => string.IsNullOrEmpty(id) || model.Id == id)
        ?? All.FirstOrDefault(model => model.Id.StartsWith(id + "-", StringComparison.Ordinal))
        ?? throw new EspalierException(All.Count == 0
            ? "This silo serves no model. Start it with --model FILE."
            : $"Requested model '{id}' does not exist.");
}
