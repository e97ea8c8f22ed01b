using Espalier.Formats;
using Espalier.Formats.Output;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Workers;
using static System.FormattableString;

namespace Espalier.Grains.Map;

/// <summary>Runs an operation over every sentence, and merges what it writes and counts in shard order.</summary>
/// <remarks>
/// <see cref="Create"/> makes a job. One of version 1 has no <see cref="Cut"/>, and its inputs are all plain files of
/// known formats.
/// </remarks>
/// <param name="Operation">What to do with a sentence.</param>
/// <param name="Inputs">The first page of the inputs. Only the coordinator reads the others.</param>
/// <param name="Output">The file or folder to write, or null to have the client stream the parts.</param>
internal sealed record MapJob(MapOperation Operation, CorpusFile[] Inputs, string? Output) : JobSpec
{
    private const int InputsInPage = 1000;

    /// <summary>Each shard is a row group, and small row groups pack badly.</summary>
    private const int MinTableShardBytes = 256 << 10;

    public CorpusCut? Cut { get; init; }

    /// <summary>In version 1, for token ranges, the characters before each shard in its input.</summary>
    public long[]? Characters { get; init; }

    /// <summary>The format of all inputs, or null to detect that of each.</summary>
    public CorpusFormat? Format { get; init; }

    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? CodePage { get; init; }

    /// <summary>Unless the job stops at a fault, it leaves <see cref="JobFindings"/>.</summary>
    public OnError OnError { get; init; }

    public ErrorLimit? MaxErrors { get; init; }

    /// <summary>A file to which the job itself writes its rejects, since no client waits for them.</summary>
    public string? Rejects { get; init; }

    /// <summary>The name of the output's encoding, or null for plain text.</summary>
    public string? To { get; init; }

    /// <summary>If the output is a folder of part files, its manifest as yet without inputs.</summary>
    public FolderManifest? Folder { get; init; }

    /// <summary>How many more inputs were named, whose parts the folder already had.</summary>
    public int SkippedInputs { get; init; }

    /// <summary>Fixes the cut, and stores the list of inputs if it is long. No input is opened.</summary>
    /// <param name="folder">The job's folder.</param>
    /// <param name="operation">What to do with a sentence.</param>
    /// <param name="inputs">All the inputs. For an output folder, those from <see cref="PartFolder.Prepare"/>.</param>
    /// <param name="output">The file or folder to write, if any.</param>
    /// <param name="to">The name of the output's encoding.</param>
    /// <param name="manifest">For an output folder, how it is to be written.</param>
    public static MapJob Create(
        JobFolder folder, MapOperation operation, CorpusFile[] inputs, string? output,
        string? to = null, FolderManifest? manifest = null)
    {
        var job = new MapJob(operation, [.. inputs.Take(InputsInPage)], output) { To = to, Folder = manifest };
        SideBySide.ForEach([.. inputs.Chunk(InputsInPage).Index().Skip(1)], page =>
            folder.Store.WriteJson(PageOf(folder, page.Index), page.Item, InputJson.Default.CorpusFileArray));

        int most = (int)Math.Min(operation.MaxShardBytes(), manifest?.PartSize ?? long.MaxValue);
        int least = Math.Min(job.PartEncoding().NeedsConllU ? MinTableShardBytes : CorpusCut.MinShardBytes, most);
        var cut = CorpusCut.Of(inputs, least, most);
        cut.Folder = manifest is null ? null : new FolderCut(manifest.PartSize, least, most, ShardsInFile: 16);
        return job with { Cut = cut };
    }

    public CorpusCut StoredCut() =>
        Cut ?? CorpusCut.OfVersion1(Inputs, Operation.MaxShardBytes() > CorpusCut.DefaultMaxShardBytes);

    /// <summary>All the inputs, a page at a time.</summary>
    public IEnumerable<Func<CorpusFile[]>> InputPages(JobFolder folder) =>
        Enumerable.Range(0, 1 + (((Cut?.Inputs ?? 1) - 1) / InputsInPage)).Select(Func<CorpusFile[]> (page) => () =>
            page == 0 ? Inputs : folder.Store.ReadJson(PageOf(folder, page), InputJson.Default.CorpusFileArray));

    public ShardedCorpus Corpus(JobFolder folder)
    {
        InputOptions options = Operation.TextOptions() ?? new();
        return new(folder, StoredCut())
        {
            Options = options with { Format = options.Format ?? Format },
            TakesText = Operation.TextOptions() is not null,
            CodePage = Formats.CodePage.Find(CodePage),
            OnError = Operation.ErrorPolicy(OnError),
        };
    }

    /// <summary>The one that the silo's tasks share.</summary>
    public ShardedCorpus Corpus(JobContext context) => context.Shared(() => Corpus(context.Folder));

    public OutputEncoding NamedEncoding() =>
        OutputEncoding.Parse(To ?? OutputEncoding.Plain.Name, Operation.TextOptions()?.KeepFields ?? []);

    public OutputEncoding PartEncoding() => Operation.Encoding(NamedEncoding());

    /// <summary>What a file opens with that has the sentences of this input first.</summary>
    public byte[] HeaderFor(CorpusFile? input) => Operation.Header() ?? (input?.Format is { } format
        ? format.Header(input.Columns is null ? null : Operation.OutputColumns(new(input.Columns))).ToArray()
        : []);

    public PartMerger CreateMerger(JobFolder folder) => Folder is not null
        ? new FolderMerger(folder, this)
        : Operation.CreateMerger(
            folder, Output is null ? null : folder.Store.Output(Output, folder.Work + "parts/"), this);

    public override void Prepare(JobContext context) => Operation.ProcessorOf(context);

    public override Task Drive(JobRun run) => Operation.Drive(new MapRun(this, run));

    public override ShardWork Fetch(JobContext context, ShardTask task) =>
        task.Step == MapTask.Step ? MapTask.Fetch(this, context, task)
        : task.Step.StartsWith(ReadingTask.Step + "-", StringComparison.Ordinal)
            ? ReadingTask.Fetch(Corpus(context), task)
        : Operation.Fetch(this, context, task);

    public override JobRecord Record() =>
        JobRecord.Of(Operation.Command(), Inputs, Output, Operation.WritesSentences()) with
        {
            InputCount = Cut?.Inputs ?? Inputs.Length,
            SkippedInputs = SkippedInputs,
            To = To,
        };

    private static string PageOf(JobFolder folder, int page) => Invariant($"{folder.Work}inputs/page-{page}.json");
}
