using System.Collections.Concurrent;
using System.Diagnostics;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>
/// A train job with no cluster, for the library, tests and benchmarks. It runs the same tasks as a coordinator does,
/// but keeps the inputs and the working files in memory.
/// </summary>
internal static class LocalTrainer
{
    /// <summary>Returns the bytes of the model file.</summary>
    public static byte[] Train(
        TrainingOptions options,
        IEnumerable<string> files,
        string? dev = null,
        Action<EpochReport>? onEpoch = null,
        byte[]? from = null,
        Action<TrainingTask, TrainingResult, TimeSpan>? onTask = null,
        int threads = 1)
    {
        (TrainingSetup setup, MemoryStore store) = Load(options, files, dev);
        if (from is not null)
        {
            setup = setup with { Options = options.Continuing(Model.Load(from, "model"), "model"), From = "model" };
            store.Inputs.Add(from);
        }

        return Run(setup, store, onEpoch, onTask, threads);
    }

    public static (TrainingSetup Setup, MemoryStore Store) Load(
        TrainingOptions options, IEnumerable<string> files, string? dev)
    {
        var store = new MemoryStore();
        TrainingInput[] training = [.. files.Select(file => store.Load(file, isDev: false))];
        TrainingInput[] inputs = dev is null ? training : [.. training, store.Load(dev, isDev: true)];
        return (new TrainingSetup(options, inputs), store);
    }

    /// <summary>Trains on inputs that are already in a store.</summary>
    public static byte[] Run(
        TrainingSetup setup,
        MemoryStore store,
        Action<EpochReport>? onEpoch = null,
        Action<TrainingTask, TrainingResult, TimeSpan>? onTask = null,
        int threads = 1,
        CancellationToken cancellation = default)
    {
        var worker = new TrainingWorker(setup, store);
        var state = new TrainingState();
        while (state.Step != TrainingStep.Done)
        {
            int reported = state.Epochs.Length;
            state = state.Advance(RunAll(state.Tasks(setup), RunTask, threads));
            Array.ForEach(state.Obsolete, store.Delete);
            Array.ForEach(state.Epochs[reported..], report => onEpoch?.Invoke(report));
        }

        return store.Read(TrainingSetup.ModelName);

        TrainingResult RunTask(TrainingTask task)
        {
            long start = Stopwatch.GetTimestamp();
            TrainingResult result = worker.Run(task, null, cancellation);
            onTask?.Invoke(task, result, Stopwatch.GetElapsedTime(start));
            return result;
        }
    }

    /// <summary>Of several tasks that fail, the earliest gives the exception, as it does in a job.</summary>
    private static TrainingResult[] RunAll(
        IReadOnlyList<TrainingTask> tasks, Func<TrainingTask, TrainingResult> run, int threads)
    {
        Task<TrainingResult>[] all = [.. tasks.Select(task => new Task<TrainingResult>(() => run(task)))];
        Parallel.ForEach(all, new() { MaxDegreeOfParallelism = threads }, task => task.RunSynchronously());
        return [.. all.Select(task => task.GetAwaiter().GetResult())];
    }

    internal sealed class MemoryStore : ITrainingStore
    {
        private readonly ConcurrentDictionary<string, byte[]> _files = [];

        public List<byte[]> Inputs { get; } = [];

        public TrainingInput Load(string path, bool isDev)
        {
            using var input = InputStream.Open(File.OpenRead(path), path);
            using var plain = new MemoryStream();
            input.CopyTo(plain);
            Inputs.Add(plain.ToArray());
            return new TrainingInput(
                path, plain.Length, CorpusFormats.Detect(input.Head, path), isDev, PlusColumns.HeaderIn(input.Head));
        }

        public Stream OpenInput(int input, long offset, long expected) =>
            new MemoryStream(Inputs[input]) { Position = offset };

        public byte[] Read(string name) => _files[name];

        public void Read(string name, long offset, Span<byte> buffer) =>
            _files[name].AsSpan((int)offset, buffer.Length).CopyTo(buffer);

        public void Write(string name, ReadOnlyMemory<byte> bytes) => _files[name] = bytes.ToArray();

        public void Delete(string prefix)
        {
            foreach (string name in _files.Keys.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)))
            {
                _files.TryRemove(name, out _);
            }
        }
    }
}
