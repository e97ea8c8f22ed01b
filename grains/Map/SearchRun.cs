using System.Text;
using System.Text.Json;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Storage;
using Espalier.Reports;
using Espalier.Search;
using Espalier.Search.Counting;
using Espalier.Search.Requests;
using Espalier.Search.Results;

namespace Espalier.Grains.Map;

/// <summary>
/// The coordinator of a search. It handles counts and names, and the few matches that are shown.
/// <list type="number">
/// <item>If the fields of documents are used, a quick pass finds the document in which each shard begins.</item>
/// <item>The main pass matches, and counts and writes all that it finds.</item>
/// <item>With a limit or a sample, the main pass writes nothing. Its counts number the matches, and so tell which of
/// them each shard must give. Only those shards are mapped again.</item>
/// <item>With keys, rounds of tasks merge the shards' counts: see <see cref="MergeStage"/>.</item>
/// </list>
/// </summary>
internal sealed class SearchRun(SearchOperation operation, MapRun map)
{
    /// <summary>The key under which a merge task counts its clusters.</summary>
    public const string Clusters = "clusters";

    /// <summary>Beyond twice this many clusters, the running counts keep only this many of the largest.</summary>
    private const int RunningClusters = 500;

    private readonly SearchSettings _settings = operation.Settings;
    private readonly SearchReport _report = new();

    /// <summary>With a limit or a sample: the shards that have matches, each with the order that it had.</summary>
    private readonly List<Counted> _counted = [];
    private readonly List<string> _runs = [];

    /// <summary>What the parser has counted in the main pass, if that is not the first.</summary>
    private readonly Tally _parsed = new();
    private long _runBytes;
    private ulong _definedKeys;
    private int _round;

    /// <summary>The order for a shard's first pass, which the coordinator need not send.</summary>
    public static ShardOrder FirstOrder(SearchOperation operation, MapJob job) => operation.Request().UsesDocuments

        // Only the first pass gives rejects. If they are wanted, it must meet every fault that the main pass will.
        ? new ShardOrder { OnlyFindsDocument = job.OnError == OnError.Stop }
        : MainOrder(operation.Settings);

    public async Task Drive()
    {
        (_report.Keys, _report.MaxSteps) = ([.. operation.Request().Keys.Select(key => key.Text)], _settings.MaxSteps);
        (_report.IsBasic, _report.WritesSentences) = (_settings.IsBasic, operation.WritesSentences());
        _report.Request = _settings.IsWatched ? _settings.Request : null;
        map.Run.Preview?.Search = _report;
        await CountMatches(operation.Request().UsesDocuments ? await MapWithDocuments() : map.Map());
        if (_settings.Limit is not null)
        {
            await TakeFirstMatches();
        }
        else if (_settings.Sample is { } size)
        {
            await TakeSample(size);
        }

        CheckFields();
        await MergeKeys();
        if (_settings.Output == SearchOutput.Page)
        {
            await StagePage();
        }

        await map.Commit(report =>
        {
            report.Inputs.FirstOrDefault()?.Add(new ShardResult { Counts = new(_parsed.Counts) });
            return report with { Search = _settings.IsWatched ? StoreDrawings() : _report };
        });
    }

    private static ShardOrder MainOrder(SearchSettings settings) => new()
    {
        Stop = settings.Limit,
        CountsKeys = settings.Keys.Length > 0 && settings.Limit is null,
        Writes = settings.WritesMatches() && (settings.Limit ?? settings.Sample) is null,
        Shows = (settings.Limit ?? settings.Sample) is null ? settings.Shown() : 0,
    };

    private static Shard With(Shard shard, ShardOrder order) =>
        shard with { Note = JsonSerializer.Serialize(order, SearchJson.Default.ShardOrder) };

    private static ShardFinds FindsOf(ShardResult result) =>
        JsonSerializer.Deserialize(result.Note!, SearchJson.Default.ShardFinds)!;

    private static SentencePlace InFile(SentencePlace place, Shard shard) =>
        place with { Line = shard.LinesBefore + place.Line };

    private static void AddRunningCounts(JobPreview preview, Dictionary<string, long> clusters)
    {
        foreach ((string values, long matches) in clusters)
        {
            preview.Clusters[values] = preview.Clusters.GetValueOrDefault(values) + matches;
        }

        if (preview.Clusters.Count > 2 * RunningClusters)
        {
            preview.Clusters = preview.Clusters.OrderByDescending(c => c.Value).Take(RunningClusters).ToDictionary();
        }
    }

    /// <summary>Gives the report without the trees, because every list of jobs reads the records.</summary>
    private SearchReport StoreDrawings()
    {
        JobFolder folder = map.Run.Folder;
        folder.Store.WriteJson(folder.Matches, new DrawnMatches(_report.Shown), DashboardJson.Default.DrawnMatches);
        return _report with { Shown = [.. _report.Shown.Select(match => match with { Words = null, Arcs = null })] };
    }

    private async Task<IAsyncEnumerable<(Shard, ShardResult)>> MapWithDocuments()
    {
        var shards = new List<Shard>();
        string? document = null;
        await foreach ((Shard shard, ShardResult result) in map.Map())
        {
            shards.Add(With(shard, MainOrder(_settings) with { Document = document }));
            document = FindsOf(result).Document ?? document;
        }

        return map.MapAgain(++_round, shards);
    }

    private async Task CountMatches(IAsyncEnumerable<(Shard, ShardResult)> pass)
    {
        await foreach ((Shard shard, ShardResult result) in pass)
        {
            ShardFinds finds = FindsOf(result);
            if (finds.Matches > 0 && (_settings.Limit ?? _settings.Sample) is not null)
            {
                _counted.Add(new Counted(shard, _report.Matches, finds.Matches));
            }

            _parsed.Add(_round == 0 ? [] : result.OfPieces().SelectMany(piece => piece.Counts));
            if (_report.Matches + finds.Matches >= _settings.Limit)
            {
                // This shard is counted when it is mapped again, as far as the limit.
                _report.IsLimited = true;
                return;
            }

            AddTotals(shard, result, finds);
            AddKept(shard, finds);
        }
    }

    private async Task TakeFirstMatches()
    {
        int shown = _settings.Shown();
        Shard[] shards = [.. _counted.Select(each => With(each.Shard, new ShardOrder
        {
            Document = each.Document,
            Stop = _settings.Limit - each.Before,
            CountsKeys = _settings.Keys.Length > 0,
            Writes = _settings.WritesMatches(),
            Shows = (int)Math.Max(0, shown - each.Before),
        }))];
        await foreach ((Shard shard, ShardResult result) in map.MapAgain(++_round, shards))
        {
            ShardFinds finds = FindsOf(result);
            AddKept(shard, finds);
            if (_report.IsLimited && shard.Index == shards[^1].Index)
            {
                AddTotals(shard, result, finds);
            }
        }
    }

    private async Task TakeSample(int size)
    {
        long[] drawn = await Blocking.Run(() => Sampling.Draw(size, _report.Matches, _settings.Seed));
        var shards = new List<Shard>();
        (int first, int shown) = (0, _settings.Shown());
        foreach (Counted each in _counted)
        {
            int end = Array.BinarySearch(drawn, each.Before + each.Matches) is var at && at < 0 ? ~at : at;
            if (end > first && (first < shown || _settings.WritesMatches()))
            {
                shards.Add(With(each.Shard, new ShardOrder
                {
                    Document = each.Document,
                    Stop = drawn[end - 1] - each.Before + 1,
                    Picks = [.. drawn[first..end].Select(number => number - each.Before)],
                    Writes = _settings.WritesMatches(),
                    Shows = Math.Max(0, shown - first),
                }));
            }

            first = end;
        }

        _report.Sampled = drawn.Length;
        await foreach ((Shard shard, ShardResult result) in map.MapAgain(++_round, shards))
        {
            AddKept(shard, FindsOf(result));
        }
    }

    private void AddTotals(Shard shard, ShardResult result, ShardFinds finds)
    {
        _report.Matches += finds.Matches;
        _report.Sentences += finds.Sentences;
        _report.Words += result.OfPieces().Sum(piece => piece.Words) - finds.UnsearchedWords;
        _report.OverBudget += finds.OverBudget;
        _report.OverBudgetPlaces.AddRange(finds.OverBudgetPlaces
            .Take(ShardFinds.MaxNamed - _report.OverBudgetPlaces.Count).Select(place => InFile(place, shard)));
    }

    /// <summary>Notes the matches that a shard shows, and the run that holds its keys.</summary>
    private void AddKept(Shard shard, ShardFinds finds)
    {
        _report.Shown.AddRange(finds.Shown.Take(_settings.Shown() - _report.Shown.Count)
            .Select(match => match with { Place = InFile(match.Place, shard) }));
        if (finds.LargestClusters is { } clusters && map.Run.Preview is { } preview)
        {
            AddRunningCounts(preview, clusters);
        }

        if (finds.RunBytes > 0)
        {
            _runs.Add(SearchVisitor.RunOf(_round, shard.Index));
            (_runBytes, _definedKeys) = (_runBytes + finds.RunBytes, _definedKeys | finds.DefinedKeys);
        }
    }

    /// <summary>A bare name that no document has is far more likely a slip than a question.</summary>
    private void CheckFields()
    {
        foreach ((int index, ClusterKey key) in operation.Request().Keys.Index())
        {
            if (key.IsField && _report.Matches > 0 && (_definedKeys & (1UL << index)) == 0)
            {
                throw new EspalierException(
                    $"the key '{key.Text}' is no field of any matching sentence or its document; "
                    + $"a feature is named with its node, as in X.{key.Text}");
            }
        }
    }

    private async Task MergeKeys()
    {
        if (_runs.Count == 0)
        {
            return;
        }

        var first = MergeStage.First([.. _runs], _runBytes, _settings.Keys.Length);
        for (MergeStage? stage = first; stage is not null; stage = stage.Next())
        {
            IEnumerable<string> tasks =
                stage.Tasks().Select(task => JsonSerializer.Serialize(task, SearchJson.Default.MergeTask));
            await foreach (ShardResult result in Dispatch("merging counts", $"merge{stage.Number}", tasks))
            {
                _report.ClusterCount += result.Counts[Clusters];
            }
        }

        _report.RankedRuns = operation.KeepsClusters ? first.Shares : 0;
        await Blocking.Run(() =>
        {
            var reader = new ClusterReader(
                operation.RunsOf(map.Run.Folder), MergeStage.RankedRuns(first.Shares), _settings.Keys.Length);
            while (_report.Top.Count < SearchReport.MaxTop && reader.Read())
            {
                _report.Top.Add(MatchCluster.At(reader));
            }
        });
        if (_settings.WritesClusters)
        {
            string task =
                JsonSerializer.Serialize(
                    new SearchTableTask(first.Shares, _report.Words), SearchJson.Default.SearchTableTask);
            AddParts((await Dispatch("writing counts", SearchTableTask.Step, [task]).SingleAsync()).OfPieces());
        }
    }

    private IAsyncEnumerable<ShardResult> Dispatch(string activity, string step, IEnumerable<string> arguments)
    {
        ShardTask[] tasks = [.. arguments.Select((argument, index) =>
            new ShardTask(map.Run.Folder.Id, step, _round, index) { Argument = argument })];
        return map.Run.Dispatch(activity, tasks.Length, tasks);
    }

    private async Task StagePage() => AddParts([await Blocking.Run(() =>
    {
        EncodedPart page =
            map.Job.PartEncoding().Encode(Encoding.UTF8.GetBytes(MatchPage.Of(_settings.Request, _report)));
        map.Merger.Stage(0, page.Bytes);
        return new ShardResult { PartBytes = page.Bytes.Length };
    })]);

    /// <summary>Makes the output of parts that were staged by other work than the shards', numbered from 0.</summary>
    private void AddParts(IEnumerable<ShardResult> parts)
    {
        foreach ((int index, ShardResult part) in parts.Index())
        {
            map.Merger.Add(new Shard([]) { Index = index }, part);
        }
    }

    /// <summary>A shard with the number of matches before it and in it.</summary>
    private sealed record Counted(Shard Shard, long Before, long Matches)
    {
        public string? Document =>
            Shard.Note is null ? null : JsonSerializer.Deserialize(Shard.Note, SearchJson.Default.ShardOrder)!.Document;
    }
}
