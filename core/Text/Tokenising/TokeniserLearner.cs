using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Text.Tokenising;

/// <summary>Learns a sentence in running text: followed by its real neighbours, up to its paragraph's end.</summary>
internal sealed class TokeniserLearner : ILearner
{
    /// <summary>No feature looks this many words past a sentence.</summary>
    private const int Lookahead = 4;

    /// <summary>One sentence in this many is learned a second time, in a <see cref="Variation"/>.</summary>
    private const int VariesOneIn = 2;

    private readonly Classifier _classifier;
    private readonly GoldText _gold;
    private readonly Passage _passage;
    private readonly TokenJoiner _joiner;
    private readonly SentenceSplitter _splitter;
    private readonly MultiwordExpander _expander;
    private readonly Truecaser? _truecaser;

    public TokeniserLearner(TokeniserModel model, Perceptron perceptron)
    {
        _classifier = new Classifier(perceptron.Weights, perceptron);
        _gold = new GoldText(model.GuessesSpacing);
        _passage = new Passage(model);
        _joiner = new TokenJoiner(model, _classifier);
        _splitter = new SentenceSplitter(model, _classifier);
        _expander = new MultiwordExpander(model, _classifier);
        _truecaser = model.FoldsTypography ? new Truecaser(model.Lexicon, _classifier) : null;
    }

    public int Learn(Sentence gold, SeededRandom random) => Learn(gold, [], random);

    public int Learn(Sentence gold, ReadOnlySpan<Sentence> following, SeededRandom random)
    {
        _classifier.Mistakes = 0;
        LearnAs(Variation.None, gold, following);
        int mistakes = _classifier.Mistakes;
        if (_truecaser is not null)
        {
            _truecaser.Learn(gold, random);
            if (random.Below(VariesOneIn) == 0)
            {
                LearnAs(random.Below(2) == 0 ? Variation.Capitals : Variation.PunctuationSpacing, gold, following);
            }
        }

        return mistakes;
    }

    private void LearnAs(Variation variation, Sentence gold, ReadOnlySpan<Sentence> following)
    {
        _gold.Clear(variation);
        _gold.Add(gold);
        if (variation != Variation.None && !_gold.IsVaried)
        {
            return;
        }

        // A sentence that ends in punctuation might as well have stood inside its paragraph. Running on there gives
        // more examples, and the only ones if every sentence is a paragraph. A heading would mislead.
        bool runsOn = Punctuation.IsPunctuation(gold.Word(gold.WordCount, Column.Form));
        for (int next = 0, words = 0; next < following.Length && words < Lookahead; next++)
        {
            if (GoldText.StartsParagraph(following[next]) && !(next == 0 && runsOn))
            {
                break;
            }

            _gold.Add(following[next]);
            words += following[next].WordCount;
        }

        _passage.Read(_gold.Text);
        _joiner.Join(_passage, _gold);
        int end = _splitter.EndOfSentence(_passage, 0, onlyByForce: false, _gold);
        for (int at = 0; at < end; at++)
        {
            _expander.RuleFor(_passage, at, 0, _gold);
        }
    }
}
