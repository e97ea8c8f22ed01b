using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Calibration;

namespace Espalier.Pipelines;

/// <summary>
/// A model's two ways from margins to confidences. A parser errs more with predicted tags than with a treebank's own,
/// so a model that can tag is calibrated for both, and each sentence gets the one that suits it.
/// </summary>
internal sealed class Calibration
{
    /// <summary>A key in a model's record of its training: on how many words it was calibrated.</summary>
    public const string WordsKey = "calibration-words";

    /// <summary>The start of the keys that hold weights, which are not for people to read.</summary>
    public const string WeightsPrefix = "calibration/";

    private const string GivenTags = WeightsPrefix + "given-tags", PredictedTags = WeightsPrefix + "predicted-tags";

    private readonly ConfidenceModel _given;
    private readonly ConfidenceModel _predicted;

    /// <exception cref="EspalierException">The calibration is damaged or too new.</exception>
    public Calibration(ComponentSpec training)
    {
        _given = ConfidenceModel.Read(training, GivenTags);
        _predicted = training.Has(PredictedTags) ? ConfidenceModel.Read(training, PredictedTags) : _given;
    }

    /// <summary>
    /// Parses the sentences, and adds the calibration to a record of training. It adds nothing if there are no
    /// sentences, or if the parser keeps no alternatives.
    /// </summary>
    /// <param name="model">A model that has not learned from the sentences.</param>
    /// <param name="sentences">Gold sentences, which may be enumerated twice. Each is valid until the next.</param>
    /// <param name="training">The record.</param>
    public static void Fit(Model model, IEnumerable<Sentence> sentences, ComponentSpec training)
    {
        if (Learn(model, sentences, hidesTags: false) is not { Words: > 0 } given)
        {
            return;
        }

        training.Set(WordsKey, given.Words);
        training.Set(GivenTags, given.Fit());
        if (model.HasTagger || model.Parts[^1].Component.PredictsTags)
        {
            training.Set(PredictedTags, Learn(model, sentences, hidesTags: true)!.Fit());
        }
    }

    /// <summary>
    /// Whether most words of a sentence that is not yet annotated will get their tags from the model.
    /// </summary>
    public static bool LacksTags(Sentence sentence)
    {
        int untagged = 0;
        for (int word = 1; word <= sentence.WordCount; word++)
        {
            untagged += Cells.IsUnset(TagSet.CoarseTag(sentence, word)) ? 1 : 0;
        }

        return 2 * untagged > sentence.WordCount;
    }

    public ConfidenceModel For(bool hasPredictedTags) => hasPredictedTags ? _predicted : _given;

    private static ConfidenceLearner? Learn(Model model, IEnumerable<Sentence> sentences, bool hidesTags)
    {
        ParseProcessor processor = model.CreateProcessor(new ParseOptions());
        if (processor.CreateAlternatives() is not { } alternatives)
        {
            return null;
        }

        var (learner, features, parsed) =
            (new ConfidenceLearner(), new ConfidenceFeatures(alternatives), new Sentence());
        foreach (Sentence gold in sentences.Where(sentence => sentence.WordCount > 0))
        {
            parsed.CopyFrom(gold);
            for (int word = 1; hidesTags && word <= parsed.WordCount; word++)
            {
                parsed.Cells(parsed.RowOfWord(word))[(int)Column.Lemma..(int)Column.Head].Fill(Sentence.Underscore);
            }

            try
            {
                processor.Annotate(parsed);
            }
            catch (SentenceException)
            {
                // The parse command would refuse this sentence for its missing tags, so it needs no confidence.
                continue;
            }

            features.Read(parsed.Heads);
            learner.Add(gold, parsed, features);
        }

        return learner;
    }
}
