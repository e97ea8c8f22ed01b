using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Training;

namespace Espalier.Grains.Train;

/// <summary>A train job's pinned inputs, and its working files in the job's folder.</summary>
internal sealed class JobFiles(JobFolder folder, StoredFile[] inputs) : ITrainingStore
{
    private readonly IStore _store = folder.Store;

    public string Location(string name) => $"{folder.Work}training/{name}";

    /// <exception cref="EspalierException">An input has changed since the job began.</exception>
    public void CheckInputsUnchanged() => Array.ForEach(inputs, _store.CheckUnchanged);

    public Stream OpenInput(int input, long offset, long expected) => _store.Open(inputs[input], offset, expected);

    public byte[] Read(string name) => _store.ReadAll(Location(name));

    public void Read(string name, long offset, Span<byte> buffer) => _store.Read(Location(name), offset, buffer);

    public void Write(string name, ReadOnlyMemory<byte> bytes) => _store.Write(Location(name), bytes);
}
