using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;

namespace Espalier.Grains.Map;

/// <summary>
/// The coordinator's half of a map job, which the operation drives. It keeps no checkpoint of its own: a new
/// coordinator starts from the first shard, and finds the results of the tasks that are done.
/// </summary>
internal sealed class MapRun(MapJob job, JobRun run)
{
    private readonly CorpusCut _cut = job.StoredCut();
    private readonly PartMerger _merger = job.CreateMerger(run.Folder);
    private readonly JobFindings _findings = new(run.Folder, run.RestartPreview());
    private readonly MapTotals _totals = new(job);

    /// <summary>The first input that has content, which gives the output its header.</summary>
    private CorpusFile? _first;
    private int _shards;
    private bool _isComplete;

    public MapJob Job => job;

    public JobRun Run => run;

    public PartMerger Merger => _merger;

    private IStore Store => run.Folder.Store;

    private OnError OnError => job.Operation.ErrorPolicy(job.OnError);

    /// <summary>
    /// Maps every shard in round 0, and gathers the parts, the counts and the rejects. The results come in the order of
    /// the inputs, up to the first fault, which is thereby the earliest. The caller may stop at any of them.
    /// </summary>
    public async IAsyncEnumerable<(Shard Shard, ShardResult Result)> Map()
    {
        CheckBlocks();
        run.History?.DescribeInput = TaskInputs.Describe;
        long lines = 0;
        var results = Dispatch(round: 0, _cut.Bytes, planner => planner.Plan(Inputs()));
        await foreach ((Shard planned, ShardResult result) in results)
        {
            lines = planned.Pieces[0].OpensInput || planned.HasStretches() ? 0 : lines;
            Shard shard = planned with { LinesBefore = lines };
            await ThrowIfFaulty(shard, result);
            lines += result.Lines;
            _findings.Note(shard, result);
            _totals.Add(shard, result);
            run.State.Progress = run.State.Progress with { Rejected = _totals.Rejected };
            await CheckErrorLimit(isFinal: false);
            await Gather(shard, result);
            yield return (shard, result);
        }

        _isComplete = true;
    }

    /// <summary>
    /// Maps some of those shards again in a later round, in their order, and gathers only their parts.
    /// </summary>
    public async IAsyncEnumerable<(Shard Shard, ShardResult Result)> MapAgain(int round, IReadOnlyList<Shard> shards)
    {
        long bytes = shards.SelectMany(shard => shard.Pieces).Sum(piece => piece.StoredBytes);
        await foreach ((Shard shard, ShardResult result) in Dispatch(round, bytes, planner => planner.Repeat(shards)))
        {
            await ThrowIfFaulty(shard, result);
            await Gather(shard, result);
            yield return (shard, result);
        }
    }

    /// <summary>Checks the inputs, stores the report, and makes the output appear.</summary>
    public async Task Commit(Func<MapReport, MapReport>? complete = null)
    {
        // Each later batch of tasks has begun the progress afresh.
        run.State.Progress = run.State.Progress with { Rejected = _totals.Rejected };
        await CheckErrorLimit(isFinal: true);
        await (_isComplete ? CheckFields() : Task.CompletedTask);
        await (_first is null ? Begin() : Task.CompletedTask);
        await run.Commit(() =>
        {
            CheckInputsUnchanged();
            MapReport report = _merger.Complete(_totals.Report(), run.Cancellation);
            StoreFindings();
            run.Folder.WriteRecord(run.Folder.ReadRecord() with { Report = complete?.Invoke(report) ?? report });
            _merger.Commit(run.Cancellation);
        });
        if (job.Output is null)
        {
            run.State.StreamedParts = PartMerger.StreamedPartOf(_shards) + 1;
        }
    }

    private async IAsyncEnumerable<CorpusFile> Inputs()
    {
        foreach (Func<CorpusFile[]> page in job.InputPages(run.Folder))
        {
            foreach (CorpusFile input in await Blocking.Run(page))
            {
                yield return input;
            }
        }
    }

    private async IAsyncEnumerable<(Shard, ShardResult)> Dispatch(
        int round, long bytes, Func<ShardPlanner, IAsyncEnumerable<Shard>> plan)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(run.Cancellation);
        CancellationToken stopping = stop.Token;
        var planner = new ShardPlanner(_cut, Read, () => run.Threads, stopping);
        var sent = new Queue<Shard>();
        int expected = (int)Math.Min(1 + (bytes / _cut.ShardBytes), int.MaxValue);
        try
        {
            await foreach ((_, ShardResult result) in run.Dispatch(job.Operation.Activity(), bytes, Tasks(), expected))
            {
                Shard shard = sent.Dequeue();
                planner.Release(shard);
                yield return (shard, result);
            }
        }
        finally
        {
            stop.Cancel();
            await _merger.Settle();
        }

        Task<ShardResult> Read(string step, int window, string argument) =>
            run.RunAside(new ShardTask(run.Folder.Id, step, round, window) { Argument = argument }, stopping, step);

        async IAsyncEnumerable<ShardTask> Tasks()
        {
            await foreach (Shard shard in plan(planner))
            {
                sent.Enqueue(shard);
                yield return MapTask.For(run.Folder.Id, round, shard);
            }
        }
    }

    private async Task ThrowIfFaulty(Shard shard, ShardResult result)
    {
        if (result.Fault is (var line, var cause))
        {
            // A file that is being rewritten looks faulty, but that is not what the user needs to hear.
            CorpusFile input = shard.Pieces[0].File;
            await Blocking.Run(() => Store.CheckUnchanged(input.File));
            throw line is null
                ? new EspalierException(cause)
                : new InputException(input.Name, shard.LinesBefore + line.Value, cause);
        }
    }

    private async Task Gather(Shard shard, ShardResult result)
    {
        foreach (CorpusFile input in shard.Pieces.Where(piece => piece.Length > 0).Select(piece => piece.File))
        {
            if (_first is null)
            {
                _first = input;
                await Begin();
            }

            CheckOneLayout(_first, input);
        }

        _merger.Add(shard, result);
        _shards = Math.Max(_shards, shard.Index + 1);
        if (job.Output is null && result.PartBytes > 0)
        {
            run.State.StreamedParts = PartMerger.StreamedPartOf(shard.Index) + 1;
            run.Announce();
        }
    }

    private Task Begin() => Blocking.Run(() => _merger.Begin(job.HeaderFor(_first)));

    /// <summary>CoNLL-U, CoNLL-X and parsed text may share an output, as they have the same columns.</summary>
    private void CheckOneLayout(CorpusFile first, CorpusFile other)
    {
        static string? Kind(CorpusFile input) => input.Columns is null ? input.Format?.Name : input.Layout();
        if (job.Operation.Header() is null && job.Folder is null && first.Layout() != other.Layout())
        {
            throw new EspalierException(
                $"{first.Name} is {Kind(first)} but {other.Name} is {Kind(other)}, so they cannot share one output");
        }
    }

    /// <summary>Refuses at once what is sure to fail after hours.</summary>
    private void CheckBlocks()
    {
        if (job is { Folder: null, Output: { } output } && BlobLocation.IsBlob(output)
            && job.Operation.WritesEverySentence())
        {
            PartMerger.CheckBlocks(output, _cut.Bytes / Math.Max(_cut.ShardBytes, CorpusCut.DefaultMaxShardBytes));
        }
    }

    private async Task CheckFields()
    {
        try
        {
            _totals.CheckWhole();
        }
        catch (EspalierException)
        {
            await Blocking.Run(() => _merger.Withdraw(onlyWithRejects: false));
            throw;
        }
    }

    private async Task CheckErrorLimit(bool isFinal)
    {
        if (_totals.Excess(isFinal) is { } excess)
        {
            await _merger.Settle();
            await Blocking.Run(() => _merger.Withdraw(onlyWithRejects: true));
            await Blocking.Run(StoreFindings);
            string first = await Blocking.Run(() => JobFindings.Read(run.Folder)
                .Select(each => RejectFile.Describe(each.Input, each.Finding)).First());
            throw new EspalierException($"{excess}. The first is {first}");
        }
    }

    private void StoreFindings()
    {
        if (OnError != OnError.Stop)
        {
            _findings.Store(run.Cancellation);
        }

        // A file that an earlier run has left must not be taken for this run's.
        if (job.Rejects is { } rejects && (_totals.Rejected > 0 || Store.Stat(rejects) is not null))
        {
            Store.Write(rejects, stream => RejectFile.Write(stream, JobFindings.Read(run.Folder)));
        }
    }

    /// <summary>A small file has been checked by the one task that read all of it.</summary>
    private void CheckInputsUnchanged()
    {
        foreach (Func<CorpusFile[]> page in job.InputPages(run.Folder))
        {
            run.Cancellation.ThrowIfCancellationRequested();
            SideBySide.ForEach(
                [.. page().Where(input => input.Format is not null || !_cut.IsSmall(input))],
                input => Store.CheckUnchanged(input.File));
        }
    }
}
