using Espalier.Formats;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>What a map job has counted so far, and whether too much of its input has been bad.</summary>
internal sealed class MapTotals(MapJob job)
{
    private readonly CorpusCut _cut = job.StoredCut();
    private readonly SortedDictionary<int, InputReport> _reports = [];
    private readonly int _reported = job.Operation.ReportedInputs();

    /// <summary>The records, paragraphs or sentences that were sound.</summary>
    private long _sound;
    private long _unreadableFiles;
    private long _bytes;

    /// <summary>The records, paragraphs, sentences and files that were skipped.</summary>
    public long Rejected { get; private set; }

    public void Add(Shard shard, ShardResult results)
    {
        foreach ((ShardPiece piece, ShardResult result) in shard.Pieces.Zip(results.OfPieces()))
        {
            ReportOf(piece.Input, piece.File.Name).Add(result);
            _sound += result.Counts.GetValueOrDefault(CorpusReader.Records) is > 0 and long records
                ? records
                : result.Sentences;
            _unreadableFiles += result.Counts.GetValueOrDefault(MapTask.UnreadableFiles);
            _bytes += piece.StoredBytes;
            Rejected += job.Operation.ErrorPolicy(job.OnError) == OnError.Skip ? result.Findings : 0;
        }
    }

    public MapReport Report()
    {
        // In a job of version 1, an empty input has no shard.
        foreach ((int number, CorpusFile input) in job.Cut is null ? job.Inputs.Index() : [])
        {
            ReportOf(number, input.Name);
        }

        return new([.. _reports.Values]);
    }

    /// <summary>Says why too much is bad for the job to go on, or gives null.</summary>
    /// <param name="isFinal">Whether all has been read. Until then, a percentage refers to an estimate.</param>
    public string? Excess(bool isFinal)
    {
        // The bad records may all come first. So a job stops early only with twice what its whole input would allow.
        long read = _sound + Rejected;
        double all = isFinal ? read : 2.0 * read * _cut.Bytes / Math.Max(_bytes, 1);
        string passed = $"which is more than --max-errors {job.MaxErrors} allows";
        return job.MaxErrors switch
        {
            { IsPercentage: false, Value: var most } when Rejected > most =>
                Invariant($"{Rejected:N0} record(s) or file(s) are bad, {passed}"),
            { IsPercentage: true, Value: var percent } when Rejected * 100 > percent * all =>
                Invariant($"{Rejected:N0} of the {read:N0} records read are bad, {passed}"),
            { IsPercentage: true, Value: var percent } when _unreadableFiles * 100 > percent * _cut.Inputs =>
                Invariant($"{_unreadableFiles:N0} of the {_cut.Inputs:N0} files cannot be read, {passed}"),
            _ when isFinal && Rejected > 0 && _sound == 0 && _unreadableFiles >= _cut.Inputs + job.SkippedInputs =>
                "no input can be read",
            _ => null,
        };
    }

    /// <summary>Finds the faults that only the whole input shows.</summary>
    /// <exception cref="EspalierException">No record has a field that the user has named.</exception>
    public void CheckWhole()
    {
        if (job.Operation.TextOptions() is { } options)
        {
            MissingFields.Check(new Tally(_reports.Values.SelectMany(report => report.Counts)), options);
        }
    }

    private InputReport ReportOf(int input, string name)
    {
        if (input >= _reported && _cut.Inputs > _reported + 1)
        {
            (input, name) = (_reported, Invariant($"{_cut.Inputs - _reported} more files"));
        }

        return _reports.TryGetValue(input, out InputReport? report) ? report : _reports[input] = new() { Name = name };
    }
}
