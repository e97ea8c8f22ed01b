using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using Espalier.Unicode;

namespace Espalier.Grains.Inputs;

/// <summary>A byte range of one input. Its reader moves both ends to sentence boundaries.</summary>
internal readonly record struct Shard(int Input, long Start, long End);

/// <summary>Inputs cut into shards by their lengths alone, so that every silo arrives at the same cut.</summary>
internal sealed class ShardedCorpus
{
    /// <summary>The most blocks that a blob may have.</summary>
    public const int MaxShards = 50_000;

    // Enough shards for a small input that its last one does not keep one thread busy while the others idle, and a
    // cap on their size, because a shard's output is held in memory.
    private const int PreferredShards = 64;
    private const int MinShardBytes = 16 << 10;
    private const int MaxShardBytes = 512 << 10;

    // Where nothing is written, only the fetched bytes are held, and a small shard costs more to send than to read.
    private const int MaxCountingShardBytes = (2 << 20) - BlobReadStream.MarginBytes;
    private const int MaxFetchBytes = 16 << 20;

    public ShardedCorpus(IReadOnlyList<CorpusFile> inputs, bool onlyCounts = false)
    {
        if (inputs.Count > MaxShards / 2)
        {
            throw new EspalierException($"a job takes at most {MaxShards / 2} files; join some of them");
        }

        Inputs = inputs;
        Bytes = inputs.Sum(input => input.File.Length);
        long size = Math.Max(
            Math.Clamp(Bytes / PreferredShards, MinShardBytes, onlyCounts ? MaxCountingShardBytes : MaxShardBytes),
            (Bytes / (MaxShards - inputs.Count)) + 1);
        var shards = new List<Shard>();
        for (int input = 0; input < inputs.Count; input++)
        {
            long length = inputs[input].File.Length;
            long step = inputs[input].Format.RoundShardSize(size);
            for (long start = 0; start < length; start += step)
            {
                shards.Add(new Shard(input, start, Math.Min(start + step, length)));
            }
        }

        Shards = shards;
    }

    /// <summary>With a given cut.</summary>
    public ShardedCorpus(IReadOnlyList<CorpusFile> inputs, IReadOnlyList<Shard> shards) =>
        (Inputs, Shards, Bytes) = (inputs, shards, shards.Sum(shard => shard.End - shard.Start));

    public IReadOnlyList<CorpusFile> Inputs { get; }

    public IReadOnlyList<Shard> Shards { get; }

    public long Bytes { get; }

    public OnError OnError { get; init; }

    public ShardTask[] Tasks(string job, string step, int round = 0) =>
        [.. Enumerable.Range(0, Shards.Count).Select(shard => new ShardTask(job, step, round, shard))];

    /// <summary>Reads a shard ahead, with a margin for the sentence that crosses its end.</summary>
    public Stream Fetch(IStore store, int index)
    {
        (int input, long start, long end) = Shards[index];
        int bytes = (int)Math.Min(end - start + BlobReadStream.MarginBytes, MaxFetchBytes);
        return new PrefetchedStream(store.Open(Inputs[input].File, start, end - start), bytes);
    }

    /// <summary>Opens a fetched shard. The last three parameters are those of a <see cref="ReadRequest"/>.</summary>
    public CorpusReader Open(
        Stream shard, int index, Func<CorpusFormat, Annotation> annotation,
        InputOptions? options = null, long character = 0, Func<ITokeniser?>? tokeniser = null)
    {
        (int number, long start, long end) = Shards[index];
        CorpusFile input = Inputs[number];
        CorpusReader reader = input.Format.Open(shard, new ReadRequest(input.Name, annotation(input.Format))
        {
            Start = start,
            End = end,
            Columns = input.Columns,
            Number = number + 1,
            DocumentId = Inputs.Count > 1 ? Path.GetFileName(input.Name) : null,
            Options = options ?? new(),
            Character = character,
            Tokeniser = tokeniser,
        });
        (reader.CodePage, reader.OnError) = (CodePage.Find(input.Encoding), OnError);
        return reader;
    }

    /// <summary>Visits the sentences of an open shard, and returns how much it has read.</summary>
    public ShardResult Read(CorpusReader reader, int index, ShardMeter meter, Action<Sentence> visit)
    {
        (_, long start, long end) = Shards[index];
        (long sentences, long words) = (0, 0);
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            try
            {
                visit(sentence);
                (sentences, words) = (sentences + 1, words + sentence.WordCount);
            }
            catch (SentenceException fault)
            {
                reader.Reject(sentence, fault);
            }

            meter.Report(Math.Min(reader.Position, end) - start, words);
        }

        meter.Report(end - start, words);
        return new ShardResult { Lines = reader.Lines, Sentences = sentences, Words = words };
    }

    /// <summary>The characters before each shard of text, in its input. A record counts its own.</summary>
    public long[] CountCharacters(IStore store, CancellationToken cancellation)
    {
        long[] before = new long[Shards.Count];
        byte[] buffer = [];
        for (int index = 1; index < before.Length; index++)
        {
            (int input, long start, long end) = Shards[index - 1];
            if (Shards[index].Input == input && Inputs[input].Format.NeedsCharacterOffsets)
            {
                cancellation.ThrowIfCancellationRequested();
                using Stream stream = store.Open(Inputs[input].File, start, end - start);
                Span<byte> bytes = Buffers.Take(ref buffer, (int)(end - start));
                stream.ReadExactly(bytes);
                before[index] = before[index - 1] + Utf8Text.CountCharacters(bytes);
            }
        }

        return before;
    }

    /// <summary>
    /// Passes on the results of all shards, which must come in order, up to the first fault. That is thereby the
    /// earliest in the input, and all the lines before it are counted.
    /// </summary>
    public async IAsyncEnumerable<(int Index, ShardResult Result)> Check(
        IStore store, IAsyncEnumerable<ShardResult> results)
    {
        int index = 0;
        long lines = 0;
        await foreach (ShardResult result in results)
        {
            CorpusFile input = Inputs[Shards[index].Input];
            lines = Shards[index].Start == 0 ? 0 : lines;
            if (result.Fault is (var line, var cause))
            {
                await Blocking.Run(() => store.CheckUnchanged(input.File));
                throw line is null
                    ? new EspalierException(cause)
                    : new InputException(input.Name, lines + line.Value, cause);
            }

            lines += result.Lines;
            yield return (index++, result);
        }

        await Blocking.Run(() => Inputs.ToList().ForEach(input => store.CheckUnchanged(input.File)));
    }
}
