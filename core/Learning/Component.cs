using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Learning;

/// <summary>A learned part of a model, such as a parser, without its weights. Immutable, so threads share it.</summary>
internal abstract class Component(ComponentSpec spec)
{
    public ComponentSpec Spec { get; } = spec;

    public abstract int WeightCount { get; }

    /// <summary>The names of the scores on held-out data. The last one chooses the epoch.</summary>
    public abstract IReadOnlyList<string> Metrics { get; }

    public abstract IAnnotator CreateAnnotator(WeightTable weights);

    public abstract ILearner CreateLearner(Perceptron perceptron);

    /// <summary>Adds one sentence to the counts, which are in the order of <see cref="Metrics"/>.</summary>
    public abstract void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts);
}

/// <summary>Predicts with fixed weights. It owns scratch memory, so each thread has its own.</summary>
internal interface IAnnotator
{
    /// <summary>False if the last sentence was past its decoder's budget.</summary>
    bool IsExact => true;

    /// <summary>Fills in the columns that it predicts, without reading what they held.</summary>
    void Annotate(Sentence sentence);

    /// <summary>Adds its notices (see <see cref="Notice"/>) to the tally, and starts again from zero.</summary>
    void Summarise(Tally tally)
    {
    }
}

/// <summary>Learns from one sentence at a time. It owns scratch memory, so each thread has its own.</summary>
internal interface ILearner
{
    /// <summary>Updates the perceptron, and returns the number of mistakes that the search made.</summary>
    int Learn(Sentence gold, SeededRandom random);

    /// <summary>The same, with the sentences that follow in the treebank, as far as the pass has them.</summary>
    int Learn(Sentence gold, ReadOnlySpan<Sentence> following, SeededRandom random) => Learn(gold, random);
}

/// <summary>A component that finds the sentences itself, and so is not scored one sentence at a time.</summary>
internal interface IRunScorer
{
    /// <summary>Adds consecutive sentences to the counts. Each is valid only until the next is taken.</summary>
    void Score(WeightTable weights, IEnumerable<Sentence> run, Span<Agreement> counts);
}

/// <summary>The counts behind an F1 score, which is plain accuracy when both sides have the same items.</summary>
internal record struct Agreement(long Correct, long Gold, long Predicted)
{
    public void Add(bool correct) => this = new(Correct + (correct ? 1 : 0), Gold + 1, Predicted + 1);
}
