using System.Globalization;
using System.Text;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Grains.Contracts;
using Espalier.Grains.Map;
using Espalier.Grains.Scheduling;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Grains.Workers;
using Espalier.Learning;
using Espalier.Text.Tokenising;
using Espalier.Training;

namespace Espalier.Grains.Jobs;

/// <summary>Unannotated text to learn from.</summary>
/// <param name="Inputs">Any inputs that <c>parse</c> takes.</param>
/// <param name="Options">How to read them.</param>
/// <param name="SilverWords">About how many of their words a teacher annotates.</param>
internal sealed record RawText(CorpusFile[] Inputs, InputOptions Options, long SilverWords)
{
    public const int DefaultSilverWords = 6_000_000;

    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? CodePage { get; init; }

    /// <summary>Whether a teacher would help: only a tree parser that is weaker than the teacher has one.</summary>
    public static bool IsTaught(ComponentKind parser) =>
        parser.LearnsFromSilver && !parser.Resources.Contains(WordResources.Vectors)
        && parser.Name != Presets.Find(Presets.Teacher)!.Parser;
}

/// <summary>
/// Training that also learns from raw text, as a chain of jobs. Each step but the last is a <see cref="ChildJob"/>
/// that leaves one file among this job's working files. The last is this job's own training, which reads those files.
/// </summary>
internal sealed record RawTextTrainJob(
    TrainingOptions Options, CorpusFile[] Training, CorpusFile[] Dev, string? Output, RawText Raw)
    : TrainJob(Options, Training, Dev, Output)
{
    // The coordinators add up the counts, so they are taken from a sample that does not grow with the corpus.
    private const double MostBytesForWords = 256 << 20;
    private const double MostWordsForContexts = 200_000_000;

    private const string Tokeniser = "tokeniser";
    private const string Words = "words";
    private const string Contexts = "vectors";
    private const string Teacher = "teacher";
    private const string SilverData = "silver";
    private const string Student = "model";

    /// <summary>The step that reads the raw text first. If it skips anything, it stays on with its rejects.</summary>
    public static JobFolder FirstReader(JobFolder folder) => ChildJob.FolderOf(folder, Words);

    public override async Task Drive(JobRun run)
    {
        JobFolder folder = run.Folder;
        await Blocking.Run(() => Output is null ? null : folder.Store.Stat(Output));
        foreach (string step in Steps().SkipLast(1))
        {
            var child = new ChildJob(run, step, LabelOf(step));
            if (await Blocking.Run(() => folder.Store.Stat(ReceiptOf(folder, step))) is null)
            {
                MapReport? report = await child.Run(own => SpecOf(step, folder, own));
                string words = (report?.Inputs.Sum(input => input.Words) ?? 0).ToString(CultureInfo.InvariantCulture);
                await run.Commit(() => folder.Store.Write(ReceiptOf(folder, step), Encoding.ASCII.GetBytes(words)));
            }

            if (step != Words || OnError == OnError.Stop)
            {
                await child.Delete();
            }
        }

        await (await Blocking.Run(() => LastStep(folder))).Drive(run);
    }

    public override ShardWork Fetch(JobContext context, ShardTask task) =>
        context.Shared(() => LastStep(context.Folder)).Fetch(context, task);

    public override JobRecord Record() =>
        JobRecord.Of("train", [.. Training, .. Dev, .. Raw.Inputs], Output, writes: true);

    private static string OutputOf(JobFolder folder, string step) => $"{folder.Work}steps/{step}";

    /// <summary>Exists once a step is done, and holds the number of words that the step has read.</summary>
    private static string ReceiptOf(JobFolder folder, string step) => OutputOf(folder, step) + ".done";

    private static long RawWords(JobFolder folder) =>
        long.Parse(folder.Store.ReadAll(ReceiptOf(folder, Words)), CultureInfo.InvariantCulture);

    private static StoredFile Pin(JobFolder folder, string step) => folder.Store.Pin(OutputOf(folder, step));

    private string[] Steps() =>
    [
        Tokeniser,
        Words,
        .. Vectors is null ? [Contexts] : (string[])[],
        .. Raw.SilverWords > 0 && RawText.IsTaught(Describe().Kinds[^1]) ? [Teacher, SilverData] : (string[])[],
        Student,
    ];

    private string LabelOf(string step) =>
        FormattableString.Invariant($"step {Array.IndexOf(Steps(), step) + 1}/{Steps().Length} ({step})");

    private JobSpec SpecOf(string step, JobFolder folder, JobFolder own)
    {
        string output = OutputOf(folder, step);
        long bytes = Raw.Inputs.Sum(input => input.File.Length);
        var common = new TrainingOptions { Epochs = Options.Epochs, Seed = Options.Seed, Calibrate = false };
        return step switch
        {
            Tokeniser => Train(common with { Parser = TokeniserKind.KindName }, output, step),
            Words => Map(new WordCountOperation(
                Pin(folder, Tokeniser), Raw.Options, MostBytesForWords / Math.Max(1, bytes))),
            Contexts => Map(new ContextCountOperation(
                Pin(folder, Tokeniser), Raw.Options, ShareOf(MostWordsForContexts), Pin(folder, Words), Options.Seed)),
            Teacher => Train(common with { Preset = Presets.Teacher, Pipeline = true }, output, step) with
            {
                Vectors = VectorsIn(folder),
            },
            _ => Map(new SilverOperation(Pin(folder, Teacher), Raw.Options, ShareOf(Raw.SilverWords))),
        };

        double ShareOf(double words) => words / Math.Max(1, RawWords(folder));

        MapJob Map(MapOperation operation) =>
            MapJob.Create(own, operation, Raw.Inputs, output) with { CodePage = Raw.CodePage, OnError = OnError };
    }

    private TrainJob Train(TrainingOptions options, string? output, string step) =>
        new(options, Training, Dev, output) { OnError = OnError, StepLabel = LabelOf(step) };

    private PinnedVectors VectorsIn(JobFolder folder) =>
        Vectors ?? new(new VectorInput("the counted vectors", RawWords(folder)), Pin(folder, Contexts));

    private TrainJob LastStep(JobFolder folder) => Train(Options, Output, Student) with
    {
        Vectors = VectorsIn(folder),
        Silver = Steps().Contains(SilverData)
            ? new CorpusFile("the silver data", Pin(folder, SilverData), CorpusFormats.Parse("conllu"))
            : null,
    };
}
