using System.Globalization;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>What the training data showed of a language's writing. A <see cref="Tokeniser"/> applies it.</summary>
internal sealed class TokeniserModel : PerceptronComponent, IRunScorer
{
    /// <summary>
    /// The version of the features, which are code. Any change to them must raise it, and keep the earlier ones for
    /// stored models. Version 2 adds <see cref="FoldedText"/>, <see cref="FixedTokens"/> and the truecaser.
    /// </summary>
    public const int Features = 2;
    public const string FeaturesKey = "features";
    public const string GuessesKey = "spacing-guessed";
    public const string SpacesKey = "spaces-in-forms";
    public const string ScreeningKey = "screening-margin";
    public const string ScriptsKey = "unspaced-scripts";

    private readonly bool[] _unspaced = new bool[0x110000 >> 7];

    public TokeniserModel(ComponentSpec spec)
        : base(spec)
    {
        FoldsTypography = spec.Number(FeaturesKey, 1, Features) >= 2;
        (GuessesSpacing, HasSpacesInForms) = (spec.Flag(GuessesKey), spec.Flag(SpacesKey));
        (Lexicon, Multiwords) = (new Lexicon(spec), new MultiwordRules(spec));
        ScreeningMargin = FoldsTypography && spec.Has(ScreeningKey)
            ? spec.Number(ScreeningKey, 1, 1000) * Perceptron.Unit
            : null;
        Lemmas = FoldsTypography ? new LemmaSpelling(spec) : null;
        foreach (string text in spec.List(ScriptsKey))
        {
            if (!ushort.TryParse(text, CultureInfo.InvariantCulture, out ushort script) || script >= _unspaced.Length)
            {
                throw new InvalidDataException($"its '{ScriptsKey}' is out of range");
            }

            _unspaced[script] = true;
        }
    }

    public bool FoldsTypography { get; }

    public bool HasUnspacedIdeographs => IsUnspaced(Graphemes.Ideographs);

    public bool GuessesSpacing { get; }

    public bool HasSpacesInForms { get; }

    /// <summary>For <see cref="Classifier.RulesOut"/>. Null in a model that asks every question in full.</summary>
    public int? ScreeningMargin { get; }

    public LemmaSpelling? Lemmas { get; }

    public Lexicon Lexicon { get; }

    public MultiwordRules Multiwords { get; }

    public override Layer Layer => Layer.Tokens;

    public override int WeightCount => (1 << Classifier.Bits) + (FoldsTypography ? 1 << Classifier.CasingBits : 0)
        + (ScreeningMargin is null ? 0 : 1 << Classifier.ScreeningBits);

    /// <summary>The last pools the other two, so that a mistake in either counts the same.</summary>
    public override IReadOnlyList<string> Metrics => ["Tokens", "Sentences", "Segments"];

    public bool IsUnspaced(ushort script) => _unspaced[script];

    /// <summary>A sentence that reaches an annotator has its tokens, so this one does nothing.</summary>
    public override IAnnotator CreateAnnotator(WeightTable weights) => new Keeper();

    public override ILearner CreateLearner(Perceptron perceptron) => new TokeniserLearner(this, perceptron);

    public override void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts) =>
        throw new NotSupportedException("A tokeniser is scored on runs of sentences.");

    public void Score(IParameters parameters, IEnumerable<Sentence> run, Span<Agreement> counts) =>
        new HeldOutText(this, (WeightTable)parameters).Score(run, counts);

    private sealed class Keeper : IAnnotator
    {
        public void Annotate(Sentence sentence)
        {
        }
    }
}
