using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>The options of <c>espalier train</c>. With the sentences, they decide every byte of the model.</summary>
public sealed record TrainingOptions
{
    internal const int MostShards = 4096;
    internal const int MostEpochs = 1000;
    internal const int MostRuns = 32;

    /// <summary>A value of <c>--parser</c>, such as <c>mst</c>, or null for the preset's choice.</summary>
    public string? Parser { get; set; }

    /// <summary><c>fast</c>, <c>balanced</c> or <c>accurate</c>; null for <c>balanced</c>.</summary>
    public string? Preset { get; set; }

    /// <summary>Whether to learn graphs, which SDP data implies.</summary>
    public bool Graph { get; set; }

    /// <summary>Whether to learn a tokeniser, a tagger and a lemmatiser before the parser.</summary>
    public bool Pipeline { get; set; }

    /// <summary>The passes over the data, or null for the parser's default.</summary>
    public int? Epochs { get; set; }

    /// <summary>
    /// How many times a perceptron parser is trained, in different orders, to average the weights. Null to go by the
    /// number of words, or for 1 if <see cref="Epochs"/> is given.
    /// </summary>
    public int? Runs { get; set; }

    /// <summary>The parts of the data that learn side by side, or null to go by the number of words.</summary>
    public int? Shards { get; set; }

    /// <summary>About how many sentences each shard sees between two mixings. Null to go by the shards.</summary>
    public int? MixEvery { get; set; }

    /// <summary>How the shards' weights are combined.</summary>
    public MixingRule Mixing { get; set; }

    /// <summary>Seeds the shuffling.</summary>
    public int Seed { get; set; } = 1;

    /// <summary>
    /// Whether to calibrate confidences. Without dev data, that keeps a few sentences from a parser with a network.
    /// </summary>
    public bool Calibrate { get; set; } = true;

    /// <summary>The parser's own options, named without dashes, as in <c>["beam"] = 8</c>. A switch is 1.</summary>
    public Dictionary<string, int> Settings { get; init; } = [];

    /// <summary>The same, for the options whose values are text.</summary>
    public Dictionary<string, string> Texts { get; init; } = [];

    internal ComponentKind Kind() =>
        ParserRegistry.Find(Parser ?? (Graph ? ParserRegistry.DefaultForGraphs : ChosenPreset().Parser))
        ?? throw new EspalierException($"there is no parser '{Parser}'");

    /// <summary>These options for going on from a model, which fixes the parser and keeps its pipeline.</summary>
    internal TrainingOptions Continuing(Model origin, string name)
    {
        string parser = origin.Parts[^1].Component.Spec.Kind;
        bool learnsTrees = ParserRegistry.Find(parser)?.Annotation == Annotation.Tree;
        string? asked = Parser ?? (Preset is not null && learnsTrees ? ChosenPreset().Parser : null);
        return asked is null || asked == parser || (Parser is null && ChosenPreset().FormerParser == parser)
            ? this with { Parser = parser, Pipeline = Pipeline || origin.HasTagger }
            : throw new EspalierException($"{name} holds the parser '{parser}', which cannot go on as '{asked}'");
    }

    /// <summary>
    /// The first option that is out of range or foreign to the parser, in words; null if all is well.
    /// </summary>
    internal string? Fault()
    {
        ComponentKind kind = Kind();
        if (Graph && kind.Annotation == Annotation.Tree)
        {
            return $"the parser '{kind.Name}' learns trees, not graphs";
        }

        foreach ((string name, int value) in Settings.Concat(Texts.Keys.ToDictionary(name => name, _ => 0)))
        {
            if (kind.Options.FirstOrDefault(option => option.Name == name) is not { } known)
            {
                return $"--{name} does not apply to the parser '{kind.Name}'";
            }

            if (OutOfRange(name, value, known.Least, known.Most) is { } fault)
            {
                return fault;
            }
        }

        return OutOfRange("epochs", Epochs, 1, MostEpochs) ?? OutOfRange("shards", Shards, 1, MostShards)
            ?? OutOfRange("mix-every", MixEvery, 1, int.MaxValue) ?? OutOfRange("runs", Runs, 1, MostRuns);
    }

    private Preset ChosenPreset() =>
        Presets.Find(Preset ?? Presets.Default) ?? throw new EspalierException($"there is no preset '{Preset}'");

    private static string? OutOfRange(string name, int? value, int least, int most) =>
        value < least || value > most ? $"--{name} must be from {least} to {most}" : null;
}
