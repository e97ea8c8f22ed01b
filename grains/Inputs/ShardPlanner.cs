using System.Text.Json;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using static System.FormattableString;

namespace Espalier.Grains.Inputs;

/// <summary>
/// Gives a job's shards in order, and has reading tasks cut them just ahead of their use. It handles names and counts,
/// and holds only those of the shards in hand. To be used on one scheduler only.
/// </summary>
/// <remarks>
/// Each <em>source</em> (a large file, some of its row groups, or a run of small files) is read by a chain of tasks, a
/// window each. The earliest source is read on whenever few of its shards are stored, and later ones are read ahead
/// while few shards are stored in all. So the stored stretches are bounded by the cluster's threads, and the shards
/// that come out depend on neither the threads nor the timing.
/// </remarks>
/// <param name="cut">The sizes of shards.</param>
/// <param name="read">Runs a reading task, given its step, its number in its chain, and its argument.</param>
/// <param name="threads">The cluster's threads at present, or 0 to read nothing ahead.</param>
/// <param name="stop">Ends a wait for a shard.</param>
internal sealed class ShardPlanner(
    CorpusCut cut, Func<string, int, string, Task<ShardResult>> read, Func<int> threads, CancellationToken stop)
{
    private const int MaxSourcesAhead = 256;
    private const int StoredShardsForThread = 8;

    private readonly LinkedList<Source> _sources = [];
    private TaskCompletionSource _change = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The shards with stored stretches that have been given out and not yet released.</summary>
    private int _inUse;

    /// <summary>The shards that wait in their sources, with a full window for each task that is reading.</summary>
    private int _waiting;

    /// <summary>Tells that a shard is done, so that another may be stored in its place.</summary>
    public void Release(Shard shard)
    {
        _inUse -= shard.HasStretches() ? 1 : 0;
        Signal();
    }

    /// <summary>Cuts all the inputs.</summary>
    public async IAsyncEnumerable<Shard> Plan(IAsyncEnumerable<CorpusFile> inputs)
    {
        (int index, int part, long bytesInPart) = (0, 0, 0);
        await foreach (Shard shard in Drain(SourcesOf(inputs)))
        {
            yield return new Shard(cut.Folder is null ? shard.Pieces : [.. shard.Pieces.Select(AssignPart)])
            {
                Index = index++,
            };
        }

        ShardPiece AssignPart(ShardPiece piece)
        {
            bytesInPart += piece.Length;
            piece = piece with { Part = part, EndsPart = piece.EndsInput || bytesInPart >= cut.Folder!.PartBytes };
            (part, bytesInPart) = piece.EndsInput ? (0, 0) : piece.EndsPart ? (part + 1, 0) : (part, bytesInPart);
            return piece;
        }
    }

    /// <summary>Gives shards of an earlier plan again, in their order, with one more pass over each archive.</summary>
    public IAsyncEnumerable<Shard> Repeat(IReadOnlyList<Shard> shards)
    {
        return Drain(Sources().ToAsyncEnumerable());

        IEnumerable<Source> Sources()
        {
            for (int start = 0, end; start < shards.Count; start = end)
            {
                ShardPiece first = shards[start].Pieces[0];
                for (end = start + 1; end < shards.Count && HaveOneSource(first, shards[end].Pieces[0]); end++)
                {
                    // The run of shards grows.
                }

                Shard[] run = [.. shards.Skip(start).Take(end - start)];
                yield return first.Stretch is null
                    ? new Source("", []) { Ranges = run }
                    : new Source(NameOf(first.Input, first.Stretch), run.Chunk(cut.WindowShards).Select(
                        window => new ReadingRequest(first.Input, [], first.Stretch) { Again = window }));
            }
        }

        static bool HaveOneSource(ShardPiece first, ShardPiece second) =>
            first.Input == second.Input && first.Stretch?.FirstSegment == second.Stretch?.FirstSegment;
    }

    private static string NameOf(int input, StretchPlace place) => place.Segments == 0
        ? Invariant($"{ReadingTask.Step}-{input}")
        : Invariant($"{ReadingTask.Step}-{input}.{place.FirstSegment}");

    private static Source SourceOf(ReadingRequest request) => new(NameOf(request.FirstInput, request.Place), [request]);

    private async IAsyncEnumerable<Source> SourcesOf(IAsyncEnumerable<CorpusFile> inputs)
    {
        var run = new List<CorpusFile>();
        (int number, long runBytes) = (0, 0);
        await foreach (CorpusFile input in inputs)
        {
            bool joinsRun = input.Format is null && cut.IsSmall(input);
            if (run.Count > 0 && (!joinsRun || run.Count == 2 * cut.FilesInShard || runBytes >= 2 * cut.ShardBytes))
            {
                yield return TakeRun();
            }

            if (joinsRun)
            {
                run.Add(input);
                runBytes += CorpusCut.LikelyContentBytes(input);
            }
            else
            {
                yield return input.Format is null
                    ? SourceOf(new(number, [input], new()))
                    : new Source("", []) { Ranges = RangesOf(number, input) };
            }

            number++;
        }

        if (run.Count > 0)
        {
            yield return TakeRun();
        }

        Source TakeRun()
        {
            Source source = SourceOf(new(number - run.Count, [.. run], new()));
            run.Clear();
            runBytes = 0;
            return source;
        }
    }

    private IEnumerable<Shard> RangesOf(int number, CorpusFile input)
    {
        CorpusFormat format = input.Format!;
        (long length, long step) = (input.File.Length, format.RoundShardSize(cut.ShardBytesOf(input)));
        for (long start = 0; start < length; start += step)
        {
            long bytes = Math.Min(step, length - start);
            var piece = new ShardPiece(number, input) { Start = start, Length = bytes, StoredBytes = bytes };
            yield return new Shard([piece with { OpensInput = start == 0, EndsInput = start + bytes == length }]);
        }
    }

    private async IAsyncEnumerable<Shard> Drain(IAsyncEnumerable<Source> sources)
    {
        await using IAsyncEnumerator<Source> coming = sources.GetAsyncEnumerator();
        while (true)
        {
            while (_sources.Count < Math.Min(1 + (2 * threads()), MaxSourcesAhead) && await coming.MoveNextAsync())
            {
                _sources.AddLast(coming.Current);
            }

            if (_sources.First?.Value is not { } head)
            {
                yield break;
            }

            Task change = _change.Task;
            StartReading();
            if (head.Ready.TryDequeue(out Shard? stored))
            {
                (_waiting, _inUse) = (_waiting - 1, _inUse + 1);
                yield return stored;
            }
            else if (head.Reading is { IsCompleted: true, IsCompletedSuccessfully: false } failed)
            {
                await failed;
            }
            else if (head.IsReading || head.Requests.Count > 0)
            {
                await change.WaitAsync(stop);
            }
            else
            {
                _sources.RemoveFirst();
                foreach (Shard range in head.Ranges)
                {
                    yield return range;
                }
            }
        }
    }

    private void StartReading()
    {
        int window = cut.WindowShards;
        int room = Math.Max(3 * window, StoredShardsForThread * threads()) - window - _inUse;
        for (LinkedListNode<Source>? node = _sources.First; node is not null; node = node.Next)
        {
            Source source = node.Value;
            bool isHead = node == _sources.First;
            if (!isHead && (_waiting > room || threads() == 0))
            {
                break;
            }

            if (!source.IsReading && source.Ready.Count <= room && source.Requests.TryDequeue(out var request))
            {
                source.Reading = Read(node, request);
            }
        }
    }

    /// <summary>A failure leaves the source marked as reading, and comes out when the source's turn has come.</summary>
    private async Task Read(LinkedListNode<Source> node, ReadingRequest request)
    {
        Source source = node.Value;
        (source.IsReading, _waiting) = (true, _waiting + cut.WindowShards);
        try
        {
            string argument = JsonSerializer.Serialize(request, InputJson.Default.ReadingRequest);
            ShardResult task = await read(source.Name, source.Windows++, argument);
            ReadingResult result = task.Fault is { } fault
                ? throw new EspalierException(fault.Cause)
                : JsonSerializer.Deserialize(task.Note!, InputJson.Default.ReadingResult)!;

            // A shard that is repeated has come back without what is not sent to tasks.
            Array.ForEach(request.Again ?? result.Shards, source.Ready.Enqueue);
            source.Ranges = result.PlainFile is { } plain ? RangesOf(request.FirstInput, plain) : [];
            if (result.Rest is [var next])
            {
                source.Requests.Enqueue(next);
            }
            else
            {
                _ = result.Rest.Aggregate(node, (last, segments) => _sources.AddAfter(last, SourceOf(segments)));
            }

            (source.IsReading, _waiting) = (false, _waiting + result.Shards.Length - cut.WindowShards);
        }
        finally
        {
            Signal();
        }
    }

    private void Signal()
    {
        _change.SetResult();
        _change = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed class Source(string name, IEnumerable<ReadingRequest> requests)
    {
        public string Name => name;

        public Queue<ReadingRequest> Requests { get; } = new(requests);

        public Queue<Shard> Ready { get; } = [];

        /// <summary>The shards that need no reading task.</summary>
        public IEnumerable<Shard> Ranges { get; set; } = [];

        public Task? Reading { get; set; }

        public bool IsReading { get; set; }

        public int Windows { get; set; }
    }
}
