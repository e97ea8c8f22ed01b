using Espalier.Formats;
using Espalier.Learning;
using Espalier.Pipelines;

namespace Espalier.Training;

/// <summary>What the user chose. With the sentences of the inputs, it decides every byte of the model.</summary>
internal sealed record TrainingOptions
{
    public const int MostShards = 4096;
    public const int MostEpochs = 1000;

    /// <summary>A name in <see cref="ParserRegistry"/>, or null for the preset's choice.</summary>
    public string? Parser { get; set; }

    /// <summary>A name in <see cref="Presets"/>, or null for the default.</summary>
    public string? Preset { get; set; }

    /// <summary>Whether to learn graphs, which SDP data implies.</summary>
    public bool Graph { get; set; }

    /// <summary>Whether to learn a tokeniser, a tagger and a lemmatiser before the parser.</summary>
    public bool Pipeline { get; set; }

    /// <summary>Null for the parser's default.</summary>
    public int? Epochs { get; set; }

    /// <summary>Null to go by the number of words.</summary>
    public int? Shards { get; set; }

    /// <summary>About how many sentences each shard sees between two mixings. Null to go by the shards.</summary>
    public int? MixEvery { get; set; }

    public MixingRule Mixing { get; set; }

    public int Seed { get; set; } = 1;

    /// <summary>The values given for the parser's own <see cref="ComponentKind.Options"/>.</summary>
    public Dictionary<string, int> Settings { get; set; } = [];

    /// <summary>The same, for the options whose values are text.</summary>
    public Dictionary<string, string> Texts { get; set; } = [];

    public ComponentKind Kind() =>
        ParserRegistry.Find(Parser ?? (Graph ? ParserRegistry.DefaultForGraphs : ChosenPreset().Parser))
        ?? throw new EspalierException($"there is no parser '{Parser}'");

    /// <summary>These options for going on from a model, which fixes the parser and keeps its pipeline.</summary>
    public TrainingOptions Continuing(Model origin, string name)
    {
        string parser = origin.Parts[^1].Component.Spec.Kind;
        bool learnsTrees = ParserRegistry.Find(parser)?.Annotation == Annotation.Tree;
        string? asked = Parser ?? (Preset is not null && learnsTrees ? ChosenPreset().Parser : null);
        return asked is null || asked == parser
            ? this with { Parser = parser, Pipeline = Pipeline || origin.HasTagger }
            : throw new EspalierException($"{name} holds the parser '{parser}', which cannot go on as '{asked}'");
    }

    /// <summary>
    /// The first option that is out of range or foreign to the parser, in words; null if all is well.
    /// </summary>
    public string? Fault()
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
            ?? OutOfRange("mix-every", MixEvery, 1, int.MaxValue);
    }

    private Preset ChosenPreset() =>
        Presets.Find(Preset ?? Presets.Default) ?? throw new EspalierException($"there is no preset '{Preset}'");

    private static string? OutOfRange(string name, int? value, int least, int most) =>
        value < least || value > most ? $"--{name} must be from {least} to {most}" : null;
}

/// <summary>A file that can be read by range. Its name is for messages only.</summary>
internal sealed record TrainingInput(string Name, long Length, CorpusFormat Format, bool IsDev, string? Columns = null)
{
    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? Encoding { get; init; }
}

/// <summary>The options and the inputs, the training ones before those that are dev data.</summary>
/// <param name="Options">What the user chose.</param>
/// <param name="Inputs">The corpora.</param>
/// <param name="From">The name of a model to go on from, which the store has as the input after the corpora.</param>
internal sealed record TrainingSetup(TrainingOptions Options, TrainingInput[] Inputs, string? From = null)
{
    /// <summary>The working file that holds the model once the job is done.</summary>
    public const string ModelName = "model";

    /// <summary>Every reader of the job skips the same sentences, so all number the others alike.</summary>
    public OnError OnError { get; init; }

    /// <summary>The parts of the model, in the order in which they run.</summary>
    public IReadOnlyList<ComponentKind> Kinds
    {
        get
        {
            bool isSdp = Inputs.Any(input => input.Length > 0 && input.Format.IsSdp);
            ComponentKind last = (Options with { Graph = Options.Graph || isSdp }).Kind();
            return [.. Options.Pipeline ? ParserRegistry.Pipeline : [], .. last.Earlier, last];
        }
    }

    /// <summary>The gold structure that any of the parts learns from.</summary>
    public Annotation Annotation => Kinds.Aggregate(Annotation.None, (all, kind) => all | kind.Annotation);

    public Model? LoadOrigin(ITrainingStore store)
    {
        if (From is null)
        {
            return null;
        }

        using Stream stream = store.OpenInput(Inputs.Length, 0);
        return Model.Load(stream, From);
    }

    /// <summary>The byte ranges of the survey, in order.</summary>
    public IEnumerable<(int Input, long Start, long End)> SurveyRanges()
    {
        long size = Math.Max(2 << 20, Inputs.Sum(input => input.Length) / 1024);
        for (int input = 0; input < Inputs.Length; input++)
        {
            for (long start = 0; start < Inputs[input].Length; start += size)
            {
                yield return (input, start, Math.Min(start + size, Inputs[input].Length));
            }
        }
    }
}
