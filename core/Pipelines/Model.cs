using Espalier.Learning;
using Espalier.Parsers;
using Espalier.Parsers.Alternatives;

namespace Espalier.Pipelines;

/// <summary>Trained parts that annotate a sentence one after another. Read-only, so threads share it.</summary>
/// <param name="Training">How it was trained, for people to read.</param>
/// <param name="Parts">The parts, in the order in which they run.</param>
internal sealed record Model(ComponentSpec Training, IReadOnlyList<ModelPart> Parts)
{
    public bool HasTokeniser => Has(Layer.Tokens);

    public bool HasTagger => Has(Layer.Tags);

    public bool HasParser => Has(Layer.Syntax);

    /// <inheritdoc cref="ComponentKind.TakesBatches"/>
    public bool ParsesBatches =>
        ParserRegistry.Find(Parts[^1].Component.Spec.Kind)?.TakesBatches(Parts[^1].Component.Spec) == true;

    /// <summary>Whether it is calibrated, and so can give confidences.</summary>
    public bool HasConfidence => Training.Has(Calibration.WordsKey);

    /// <exception cref="EspalierException">The bytes are not a whole model that this program can read.</exception>
    public static Model Load(byte[] bytes, string name) => ModelFile.Read(bytes, name);

    /// <inheritdoc cref="Load(byte[], string)"/>
    public static Model Load(Stream stream, string name) => Load(ModelFile.ReadBytes(stream, name), name);

    /// <summary>A processor for one thread, which takes sentences read with <c>Annotation.None</c>.</summary>
    /// <exception cref="EspalierException">The options have a <see cref="Fault"/>.</exception>
    public ParseProcessor CreateProcessor(ParseOptions options) =>
        Fault(options) is { } fault ? throw new EspalierException(fault) : new(With(options.Overrides), options);

    public ParseProcessor CreateProcessor(bool exact = false) => CreateProcessor(new ParseOptions { Exact = exact });

    /// <summary>What the options ask that this model cannot do, in words; null if all is well.</summary>
    public string? Fault(ParseOptions options) =>
        options.Retag && !HasTagger ? "--retag needs a model with a tagger; make one with 'espalier train --pipeline'"
        : options.Fault() is { } fault ? fault
        : (options.KBest is not null || (options.Confidence && !HasConfidence)) && !KeepsAlternatives()
            ? $"'{Parts[^1].Component.Spec.Kind}' gives neither confidences nor k-best trees; "
                + "the tree parser of every preset gives both"
        : options.Confidence && !HasConfidence
            ? "this model has no calibration, so it gives no confidences; train it again with this version, "
                + "on at least 40 sentences or with --dev"
        : options.Overrides?.Fault(KindOf(Parts[^1]));

    private static ComponentKind KindOf(ModelPart part) => ParserRegistry.Find(part.Component.Spec.Kind)!;

    private Model With(SearchOverrides? overrides) => overrides is null
        ? this
        : this with { Parts = [.. Parts.Select(part => overrides.ApplyTo(part, KindOf(part)))] };

    private bool KeepsAlternatives() =>
        Parts[^1].Component.CreateAnnotator(Parts[^1].Parameters, Parts.ElementAtOrDefault(Parts.Count - 2))
            is ITreeAnnotator parser && parser.CreateAlternatives() is not null;

    private bool Has(Layer layer) => Parts.Any(part => part.Layer == layer);
}
