using System.Text.Json;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Formats.Tables;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Workers;
using Espalier.Pipelines;
using Espalier.Search;
using Espalier.Search.Counting;
using Espalier.Search.Results;
using Request = Espalier.Search.Requests.Request;

namespace Espalier.Grains.Map;

/// <summary>Finds, counts and writes the matches of a request. <see cref="SearchRun"/> is its coordinator.</summary>
internal sealed record SearchOperation(SearchSettings Settings) : MapOperation
{
    /// <summary>A search takes so little time for a byte that a smaller shard would mostly cost its overhead.</summary>
    private const int CountingShardBytes = (4 << 20) - (16 << 10);

    private Request? _request;

    public static OperationForm Form => SearchForm.Form;

    /// <summary>How to parse the sentences first, if they are to be parsed.</summary>
    public ParseOperation? Parse { get; set; }

    /// <summary>
    /// Whether a client will read all clusters from the store: see <see cref="SearchKeyStore.Take"/>.
    /// </summary>
    public bool KeepsClusters { get; set; }

    public Request Request() => _request ??= Settings.Parse();

    public SearchKeyStore RunsOf(JobFolder folder) => new(folder, KeepsClusters);

    public override string Command() => "search";

    public override string Activity() => "searching";

    public override bool WritesSentences() => Settings.Output == SearchOutput.Sentences;

    public override bool HasOutput() => Settings.Output != SearchOutput.None;

    public override MapOperation ForDashboard() => this with { Settings = Settings with { IsWatched = true } };

    public override int MaxShardBytes() => Parse is not null ? base.MaxShardBytes()
        : Settings.WritesMatches() ? CorpusCut.CountingShardBytes
        : CountingShardBytes;

    public override InputOptions? TextOptions() => Parse?.Input;

    public override PlusColumns OutputColumns(PlusColumns input) => Parse is null ? input : input.Parsed;

    public override Annotation AnnotationOf(CorpusFormat format) =>
        Parse is null ? Settings.AnnotationFor(Request(), format) : Annotation.None;

    public override byte[]? Header() => Settings.Rows() is { } style
        ? new DelimitedRow(style).Header(Columns().Select(column => column.Name))
        : base.Header();

    public override OutputEncoding Encoding(OutputEncoding named) =>
        Settings.Output == SearchOutput.Parquet ? new TableEncoding(Columns()) : named;

    public override ISentenceProcessor CreateProcessor(JobContext context) => new SearchProcessor(
        new Searcher(Settings, Request(), new KeyCounter(RunsOf(context.Folder))),
        (ParseProcessor?)Parse?.CreateProcessor(context));

    public override ShardVisitor CreateVisitor(
        MapJob job, JobContext context, ShardTask task, Shard shard) => new SearchVisitor(
        this,
        (SearchProcessor)ProcessorOf(context),
        shard.Note is null
            ? SearchRun.FirstOrder(this, job)
            : JsonSerializer.Deserialize(shard.Note, SearchJson.Default.ShardOrder)!,
        task,
        RunsOf(context.Folder));

    public override Task Drive(MapRun map) => new SearchRun(this, map).Drive();

    public override ShardWork Fetch(MapJob job, JobContext context, ShardTask task) => new(Command(), meter =>
    {
        SearchKeyStore runs = RunsOf(context.Folder);
        runs.Cancellation = meter.Cancellation;
        if (task.Step == SearchTableTask.Step)
        {
            SearchTableTask table = JsonSerializer.Deserialize(task.Argument!, SearchJson.Default.SearchTableTask)!;
            return table.Run(Settings, job.CreateMerger(context.Folder), job.PartEncoding(), runs);
        }

        MergeTask merge = JsonSerializer.Deserialize(task.Argument!, SearchJson.Default.MergeTask)!;
        long clusters = merge.Run(runs, ((SearchProcessor)ProcessorOf(context)).Searcher.Counter, Settings.Keys.Length);
        meter.Report(1, 0);
        return new ShardResult { Counts = { [SearchRun.Clusters] = clusters } };
    });

    private TableColumn[] Columns() => Settings.WritesClusters
        ? SearchTableTask.Columns(Request())
        : [.. new MatchTable(Request(), RowStyle.Plain).Columns.Select(name => new TableColumn(name, ColumnType.Text))];
}
