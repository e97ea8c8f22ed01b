using System.Collections.Concurrent;
using System.Text;
using Espalier.Corpora;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Models;
using Espalier.Pipelines;
using Espalier.Training;

namespace Espalier;

/// <summary>A trained model, ready to parse.</summary>
/// <remarks>It is thread-safe: load a model once, and let all threads share it.</remarks>
public sealed class Pipeline
{
    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    private readonly Model _model;

    /// <summary>Scratch memory that no call is using.</summary>
    private readonly ConcurrentBag<TextPipeline> _idle = [];

    private Pipeline(Model model) => _model = model;

    /// <summary>Whether it can take raw text, as a model from <c>espalier train --pipeline</c> can.</summary>
    public bool HasTokeniser => _model.HasTokeniser;

    /// <summary>Whether it can take words without tags.</summary>
    public bool HasTagger => _model.HasTagger;

    /// <summary>Whether it is calibrated, as <see cref="PipelineOptions.Confidence"/> needs.</summary>
    public bool HasConfidence => _model.HasConfidence;

    /// <summary>
    /// Loads a file that <c>espalier train</c> wrote or, if there is no such file, the model that
    /// <c>espalier models add</c> keeps under this name, such as <c>de</c>. It never downloads anything.
    /// </summary>
    /// <exception cref="EspalierException">The file is not a model, or is damaged or too new.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static Pipeline Load(string path)
    {
        using FileStream file = File.OpenRead(ModelFolder.OfUser.Resolve(path));
        return new(Model.Load(file, path));
    }

    /// <summary>Loads a model from the rest of a stream, and leaves the stream open.</summary>
    /// <exception cref="EspalierException">The bytes are not a model, or are damaged or too new.</exception>
    public static Pipeline Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return new(Model.Load(stream, "<stream>"));
    }

    /// <summary>Trains in this process, and gives the model that <c>espalier train</c> would, byte for byte.</summary>
    /// <param name="files">The treebank, which is held in memory.</param>
    /// <param name="options">What to train, and how.</param>
    /// <param name="dev">The file that chooses the epoch, or null to hold out a part of the treebank.</param>
    /// <param name="threads">How many threads to use, or null for one a core. The model does not depend on it.</param>
    /// <param name="cancellation">Stops the training between sentences.</param>
    /// <exception cref="EspalierException">An option is out of range, or the data has a fault.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    public static Pipeline Train(
        IEnumerable<string> files,
        TrainingOptions options,
        string? dev = null,
        int? threads = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(files);
        ArgumentNullException.ThrowIfNull(options);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads ?? 1, nameof(threads));
        (TrainingSetup setup, LocalTrainer.MemoryStore store) =
            options.Fault() is { } fault ? throw new EspalierException(fault) : LocalTrainer.Load(options, files, dev);
        byte[] model = LocalTrainer.Run(
            setup, store, threads: threads ?? Environment.ProcessorCount, cancellation: cancellation);
        return new(Model.Load(model, "<model>"));
    }

    /// <summary>Writes the model file, and leaves the stream open.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        stream.Write(ModelFile.Write(_model));
    }

    /// <summary>Takes raw text to trees.</summary>
    /// <inheritdoc cref="Parse(string, PipelineOptions)"/>
    public IReadOnlyList<ParsedSentence> Parse(string text) => Parse(text, new PipelineOptions());

    /// <summary>Predicts every layer that the input lacks.</summary>
    /// <exception cref="EspalierException">
    /// The input has a fault, or the model lacks a part that the input needs.
    /// </exception>
    public IReadOnlyList<ParsedSentence> Parse(string text, PipelineOptions options)
    {
        const string Name = "<text>";
        ArgumentNullException.ThrowIfNull(text);
        ArgumentNullException.ThrowIfNull(options);
        try
        {
            byte[] bytes = StrictUtf8.GetBytes(text);
            return [.. Run(options, (pipeline, input, layers) => pipeline.Run(bytes, Name, input, layers))];
        }
        catch (EncoderFallbackException error)
        {
            int line = text.AsSpan(0, error.Index).Count('\n') + 1;
            throw new InputException(Name, line, "the text holds half of a surrogate pair");
        }
    }

    /// <summary>
    /// Parses a stream of any length in bounded memory, reading on as the sentences are asked for. The stream may be
    /// compressed. The result can be enumerated once, and that closes the stream.
    /// </summary>
    /// <inheritdoc cref="Parse(string, PipelineOptions)"/>
    public IEnumerable<ParsedSentence> Parse(Stream stream, PipelineOptions options)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(options);
        return Run(options, (pipeline, input, layers) => pipeline.Run(stream, "<stream>", input, layers));
    }

    private IEnumerable<ParsedSentence> Run(
        PipelineOptions options, Func<TextPipeline, InputOptions, ParseOptions, IEnumerable<Sentence>> run)
    {
        var input = new InputOptions
        {
            Format = CorpusFormats.Parse(options.Format.ToString()),
            TokenRanges = options.TokenRanges,
            CountSentences = true,
        };
        var steps = new ParseOptions { Retag = options.Retag, Confidence = options.Confidence, KBest = options.KBest };
        TextPipeline pipeline = _idle.TryTake(out TextPipeline? idle) ? idle : new(_model);
        foreach (Sentence sentence in run(pipeline, input, steps))
        {
            var tally = new Tally();
            pipeline.Summarise(tally);
            yield return new ParsedSentence(
                sentence, [.. tally.Group(Notice.Group).Where(n => n.Value > 0).Select(n => n.Key)]);
        }

        // A run that failed or was abandoned may have stopped anywhere, so only a finished one is used again.
        _idle.Add(pipeline);
    }
}
