using System.Text.Json;
using System.Text.Json.Serialization;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Inputs;

/// <summary>What one reading task is to cut: one window of a large file, or of a run of small ones.</summary>
/// <param name="FirstInput">The place of the first input among the job's inputs.</param>
/// <param name="Inputs">The inputs that are left of the run.</param>
/// <param name="Place">Where to go on in the first of them.</param>
internal sealed record ReadingRequest(int FirstInput, CorpusFile[] Inputs, StretchPlace Place)
{
    /// <summary>Instead of new shards, these are to be stored once more.</summary>
    public Shard[]? Again { get; init; }
}

/// <param name="Shards">The shards whose stretches are now stored.</param>
/// <param name="Rest">What is left to read. Several requests can be served side by side.</param>
internal sealed record ReadingResult(Shard[] Shards, ReadingRequest[] Rest)
{
    /// <summary>The input with its format, if it has turned out to be a plain file, which is read by range.</summary>
    public CorpusFile? PlainFile { get; init; }
}

/// <summary>
/// Cuts a window of shards from inputs that cannot be read by range, and stores their stretches for the map tasks. It
/// leaves its archive open for the next window. On another silo, the next task unpacks up to its place again.
/// </summary>
internal sealed class ReadingTask(ShardedCorpus corpus, ReadingRequest request)
{
    public const string Step = "read";

    /// <summary>
    /// Small row groups are read together up to this size, as each task has to read the file's footer.
    /// </summary>
    private const long SegmentBytes = 4 << 20;

    private readonly List<(Shard Shard, byte[] Stretches)> _shards = [];
    private readonly List<(ShardPiece Piece, byte[] Bytes)> _open = [];
    private long _openBytes;

    public static ShardWork Fetch(ShardedCorpus corpus, ShardTask task)
    {
        ReadingRequest request = JsonSerializer.Deserialize(task.Argument!, InputJson.Default.ReadingRequest)!;
        var reading = new ReadingTask(corpus, request);

        // Small blobs are fetched side by side. A local file is read faster than a thread is woken.
        byte[]?[] contents = request.Inputs.Any(reading.IsSmallBlob)
            ? SideBySide.Select(
                request.Inputs, input => reading.IsSmallBlob(input) ? corpus.Store.ReadAll(input.File) : null)
            : new byte[request.Inputs.Length][];
        return new ShardWork(Step, Compute) { Store = reading.StoreStretches };

        ShardResult Compute(ShardMeter meter) => new()
        {
            Note = JsonSerializer.Serialize(reading.Cut(contents, meter.Cancellation), InputJson.Default.ReadingResult),
        };
    }

    private bool IsSmallBlob(CorpusFile input) =>
        input.File.Length > 0 && corpus.Cut.IsSmall(input) && BlobLocation.IsBlob(input.File.Location);

    private ReadingResult Cut(byte[]?[] contents, CancellationToken cancellation)
    {
        if (request.Again is { } again)
        {
            _shards.AddRange(again.Select(shard => (shard, corpus.CutAgain(shard, cancellation))));
            return new(again, []);
        }

        for (int index = 0; index < request.Inputs.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            (int number, CorpusFile input) = (request.FirstInput + index, request.Inputs[index]);
            StretchPlace place = index == 0 ? request.Place : new();
            StretchCutter cutter = corpus.CutterAt(number, input, place, contents[index], cancellation);
            if (place == new StretchPlace() && !corpus.Cut.IsSmall(input) && Divide(cutter) is { } divided)
            {
                cutter.Dispose();
                return divided;
            }

            while (!cutter.HasEnded && _shards.Count < corpus.Cut.WindowShards)
            {
                Add(cutter.Next());
            }

            // Once it is kept, another task may take the cutter.
            ReadingRequest? rest = cutter.HasEnded ? null : new(number, request.Inputs[index..], cutter.Place);
            corpus.Keep(cutter);
            if (rest is not null)
            {
                return Finish(rest);
            }

            // The coordinator checks only large files. A blob needs no check, as each read of it is conditional.
            if (input.File.Length > 0 && corpus.Cut.IsSmall(input) && contents[index] is null)
            {
                corpus.Store.CheckUnchanged(input.File);
            }
        }

        return Finish();
    }

    /// <summary>Null unless a large file can be read in several places at once.</summary>
    private ReadingResult? Divide(StretchCutter cutter)
    {
        int segments = cutter.Segments;
        int together = (int)Math.Clamp(segments * SegmentBytes / cutter.File.File.Length, 1, segments);
        return cutter.CanReadByRange ? new([], []) { PlainFile = cutter.File }
            : together >= segments ? null
            : new([], [.. Enumerable.Range(0, segments).Chunk(together).Select(
                group => request with { Place = new StretchPlace(0, group[0], group.Length) })]);
    }

    /// <summary>Whole files share a shard. A stretch of a longer file is a shard of its own.</summary>
    private void Add((ShardPiece Piece, byte[] Bytes) stretch)
    {
        bool canShare = stretch.Piece.IsWholeInput();
        if (!canShare)
        {
            CloseShard();
        }

        _open.Add(stretch);
        _openBytes += stretch.Piece.Length;
        if (!canShare || _openBytes >= corpus.Cut.ShardBytes || _open.Count == corpus.Cut.FilesInShard)
        {
            CloseShard();
        }
    }

    private void CloseShard()
    {
        if (_open.Count > 0)
        {
            var shard = new Shard([.. _open.Select(each => each.Piece)]);
            _shards.Add((shard, ShardedCorpus.Join([.. _open.Select(each => each.Bytes)])));
            _open.Clear();
            _openBytes = 0;
        }
    }

    private ReadingResult Finish(params ReadingRequest[] rest)
    {
        CloseShard();
        return new([.. _shards.Select(each => each.Shard)], rest);
    }

    private void StoreStretches() =>
        SideBySide.ForEach(_shards, each => corpus.Store.Write(corpus.LocationOf(each.Shard), each.Stretches));
}

/// <summary>The forms in which inputs and shards are sent to tasks and stored.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    Converters = [typeof(CorpusFormatConverter)])]
[JsonSerializable(typeof(ReadingRequest))]
[JsonSerializable(typeof(ReadingResult))]
[JsonSerializable(typeof(Dictionary<int, string>))]
internal sealed partial class InputJson : JsonSerializerContext;
