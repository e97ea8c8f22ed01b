using System.Runtime.CompilerServices;
using Espalier.Formats;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.Calibration;

namespace Espalier.Pipelines;

/// <summary>Adds confidences and further trees to a parse, as the options ask. Each thread has its own.</summary>
internal sealed class AlternativesWriter
{
    private readonly bool _retags;
    private readonly Calibration? _calibration;
    private readonly ConfidenceFeatures _features;
    private readonly KBestWriter? _kBest;
    private bool _hasPredictedTags;

    /// <exception cref="EspalierException">The model's calibration is damaged or too new.</exception>
    public AlternativesWriter(Model model, ParseOptions options, ParseAlternatives? alternatives)
    {
        _retags = options.Retag;
        _features = new ConfidenceFeatures(
            alternatives ?? throw new EspalierException("the model is damaged: its parser cannot have a calibration"));
        _calibration = options.Confidence ? new Calibration(model.Training) : null;
        _kBest = options.KBest is { } count ? new KBestWriter(alternatives, count, options.Confidence) : null;
    }

    /// <summary>Looks at a sentence before it is annotated.</summary>
    /// <exception cref="SentenceException">Its format has no place for what is to be written.</exception>
    public void Prepare(Sentence sentence)
    {
        string? lacking = _calibration is not null && !Confidence.Fits(sentence) ? "MISC column for confidences"
            : _kBest is not null && !sentence.Format.IsUniversal ? "place for the ranks of k-best trees"
            : null;
        _hasPredictedTags = lacking is null
            ? _retags || Calibration.LacksTags(sentence)
            : throw new SentenceException(
                sentence, 0, $"this {sentence.Format} input has no {lacking}; 'espalier convert' makes CoNLL-U of it");
    }

    /// <summary>Takes the sentence that the parser has just parsed.</summary>
    [MethodImpl(Hot.Path)]
    public void Write(Sentence sentence)
    {
        if (_calibration?.For(_hasPredictedTags) is { } model)
        {
            _features.Read(sentence.Heads);
            for (int word = 1; word <= sentence.WordCount; word++)
            {
                Confidence.Set(sentence, word, model.Probability(_features, word));
            }
        }

        _kBest?.Begin(sentence);
    }

    /// <inheritdoc cref="KBestWriter.Next"/>
    public bool NextTree(Sentence sentence) => _kBest?.Next(sentence) == true;

    public void Summarise(Tally tally) => _kBest?.Summarise(tally);
}
