using System.Buffers.Binary;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using static System.FormattableString;

namespace Espalier.Grains.Inputs;

/// <summary>How a job's inputs are read. Each silo has one for the job, which keeps the archives it has open.</summary>
/// <remarks>
/// A plain file is read by range, where it lies. Any other goes through <see cref="ReadingTask"/>s, which store its
/// stretches until their shards are done. Those files only save work: a stretch that is missing is cut again.
/// </remarks>
internal sealed class ShardedCorpus(JobFolder folder, CorpusCut cut) : IDisposable
{
    private const int MaxFetchBytes = 16 << 20;

    /// <summary>An archive whose next window went to another silo stays open here until it is pushed out.</summary>
    private const int MaxIdleCutters = 32;

    private readonly List<StretchCutter> _idle = [];
    private bool _isDisposed;

    public IStore Store => folder.Store;

    public CorpusCut Cut => cut;

    /// <summary>The format of all inputs, if the user names one, and the fields of records.</summary>
    public InputOptions Options { get; init; } = new();

    /// <summary>Whether an input may be text or records, and not only a treebank.</summary>
    public bool TakesText { get; init; }

    /// <summary>The code page that the user names, if any.</summary>
    public CodePage? CodePage { get; init; }

    public OnError OnError { get; init; }

    /// <summary>Reads a shard ahead. Gives null if its stretches are not stored, and must be cut again.</summary>
    public Stream? Fetch(Shard shard)
    {
        if (shard.HasStretches())
        {
            return Store.TryRead(LocationOf(shard)) is { } stretches ? new MemoryStream(stretches) : null;
        }

        // The operating system reads a local file ahead by itself, and a copy of ours would only cost time and memory.
        // For a blob, the margin is for the sentence that crosses the range's end.
        ShardPiece range = shard.Pieces[0];
        Stream stream = Store.Open(range.File.File, range.Start, range.Length);
        int bytes = (int)Math.Min(range.Length + BlobReadStream.MarginBytes, MaxFetchBytes);
        return BlobLocation.IsBlob(range.File.File.Location) ? new PrefetchedStream(stream, bytes) : stream;
    }

    /// <summary>The stored form of a shard's stretches: each with its length before it.</summary>
    public static byte[] Join(IReadOnlyList<byte[]> stretches)
    {
        byte[] joined = GC.AllocateUninitializedArray<byte>(stretches.Sum(stretch => sizeof(int) + stretch.Length));
        Span<byte> rest = joined;
        foreach (byte[] stretch in stretches)
        {
            BinaryPrimitives.WriteInt32LittleEndian(rest, stretch.Length);
            stretch.CopyTo(rest[sizeof(int)..]);
            rest = rest[(sizeof(int) + stretch.Length)..];
        }

        return joined;
    }

    /// <summary>Makes what <see cref="Fetch"/> gives from the inputs. An archive is unpacked up to the shard.</summary>
    public byte[] CutAgain(Shard shard, CancellationToken cancellation) => Join([.. shard.Pieces.Select(piece =>
    {
        if (piece.Length == 0)
        {
            return [];
        }

        StretchCutter cutter = CutterAt(piece.Input, piece.File, piece.Stretch!, content: null, cancellation);
        byte[] stretch = cutter.Next().Bytes;
        Keep(cutter);
        return stretch;
    })]);

    /// <summary>Opens the next piece of a fetched shard, or gives null if it is empty or unreadable.</summary>
    /// <param name="fetched">The shard's content, which the pieces take in turn.</param>
    /// <param name="piece">The piece.</param>
    /// <param name="annotation">The structure that the reader is to decode and check.</param>
    /// <param name="tokeniser">Gives what splits raw text.</param>
    /// <param name="character">In a job of version 1 with token ranges, the characters before the range.</param>
    public CorpusReader? Open(
        Stream fetched, ShardPiece piece, Func<CorpusFormat, Annotation> annotation,
        Func<ITokeniser?>? tokeniser = null, long character = 0)
    {
        byte[]? stretch = piece.Stretch is null ? null : TakeStretch(fetched);
        if (piece is not { Length: > 0, File: { Format: { } format } input })
        {
            return null;
        }

        ReadRequest request = RequestFor(piece.Input, input, annotation(format)) with { Tokeniser = tokeniser };
        CorpusReader reader = stretch is not null
            ? Stretch.Open(stretch, request)
            : format.Open(
                fetched, request with { Start = piece.Start, End = piece.Start + piece.Length, Character = character });
        (reader.CodePage, reader.OnError) = (CodePage.Find(input.Encoding), OnError);
        return reader;
    }

    /// <summary>In an output folder, ids come from the input's name, so that they depend on no other input.</summary>
    public ReadRequest RequestFor(int number, CorpusFile input, Annotation annotation) => new(input.Name, annotation)
    {
        Columns = input.Columns,
        Number = number + 1,
        IdPrefix = input.Stem is null ? null : InputNames.IdPrefixOf(input.Stem),
        DocumentId = DocumentIdOf(input),
        Options = Options,
    };

    public string? DocumentIdOf(CorpusFile input) =>
        cut.Inputs > 1 || input.Stem is not null ? Path.GetFileName(input.Name) : null;

    /// <summary>Where a shard's stretches are stored, under the name of the first.</summary>
    public string LocationOf(Shard shard) => shard.Pieces[0] is { Stretch: { } place } first
        ? Invariant($"{folder.Work}stretches/{first.Input}-{place.FirstSegment}-{place.Number}")
        : throw new ArgumentException("A byte range is not stored.", nameof(shard));

    /// <summary>A cutter that stands before the stretch: the nearest that is open on this silo, or a new one.</summary>
    /// <param name="number">The input's place among the job's inputs.</param>
    /// <param name="input">The input.</param>
    /// <param name="place">The stretch.</param>
    /// <param name="content">The whole file, if it has been fetched.</param>
    /// <param name="cancellation">Stops the unpacking of the stretches before it.</param>
    public StretchCutter CutterAt(
        int number, CorpusFile input, StretchPlace place, byte[]? content, CancellationToken cancellation)
    {
        StretchCutter? cutter;
        lock (_idle)
        {
            cutter = _idle.Where(idle => idle.CanReach(number, place)).MaxBy(idle => idle.Place.Number);
            _idle.Remove(cutter!);
        }

        cutter ??= new StretchCutter(this, number, input, place with { Number = 0 }, content);
        while (cutter.Place.Number < place.Number)
        {
            if (cancellation.IsCancellationRequested)
            {
                Keep(cutter);
                cancellation.ThrowIfCancellationRequested();
            }

            cutter.Next();
        }

        return cutter;
    }

    /// <summary>Keeps a cutter open for the task that goes on with its input, unless it has come to the end.</summary>
    public void Keep(StretchCutter cutter)
    {
        lock (_idle)
        {
            if (_isDisposed || cutter.HasEnded)
            {
                cutter.Dispose();
                return;
            }

            _idle.Add(cutter);
            if (_idle.Count > MaxIdleCutters)
            {
                _idle[0].Dispose();
                _idle.RemoveAt(0);
            }
        }
    }

    public void Dispose()
    {
        lock (_idle)
        {
            _isDisposed = true;
            _idle.ForEach(cutter => cutter.Dispose());
            _idle.Clear();
        }
    }

    private static byte[] TakeStretch(Stream fetched)
    {
        Span<byte> length = stackalloc byte[sizeof(int)];
        fetched.ReadExactly(length);
        byte[] stretch = GC.AllocateUninitializedArray<byte>(BinaryPrimitives.ReadInt32LittleEndian(length));
        fetched.ReadExactly(stretch);
        return stretch;
    }
}
