using System.Buffers;
using Espalier.Corpora;
using Espalier.Formats;

namespace Espalier.Learning;

/// <summary>
/// A learned part of a model, such as a parser, without its parameters. It decides how they are stored and learned.
/// Immutable, so threads share it.
/// </summary>
internal abstract class Component(ComponentSpec spec)
{
    public ComponentSpec Spec { get; } = spec;

    public virtual Layer Layer => Layer.Syntax;

    /// <summary>The names of the scores on held-out data. The last one chooses the epoch.</summary>
    public abstract IReadOnlyList<string> Metrics { get; }

    /// <summary>Whether this parser does without tags, and so learns from the treebank's tags as well.</summary>
    public virtual bool PredictsTags => false;

    /// <summary>Whether its annotator runs the part before it in the model, which then does not run alone.</summary>
    public virtual bool RunsPreviousPart => false;

    /// <exception cref="InvalidDataException">The bytes are not parameters of this component.</exception>
    public abstract IParameters ReadParameters(ReadOnlySpan<byte> bytes);

    public abstract IAnnotator CreateAnnotator(IParameters parameters, ModelPart? previous);

    public abstract IUpdateRule CreateUpdateRule(StageContext stage);

    /// <summary>Adds one sentence to the counts, which are in the order of <see cref="Metrics"/>.</summary>
    public abstract void Compare(Sentence gold, Sentence predicted, Span<Agreement> counts);
}

/// <summary>A component with what it has learned.</summary>
internal sealed record ModelPart(Component Component, IParameters Parameters)
{
    public Layer Layer => Component.Layer;

    /// <summary>The parameters of a <see cref="PerceptronComponent"/>.</summary>
    public WeightTable Weights => (WeightTable)Parameters;
}

/// <summary>Predicts with fixed weights. It owns scratch memory, so each thread has its own.</summary>
internal interface IAnnotator
{
    /// <summary>False if the last sentence was past its decoder's budget.</summary>
    bool IsExact => true;

    /// <summary>Fills in the columns that it predicts, without reading what they held.</summary>
    void Annotate(Sentence sentence);

    /// <summary>The same for several sentences, none of which it may refuse.</summary>
    void AnnotateAll(ReadOnlySpan<Sentence> sentences)
    {
        for (int index = 0; index < sentences.Length; index++)
        {
            Annotate(Sentence.InTurn(sentences, index));
        }
    }

    /// <summary>Adds its notices (see <see cref="Notice"/>) to the tally, and starts again from zero.</summary>
    void Summarise(Tally tally)
    {
    }

    /// <summary>Adds the count of one notice to the tally, unless it is zero, and resets it.</summary>
    static void MoveNotice(Tally tally, string notice, ref long count)
    {
        if (count > 0)
        {
            tally.Add($"{Notice.Group}/{notice}", count);
            count = 0;
        }
    }
}

/// <summary>The learned numbers of a component, as a model file keeps them.</summary>
internal interface IParameters
{
    int Length { get; }

    int CountNonZero();

    void Write(IBufferWriter<byte> output);
}

/// <summary>A component that finds the sentences itself, and so is not scored one sentence at a time.</summary>
internal interface IRunScorer
{
    /// <summary>Adds consecutive sentences to the counts. Each is valid only until the next is taken.</summary>
    void Score(IParameters parameters, IEnumerable<Sentence> run, Span<Agreement> counts);
}

/// <summary>The counts behind an F1 score, which is plain accuracy when both sides have the same items.</summary>
internal record struct Agreement(long Correct, long Gold, long Predicted)
{
    public void Add(bool correct) => this = new(Correct + (correct ? 1 : 0), Gold + 1, Predicted + 1);
}
