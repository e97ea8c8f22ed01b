using Espalier.Learning.Network;
using Espalier.Learning.Vectors;
using Espalier.Parsers.Biaffine;

namespace Espalier.Tests.Network;

/// <summary>A small biaffine network with random parameters, on random sentences of different lengths.</summary>
public sealed class GradientTests
{
    private static readonly int[] Lengths = [4, 9, 2, 9, 6];

    private readonly SeededRandom _random = new(5);
    private readonly List<Target> _targets = [];
    private readonly Batch _batch = new();
    private readonly BiaffineShape _shape;
    private readonly TrainableWeights _weights;

    public GradientTests()
    {
        var vectors =
            new WordVectors([1, 2, 3], 5, [.. Enumerable.Range(0, 15).Select(_ => (sbyte)_random.Below(255))]);
        _shape = new BiaffineShape(layers: 2, width: 32, (Embeddings: 12, CoarseTags: 3, Tags: 7, Labels: 5), vectors);
        _weights = new TrainableWeights(_shape.Layout);

        // Larger than in training, so that gates saturate and every path carries a gradient that can be measured.
        foreach (ref float parameter in _weights.Parameters.AsSpan())
        {
            parameter = (_random.Below(2001) - 1000) / 3500f;
        }

        _weights.Refresh();
        foreach (int length in Lengths)
        {
            for (int token = 0; token < length; token++)
            {
                _batch.AddEmbedding(_random.Below(12));
                _batch.AddEmbedding(_random.Below(12));
                _batch.EndToken(_random.Below(4) - 1);
                int head = (token + 1 + _random.Below(length - 1)) % length;
                var target = new Target(head, _random.Below(5), _random.Below(3), _random.Below(8) - 1);
                _targets.Add(token == 0 ? new(-1, -1, -1, -1) : target);
            }

            _batch.EndSequence();
        }
    }

    /// <summary>
    /// In each part of the parameters: the entry with the largest gradient, and a sample of the others.
    /// </summary>
    [Theory, InlineData(0), InlineData(30)]
    public void EveryGradientAgreesWithFiniteDifferences(int dropout)
    {
        const float Step = 0.004f;
        var network = new BiaffineNetwork(_shape, dropout);
        double Loss(int index, float change)
        {
            float before = _weights.Parameters[index];
            _weights.Parameters[index] += change;
            _weights.Refresh();
            double loss = network.Learn(_weights, _batch, [.. _targets], 1, new SeededRandom(9)).Loss;
            _weights.Parameters[index] = before;
            return loss;
        }

        Loss(0, 0);
        float[] gradient = [.. _weights.Gradient];
        Assert.Equal(gradient.Length, Parts().Sum(part => part.Length));
        foreach ((int start, int length) in Parts())
        {
            int largest = Enumerable.Range(start, length).MaxBy(index => Math.Abs(gradient[index]));
            Assert.True(Math.Abs(gradient[largest]) > 0.1, $"the part at {start} has no gradient to measure");
            foreach (int index in Enumerable.Range(0, 12).Select(_ => start + _random.Below(length)).Append(largest))
            {
                // A rectifier may bend on one side of the point, and then only the other side has the slope.
                (double below, double at, double above) = (Loss(index, -Step), Loss(index, 0), Loss(index, Step));
                double[] slopes = [(above - below) / (2 * Step), (above - at) / Step, (at - below) / Step];
                Assert.Equal(
                    gradient[index], slopes.MinBy(slope => Math.Abs(slope - gradient[index])),
                    0.02 * Math.Abs(gradient[largest]));
            }
        }
    }

    [Theory, InlineData(false), InlineData(true)]
    public void ASentencesScoresDoNotDependOnItsBatch(bool quantised)
    {
        NetworkWeights weights = quantised ? Quantised() : _weights;
        for (int sentence = 0; sentence < Lengths.Length; sentence++)
        {
            var alone = new Batch();
            foreach (int token in Enumerable.Range(_batch.Start(sentence), Lengths[sentence]))
            {
                Array.ForEach(_batch.EmbeddingsOf(token).ToArray(), alone.AddEmbedding);
                alone.EndToken(_batch.VectorOf(token));
            }

            alone.EndSequence();
            Assert.Equal(HeadProbabilities(weights, _batch, sentence), HeadProbabilities(weights, alone, 0));
        }
    }

    [Fact]
    public void EightBitWeightsGiveNearlyTheSameProbabilities()
    {
        double[] exact = HeadProbabilities(_weights, _batch, 1);
        Assert.Equal(Lengths[1] - 1, exact.Sum(), 1e-3);
        Assert.Equal(exact, HeadProbabilities(Quantised(), _batch, 1), (x, y) => Math.Abs(x - y) < 0.04);
    }

    [Fact]
    public void AdamDrivesTheLossOfOneBatchTowardsZero()
    {
        (var network, var adam) = (new BiaffineNetwork(_shape, 0), new Adam(_weights));
        double[] losses = new double[100];
        for (int step = 0; step < losses.Length; step++)
        {
            losses[step] = network.Learn(_weights, _batch, [.. _targets], 1, _random).Loss;
            adam.Step(0.01f);
        }

        Assert.InRange(losses[^1], 0, losses[0] / 100);
    }

    private QuantisedWeights Quantised() =>
        QuantisedWeights.Of(_shape.Layout, ParameterLayout.Store(_weights.Parameters));

    private double[] HeadProbabilities(NetworkWeights weights, Batch batch, int sentence)
    {
        var network = new BiaffineNetwork(_shape, 0);
        network.Encode(weights, batch);
        Matrix scores = network.ScoreArcs(weights, batch.Start(sentence), batch.Length(sentence));
        IEnumerable<int> words = Enumerable.Range(1, scores.Rows - 1);
        return [.. words.SelectMany(word => scores[word].ToArray(), (_, score) => Math.Exp(score))];
    }

    private IEnumerable<(int Start, int Length)> Parts() =>
    [
        (0, _shape.Layout.DenseStart),
        _shape.Distances.GetOffsetAndLength(_shape.Layout.Count),
        .. _shape.Layout.Layers.Select(layer => (layer.Start, layer.Inputs * layer.Outputs)),
        .. _shape.Layout.Layers.Where(layer => layer.HasBias)
            .Select(layer => (layer.Start + (layer.Inputs * layer.Outputs), layer.Outputs)),
    ];
}
