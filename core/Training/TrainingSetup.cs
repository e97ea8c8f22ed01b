using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Greedy;
using Espalier.Pipelines;
using Espalier.Text.Tagging;
using Espalier.Text.Tokenising;

namespace Espalier.Training;

/// <summary>A file that can be read by range. Its name is for messages only.</summary>
internal sealed record TrainingInput(string Name, long Length, CorpusFormat Format, bool IsDev, string? Columns = null)
{
    /// <summary>The name of the code page that the user gives, if any.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether a teacher has annotated it.</summary>
    public bool IsSilver { get; init; }
}

/// <summary>A file of word vectors.</summary>
/// <param name="Name">For messages only.</param>
/// <param name="RawWords">The words of raw text that they were counted in, or null for a user's text file.</param>
internal sealed record VectorInput(string Name, long? RawWords = null);

/// <summary>The options and the inputs, in the order of training, dev and silver data.</summary>
/// <param name="Options">What the user chose.</param>
/// <param name="Inputs">The corpora.</param>
/// <param name="From">The name of a model to go on from, which the store has as the input after the corpora.</param>
internal sealed record TrainingSetup(TrainingOptions Options, TrainingInput[] Inputs, string? From = null)
{
    /// <summary>The working file that holds the model once the job is done.</summary>
    public const string ModelName = "model";

    /// <summary>Raised by a release that changes what the same options give.</summary>
    public const int CurrentDefaults = 1;

    /// <summary>Whose defaults apply. A job that release 0.1.0 began has 0, and ends as it would have then.</summary>
    public int Defaults { get; init; } = CurrentDefaults;

    /// <summary>Every reader of the job skips the same sentences, so all number the others alike.</summary>
    public OnError OnError { get; init; }

    /// <summary>The store has the vectors as its last input.</summary>
    public VectorInput? Vectors { get; init; }

    /// <summary>False only for a job that release 0.1.0 began, which ends with that release's model.</summary>
    public bool FoldsTypography => Defaults > 0;

    /// <summary>The parts of the model, in the order in which they run.</summary>
    public IReadOnlyList<ComponentKind> Kinds
    {
        get
        {
            bool isSdp = Inputs.Any(input => input.Length > 0 && input.Format.IsSdp);
            TrainingOptions options = Options with { Graph = Options.Graph || isSdp };
            bool isFirstAccurate = Defaults == 0 && options is { Parser: null, Graph: false, Preset: "accurate" };
            ComponentKind last = (isFirstAccurate ? options with { Parser = "third-order" } : options).Kind();
            ComponentKind[] kinds = [.. Options.Pipeline ? ParserRegistry.Pipeline : [], .. last.Earlier, last];
            return Defaults > 0 ? kinds : Array.ConvertAll(kinds, kind => kind switch
            {
                TokeniserKind => new TokeniserKind(folds: false),
                TaggerKind => new TaggerKind(prunes: false),
                GreedyKind => new GreedyKind(hasStages: false),
                _ => kind,
            });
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
