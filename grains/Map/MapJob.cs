using System.Buffers;
using System.Collections.Concurrent;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Grains.Jobs;
using Espalier.Grains.Shards;
using Espalier.Grains.Storage;
using Espalier.Text.Input;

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
    public byte[] Header() => Inputs.FirstOrDefault(input => input.File.Length > 0) is { } first
        && Operation.WritesSentences()
        && (first.Columns is null ? null : new PlusColumns(first.Columns)) is var columns
            ? SentenceWriter.Header(first.Format, Operation is ParseOperation ? columns?.Parsed : columns).ToArray()
            : [];

    /// <summary>CoNLL-U, CoNLL-X and parsed text may share an output, as they have the same columns.</summary>
    /// <exception cref="EspalierException">The job would write sentences of two layouts to one file.</exception>
    public void CheckOneLayout()
    {
        static string Kind(CorpusFile input) => input.Columns is null ? input.Format.Name() : input.Layout();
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
        var parts = new List<int>();
        CoverageExamples? examples =
            Operation is CoverageOperation { KeepsExamples: true } coverage ? new(coverage.Options, corpus) : null;
        var results = run.Dispatch(Operation.Activity(), corpus.Bytes, corpus.Tasks(run.Folder.Id, Step));
        await foreach ((int index, ShardResult result) in corpus.Check(store, results))
        {
            reports[corpus.Shards[index].Input].Add(result);
            examples?.Note(index, result);
            findings?.Note(index, result);
            if (result.PartBytes > 0)
            {
                parts.Add(index);
            }

            if (Output is null && result.PartBytes > 0)
            {
                run.State.StreamedParts = index + 1;
                run.Announce();
            }
        }

        await run.Commit(() =>
        {
            var report = new MapReport(reports);
            if (Operation is MergingOperation merging)
            {
                report = Merge(run, merging, parts, report);
            }

            examples?.Store(run.Folder, run.Cancellation);
            findings?.Store(run.Cancellation);
            run.Folder.WriteRecord(run.Folder.ReadRecord() with { Report = report });
            OutputOf(run.Folder)?.Commit(Header(), Operation is MergingOperation ? [0] : parts, run.Cancellation);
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
            var tally = new Tally();
            ShardResult read = Operation is ParseOperation parse && corpus.IsText(task.Shard)
                ? ComputeText(parse, meter, tally)
                : ComputeSentences(meter, tally);
            return read with { PartBytes = part.WrittenCount, Counts = new(tally.Counts), Findings = findings.Count };
        }

        ShardResult ComputeSentences(ShardMeter meter, Tally tally)
        {
            ISentenceProcessor processor = ProcessorOf(context);
            ShardResult read = corpus.Read(
                shard, task.Shard, Operation.AnnotationOf, meter, each => processor.Process(each, part), findings.Add);
            processor.Flush(part);
            processor.Summarise(tally);
            return read;
        }

        ShardResult ComputeText(ParseOperation parse, ShardMeter meter, Tally tally)
        {
            TextPipeline pipeline = context.PerThread(() => new TextPipeline(parse.ModelOf(context)));
            ShardResult read = corpus.ReadText(shard, task.Shard, Characters?[task.Shard] ?? 0, meter,
                (block, source) => pipeline.Write(block, source, parse.Input, parse.Options, part));
            pipeline.Summarise(tally);
            return read;
        }

        void Store()
        {
            JobFindings.Stage(context.Folder, task.Shard, findings);
            if (part.WrittenCount > 0)
            {
                Stage(context.Folder, task.Shard, part.WrittenMemory);
            }

            part.ResetWrittenCount();
            buffers.Push(part);
        }
    }

    public override JobRecord Record() =>
        JobRecord.Of(Operation.Command(), Inputs, Output, Operation.WritesSentences());

    private static string UnmergedPart(JobFolder folder, int part) =>
        FormattableString.Invariant($"{folder.Work}unmerged/{part}");

    /// <summary>Stages the merged whole as the output's only part.</summary>
    private MapReport Merge(JobRun run, MergingOperation operation, List<int> parts, MapReport report)
    {
        IStagedOutput output = OutputOf(run.Folder) ?? throw new EspalierException("this job needs a file to write");
        using var merged = new MemoryStream();
        report = operation.Merge(parts.Select(Read), merged, report);
        output.Stage(0, merged.GetBuffer().AsMemory(0, (int)merged.Length));
        return report;

        byte[] Read(int part)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            return run.Folder.Store.ReadAll(UnmergedPart(run.Folder, part));
        }
    }

    private ShardedCorpus Cut() =>
        new(Inputs, onlyCounts: Operation is CoverageOperation { Options.Outside: null }) { OnError = OnError };

    private ISentenceProcessor ProcessorOf(JobContext context) =>
        context.PerThread(() => Operation.CreateProcessor(context));

    private IStagedOutput? OutputOf(JobFolder folder) =>
        Output is null ? null : folder.Store.Output(Output, folder.Work + "parts/");

    private void Stage(JobFolder folder, int part, ReadOnlyMemory<byte> bytes)
    {
        if (Operation is MergingOperation)
        {
            folder.Store.Write(UnmergedPart(folder, part), bytes);
        }
        else if (OutputOf(folder) is { } output)
        {
            output.Stage(part, bytes);
        }
        else
        {
            folder.Store.Write(folder.StreamedPart(part), bytes);
        }
    }
}
