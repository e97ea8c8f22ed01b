using System.CommandLine;
using Espalier.Client.Display;
using Espalier.Client.Files;
using Espalier.Client.Options;
using Espalier.Client.Runtime;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Grains.Contracts;
using Espalier.Grains.Inputs;
using Espalier.Grains.Jobs;
using Espalier.Grains.Map;
using Espalier.Grains.Storage;
using Espalier.Grains.Train;
using Espalier.Pipelines;
using Espalier.Silo.Embedded;
using Espalier.Training;

namespace Espalier.Client.Sessions;

/// <summary>
/// Where one command runs its jobs, joined to the user's files and display. With <c>--detach</c> a job has no result
/// yet, and the methods give null.
/// </summary>
internal abstract class Session(ParseResult line, CancellationToken cancellation) : IAsyncDisposable
{
    private Rejects? _rejects;

    /// <summary>A local folder that goes away with the session.</summary>
    public abstract string Scratch { get; }

    public OnError OnError { get; set; }

    /// <summary>Hears, in input order, of the faults that a map job went on from.</summary>
    public Action<string, Finding>? Report { get; set; }

    protected abstract IStore Store { get; }

    protected ParseResult Line => line;

    protected CancellationToken Cancellation => cancellation;

    /// <summary>Only the session that is chosen loads its libraries.</summary>
    public static Task<Session> Open(ParseResult line, CancellationToken cancellation, Func<JobKey?>? key = null)
    {
        StartProfile.Begin(line.CommandResult.Command.Name + (line.HasCluster() ? "-cluster" : ""));
        return line.HasCluster()
            ? ClusterSession.Connect(line, cancellation)
            : EmbeddedSession.Start(line, key?.Invoke(), cancellation);
    }

    /// <summary>Has the jobs skip bad sentences, if there is a place for them.</summary>
    public void SkipInto(Rejects? rejects)
    {
        if (rejects is not null)
        {
            (_rejects, OnError, Report) = (rejects, OnError.Skip, rejects.Add);
        }
    }

    public Task<MapReport?> Map(MapOperation operation, IReadOnlyList<string> inputs, Destination output)
    {
        bool isWatched = line.HasCluster() || line.ShowsDashboard();
        return Map(_ => isWatched ? operation.ForDashboard() : operation, inputs, output);
    }

    public Task<MapReport?> Parse(
        string model,
        IReadOnlyList<string> inputs,
        Destination output,
        ParseOptions? options = null,
        InputOptions? input = null)
    {
        return Map(Describe, inputs, output);

        ParseOperation Describe(JobFolder folder) => new(InputPaths.NameOf(model), PinModel(folder, model))
        {
            Options = options ?? new(),
            Input = input ?? new(),
        };
    }

    public async Task<TrainingStatus?> Train(
        TrainingOptions options,
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> dev,
        Destination model,
        string? from = null,
        IReadOnlyList<string>? raw = null,
        string? vectors = null)
    {
        if (_rejects is not null && line.Detaches())
        {
            throw new UsageException("the client finds the rejects of a train job, so it cannot --detach");
        }

        CheckOutput(model);
        JobFolder folder = OpenJob();
        var files = new JobInputs(folder, line.Format(), cancellation)
        {
            CodePage = EncodingOption.Named,
            Guessed = EncodingOption.Note,
        };
        TrainJob job = Prepare(folder, () => DescribeTraining() with
        {
            From = from is null ? null : new OriginModel(from, PinModel(folder, from)),
            Vectors = vectors is null ? null : new PinnedVectors(new(vectors), PinModel(folder, vectors)),
            OnError = OnError,
        });

        // A train job reads each sentence many times, so its rejects are gathered here, once.
        foreach (CorpusFile input in _rejects is null ? [] : job.Training.Concat(job.Dev))
        {
            using var reader = SentenceReader.OpenAt(
                Store.Open(input.File), input.Name, input.Format!, job.Reads(), 0, input.Columns);
            reader.CodePage = CodePage.Find(input.Encoding);
            _rejects!.CollectFrom(reader, kept: null, cancellation);
        }

        TrainingStatus? status = await ProgressDisplay.Show(
            line.Quiet() || line.Detaches(), display => Run(folder, job, model, new EpochLog(display).Update));
        if (job is RawTextTrainJob && _rejects is not null)
        {
            PassOnFindings(RawTextTrainJob.FirstReader(folder));
        }

        return status;

        TrainJob DescribeTraining()
        {
            var plain = new TrainJob(options, Pin(files, inputs), Pin(files, dev), model.Location);
            var pinner = new InputPinner(folder, Reaches, cancellation);
            return raw is not [_, ..] ? plain : new RawTextTrainJob(
                options, plain.Training, plain.Dev, plain.Output,
                new(pinner.Upload(pinner.Pin(raw)), line.RawInputOptions(), line.SilverWords())
                {
                    CodePage = EncodingOption.Named?.Name,
                });
        }
    }

    /// <summary>For an operation that has a file of its own to pin, such as a model.</summary>
    public async Task<MapReport?> Map(
        Func<JobFolder, MapOperation> operation, IReadOnlyList<string> inputs, Destination output)
    {
        CheckOutput(output);
        JobFolder folder = OpenJob();
        MapJob job = Prepare(folder, () => Describe(folder, operation(folder), inputs, output));

        // A bar would be drawn among the sentences.
        bool sharesTerminal = job.Operation.WritesSentences() && output.IsStandardOutput && !Console.IsOutputRedirected;
        MapReport? report;
        try
        {
            report = await ProgressDisplay.Show(
                line.Quiet() || line.Detaches() || sharesTerminal, display => Run(folder, job, output, display.Update));
        }
        catch (EspalierException) when (job.MaxErrors is not null && JobFindings.Read(folder).Any())
        {
            // The rejects so far show the user why there were too many.
            PassOnFindings(folder);
            _rejects?.Publish();
            throw;
        }

        if (report is not null)
        {
            PassOnFindings(folder);
            Notices.ShowGuess(report);
        }

        return report;
    }

    /// <summary>Pins a model where it lies, or else a copy of it in the job's folder.</summary>
    public StoredFile PinModel(JobFolder folder, string path)
    {
        using Stream stream = InputPaths.Open(path, cancellation);
        string location = path;
        if (!IsStored(path, stream))
        {
            Store.Write(location = folder.Work + "inputs/model", stream.CopyTo);
        }

        return Store.Pin(location);
    }

    public abstract ValueTask DisposeAsync();

    protected virtual JobFolder OpenJob() => JobFolder.Create(Store);

    /// <summary>Removes a job that could not be described.</summary>
    protected virtual void Discard(JobFolder folder) => Store.Delete(folder.Prefix);

    /// <summary>Refuses an output that this kind of session cannot write.</summary>
    protected virtual void CheckOutput(Destination output)
    {
    }

    /// <summary>Whether the silos see the same file under this path.</summary>
    protected abstract bool Reaches(string path);

    protected abstract Task<MapReport?> Run(
        JobFolder folder, MapJob job, Destination output, Action<JobStatus> observe);

    protected abstract Task<TrainingStatus?> Run(
        JobFolder folder, TrainJob job, Destination model, Action<JobStatus> observe);

    /// <summary>No coordinator knows of the job yet, so none would delete what has been copied for it.</summary>
    private T Prepare<T>(JobFolder folder, Func<T> describe)
    {
        try
        {
            return describe();
        }
        catch (Exception error) when (error is not StoreUnavailableException)
        {
            Discard(folder);
            throw;
        }
    }

    private MapJob Describe(JobFolder folder, MapOperation operation, IReadOnlyList<string> paths, Destination output)
    {
        var pinner = new InputPinner(folder, Reaches, cancellation);
        CorpusFile[] inputs = pinner.Pin(paths);
        (string to, string? codePage) = (output.Encoding().Name, EncodingOption.Named?.Name);
        FolderManifest? manifest = null;
        FolderPlan? plan = null;
        if (output.IsFolder)
        {
            manifest = FolderManifest.For(operation, Store, to, line.PartMegabytes(), line.Format(), codePage);
            plan = new PartFolder(InputPaths.Store, output.Location!).Prepare(manifest, inputs, OnError);
            Notices.Show(plan, output.Location!);
        }

        inputs = pinner.Upload(plan?.Inputs ?? inputs);
        return MapJob.Create(folder, operation, inputs, output.Location, to, manifest) with
        {
            Format = line.Format(),
            CodePage = codePage,
            OnError = OnError,
            MaxErrors = line.MaxErrors(),
            Rejects = line.Detaches() ? _rejects?.Location : null,
            SkippedInputs = plan?.Skipped ?? 0,
        };
    }

    /// <summary>The rejects stay in storage for <c>jobs show</c>. A list of faults has served its purpose.</summary>
    private void PassOnFindings(JobFolder folder)
    {
        foreach ((string input, Finding finding) in JobFindings.Read(folder))
        {
            cancellation.ThrowIfCancellationRequested();
            Report?.Invoke(input, finding);
        }

        if (OnError == OnError.List)
        {
            JobFindings.Delete(folder);
        }
    }

    private CorpusFile[] Pin(JobInputs inputs, IEnumerable<string> paths) => [.. paths.Select(path =>
    {
        // A prefix may hold thousands of blobs, and asking what kind of file each is would double the requests.
        cancellation.ThrowIfCancellationRequested();
        if (BlobLocation.IsBlob(path) && Reaches(path))
        {
            return inputs.FromStore(InputPaths.Pinned(path));
        }

        using Stream stream = InputPaths.Open(path, cancellation);
        return IsStored(path, stream)
            ? inputs.FromStore(InputPaths.Pinned(path))
            : inputs.FromStream(stream, InputPaths.NameOf(path));
    })];

    /// <summary>Whether shard grains can open the file themselves, as they cannot a pipe.</summary>
    private bool IsStored(string path, Stream stream) => path != InputPaths.StandardInput && Reaches(path)
        && (BlobLocation.IsBlob(path) || stream is InterruptibleStream { IsFile: true })
        && Store.Stat(path) is { Length: > 0 };
}
