using Espalier.Formats;

namespace Espalier.Learning;

/// <summary>A component whose parameters are one <see cref="WeightTable"/>, learned by the perceptron.</summary>
internal abstract class PerceptronComponent(ComponentSpec spec) : Component(spec)
{
    public abstract int WeightCount { get; }

    public abstract IAnnotator CreateAnnotator(WeightTable weights);

    public abstract ILearner CreateLearner(Perceptron perceptron);

    public override IParameters ReadParameters(ReadOnlySpan<byte> bytes) => WeightTable.Read(bytes, WeightCount);

    public override IAnnotator CreateAnnotator(IParameters parameters, ModelPart? previous) =>
        CreateAnnotator((WeightTable)parameters);

    public override IUpdateRule CreateUpdateRule(StageContext stage) => new PerceptronUpdateRule(this, stage);
}

/// <summary>Learns from one sentence at a time. It owns scratch memory, so each thread has its own.</summary>
internal interface ILearner
{
    /// <summary>Updates the perceptron, and returns the number of mistakes that the search made.</summary>
    int Learn(Sentence gold, SeededRandom random);

    /// <summary>The same, with the sentences that follow in the treebank, as far as the pass has them.</summary>
    int Learn(Sentence gold, ReadOnlySpan<Sentence> following, SeededRandom random) => Learn(gold, random);
}
