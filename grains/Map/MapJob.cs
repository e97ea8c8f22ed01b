using System.Buffers;
using System.Collections.Concurrent;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;

namespace Espalier.Grains.Map;

/// <summary>Runs an operation over every sentence, and merges what it writes and counts in shard order.</summary>
/// <param name="Operation">What to do with a sentence.</param>
/// <param name="Inputs">The corpus.</param>
/// <param name="Output">The file to write, or null to have the client stream the parts as they finish.</param>
internal sealed record MapJob(MapOperation Operation, CorpusFile[] Inputs, string? Output) : JobSpec
{
    private const string Step = "map";

    /// <summary>For token ranges, the characters before each shard in its input, which no shard can know.</summary>
    public long[]? Characters { get; set; }

    /// <summary>Unless the job stops at a bad sentence, it leaves <see cref="JobFindings"/>.</summary>
    public OnError OnError { get; init; }

    /// <summary>What the output opens with, once, whatever the number of inputs and shards.</summary>
    public byte[] Header() =>
        Operation.WritesSentences() && Inputs.FirstOrDefault(input => input.File.Length > 0) is { } first
            ? first.Format.Header(first.Columns is null ? null : Operation.OutputColumns(new(first.Columns))).ToArray()
            : [];

    /// <summary>CoNLL-U, CoNLL-X and parsed text may share an output, as they have the same columns.</summary>
    /// <exception cref="EspalierException">The job would write sentences of two layouts to one file.</exception>
    public void CheckOneLayout()
    {
        static string Kind(CorpusFile input) => input.Columns is null ? input.Format.Name : input.Layout();
        CorpusFile[] kinds = [.. Inputs.Where(input => input.File.Length > 0).DistinctBy(input => input.Layout())];
        if (Operation.WritesSentences() && kinds is [var first, var second, ..])
        {
            throw new EspalierException(
                $"{first.Name} is {Kind(first)} but {second.Name} is {Kind(second)}, "
                + "so they cannot share one output");
        }
    }

    public override IEnumerable<ShardTask> OpeningTasks(string job) => Cut().Tasks(job, Step);

    public override void Prepare(JobContext context) => ProcessorOf(context);

    public override async Task Drive(JobRun run)
    {
        IStore store = run.Folder.Store;
        ShardedCorpus corpus = Cut();
        JobFindings? findings = OnError == OnError.Stop ? null : new(run.Folder, corpus);
        InputReport[] reports = [.. Inputs.Select(input => new InputReport { Name = input.Name })];
        PartMerger merger = MergerOf(run.Folder, corpus);
        var results = run.Dispatch(Operation.Activity(), corpus.Bytes, corpus.Tasks(run.Folder.Id, Step));
        await foreach ((int index, ShardResult result) in corpus.Check(store, results))
        {
            reports[corpus.Shards[index].Input].Add(result);
            merger.Add(index, result);
            findings?.Note(index, result);
            if (Output is null && result.PartBytes > 0)
            {
                run.State.StreamedParts = index + 1;
                run.Announce();
            }
        }

        await run.Commit(() =>
        {
            MapReport report = merger.Complete(new MapReport(reports), run.Cancellation);
            findings?.Store(run.Cancellation);
            run.Folder.WriteRecord(run.Folder.ReadRecord() with { Report = report });
            merger.Commit(Header(), run.Cancellation);
        });
    }

    public override ShardWork Fetch(JobContext context, ShardTask task)
    {
        ShardedCorpus corpus = context.Shared(Cut);
        var findings = new List<Finding>();

        // A part is stored after its thread has gone on, so its buffer belongs to the task, not to the thread.
        var buffers = context.Shared(() => new ConcurrentStack<ArrayBufferWriter<byte>>());
        ArrayBufferWriter<byte> part = buffers.TryPop(out var idle) ? idle : new();
        Stream shard = corpus.Fetch(context.Store, task.Shard);
        return new ShardWork(Operation.Command(), Compute) { Store = Store, Input = shard };

        ShardResult Compute(ShardMeter meter)
        {
            ISentenceProcessor processor = ProcessorOf(context);
            using CorpusReader reader = corpus.Open(
                shard, task.Shard, Operation.AnnotationOf, Operation.TextOptions(), Characters?[task.Shard] ?? 0,
                processor.Tokeniser);
            reader.Report = findings.Add;
            ShardResult read = corpus.Read(reader, task.Shard, meter, sentence => processor.Process(sentence, part));
            processor.Flush(part);

            var tally = new Tally();
            processor.Summarise(tally);
            reader.Summarise(tally);
            return read with { PartBytes = part.WrittenCount, Counts = new(tally.Counts), Findings = findings.Count };
        }

        void Store()
        {
            JobFindings.Stage(context.Folder, task.Shard, findings);
            if (part.WrittenCount > 0)
            {
                MergerOf(context.Folder, corpus).Stage(task.Shard, part.WrittenMemory);
            }

            part.ResetWrittenCount();
            buffers.Push(part);
        }
    }

    public override JobRecord Record() =>
        JobRecord.Of(Operation.Command(), Inputs, Output, Operation.WritesSentences());

    private ShardedCorpus Cut() => new(Inputs, Operation.OnlyCounts()) { OnError = OnError };

    private ISentenceProcessor ProcessorOf(JobContext context) =>
        context.PerThread(() => Operation.CreateProcessor(context));

    private PartMerger MergerOf(JobFolder folder, ShardedCorpus corpus) => Operation.CreateMerger(
        folder, Output is null ? null : folder.Store.Output(Output, folder.Work + "parts/"), corpus);
}
