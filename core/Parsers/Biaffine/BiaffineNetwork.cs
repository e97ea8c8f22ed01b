using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Learning.Network;

namespace Espalier.Parsers.Biaffine;

/// <summary>The right answers for one token. A class is -1 where there is none to learn, as for the root.</summary>
internal readonly record struct Target(int Head, int Label, int CoarseTag, int Tag);

/// <summary>
/// Scores tags, arcs and labels, after Dozat and Manning (2017), with one thread's scratch memory. Each sequence of a
/// batch is a sentence whose first token is the root.
/// </summary>
/// <remarks>
/// With e a word's encoding, its roles are (d, h, d′, h′) = leaky(R e + r). Then
/// <code>
/// arc(head, word)   = (Q d[word] + q) · h[head] + distance[head − word]
/// label(head, word) = L (d′[word], h′[head], d′[word] ∘ h′[head])
/// tag(word)         = T e[word] + t
/// </code>
/// and each is normalised by a softmax: over a word's heads, over an arc's labels, and over a word's tags.
/// </remarks>
internal sealed class BiaffineNetwork(BiaffineShape shape, int dropout)
{
    private const float Leak = 0.1f;

    /// <summary>What each of the two tags counts in the loss, beside the head and the label.</summary>
    private const float TagWeight = 0.5f;

    private readonly Encoder _encoder = new(shape.Encoder, dropout);
    private readonly Dropout _roleDropout = new(dropout);
    private readonly MatrixBuffer _roleBuffer = new(), _queryBuffer = new(), _headBuffer = new(), _arcBuffer = new();
    private readonly MatrixBuffer _pairBuffer = new(), _labelBuffer = new(), _coarseBuffer = new(), _tagBuffer = new();
    private readonly MatrixBuffer _encodingGradient = new(), _roleGradient = new(), _innerGradient = new();
    private (int Head, int Word)[] _goldArcs = [];
    private Matrix _encodings, _roles, _queries, _pairs;

    /// <summary>
    /// Reads a batch, which the methods that score then refer to. Training passes a source of dropout.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public void Encode(NetworkWeights weights, Batch batch, SeededRandom? random = null)
    {
        _encodings = _encoder.Forward(weights, batch, random);
        _roles = _roleBuffer.Take(batch.Tokens, shape.Roles.Outputs);
        weights.Apply(shape.Roles, _encodings, _roles);
        LeakWhereNegative(_roles, _roles);
        _roles = random is null ? _roles : _roleDropout.Forward(batch, _roles, random);
        _queries = _queryBuffer.Take(batch.Tokens, shape.ArcWidth);
        weights.Apply(shape.Query, shape.ArcDependents(_roles), _queries);
    }

    /// <summary>
    /// The log-probabilities of one sentence's heads, a row for each word. The root's row means nothing.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public Matrix ScoreArcs(NetworkWeights weights, int start, int length)
    {
        Matrix heads = _headBuffer.Take(shape.ArcWidth, Matrix.RoundUp(length)).Clear();
        shape.ArcHeads(_roles).RowRange(start, length).TransposeTo(heads);
        Matrix scores = _arcBuffer.Take(length, heads.Columns).Clear();
        MatrixProduct.Add(_queries.RowRange(start, length), heads, scores);
        ReadOnlySpan<float> distances = weights.Parameters.AsSpan(shape.Distances);
        for (int word = 1; word < length; word++)
        {
            Span<float> row = scores[word];
            for (int head = 0; head < length; head++)
            {
                row[head] += distances[BiaffineShape.DistanceOf(head, word)];
            }

            row[word] = VectorMath.Impossible;
            row[length..].Fill(VectorMath.Impossible);
            VectorMath.LogSoftmax(row);
        }

        return scores;
    }

    /// <summary>The log-probabilities of labels, a row for each arc. Its ends are numbered as tokens.</summary>
    [MethodImpl(Hot.Path)]
    public Matrix ScoreLabels(NetworkWeights weights, ReadOnlySpan<(int Head, int Word)> arcs)
    {
        int width = shape.LabelWidth;
        Matrix dependents = shape.LabelDependents(_roles), heads = shape.LabelHeads(_roles);
        _pairs = _pairBuffer.Take(arcs.Length, 3 * width);
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            Span<float> pair = _pairs[arc];
            dependents[arcs[arc].Word].CopyTo(pair);
            heads[arcs[arc].Head].CopyTo(pair[width..]);
            VectorMath.Multiply(pair, pair[width..], pair[(2 * width)..]);
        }

        return Classify(weights, shape.Labels, shape.Counts.Labels, _pairs, _labelBuffer);
    }

    /// <summary>The log-probabilities of each token's coarse tags.</summary>
    public Matrix ScoreCoarseTags(NetworkWeights weights) =>
        Classify(weights, shape.CoarseTags, shape.Counts.CoarseTags, _encodings, _coarseBuffer);

    public Matrix ScoreTags(NetworkWeights weights) =>
        Classify(weights, shape.Tags, shape.Counts.Tags, _encodings, _tagBuffer);

    /// <summary>Adds the gradient of a batch's loss to the weights' gradient.</summary>
    /// <param name="weights">The parameters, and their gradient.</param>
    /// <param name="batch">The sentences.</param>
    /// <param name="targets">One for each token, with heads numbered within the sentence.</param>
    /// <param name="scale">What one word's cross-entropy counts in the loss.</param>
    /// <param name="random">Draws the dropout masks.</param>
    /// <returns>The loss, and how many words preferred a wrong head.</returns>
    [MethodImpl(Hot.Path)]
    public (double Loss, int Mistakes) Learn(
        TrainableWeights weights, Batch batch, ReadOnlySpan<Target> targets, float scale, SeededRandom random)
    {
        Encode(weights, batch, random);
        Matrix roleGradient = _roleGradient.Take(batch.Tokens, _roles.Columns).Clear();
        (double loss, int mistakes) = LearnArcs(weights, batch, targets, scale, roleGradient);
        loss += LearnLabels(weights, batch, targets, scale, roleGradient);

        // A role that was dropped has no gradient, and the others have kept their sign.
        LeakWhereNegative(_roles, _roleDropout.Apply(batch, roleGradient));
        Matrix gradient = _encodingGradient.Take(batch.Tokens, _encodings.Columns).Clear();
        weights.Backward(shape.Roles, _encodings, roleGradient, gradient);

        Matrix coarse = ScoreCoarseTags(weights), tags = ScoreTags(weights);
        for (int token = 0; token < batch.Tokens; token++)
        {
            loss += CrossEntropy(coarse[token], targets[token].CoarseTag, scale * TagWeight);
            loss += CrossEntropy(tags[token], targets[token].Tag, scale * TagWeight);
        }

        weights.Backward(shape.CoarseTags, _encodings, coarse, gradient);
        weights.Backward(shape.Tags, _encodings, tags, gradient);
        _encoder.Backward(weights, batch, gradient);
        return (loss, mistakes);
    }

    /// <summary>
    /// The leaky rectifier if both are the same matrix, and its backward pass if the second is a gradient.
    /// </summary>
    [MethodImpl(Hot.Path)]
    private static void LeakWhereNegative(Matrix signs, Matrix values)
    {
        for (int row = 0; row < values.Rows; row++)
        {
            Span<Vector256<float>> tested = VectorMath.Lanes(signs[row]), lanes = VectorMath.Lanes(values[row]);
            for (int i = 0; i < lanes.Length; i++)
            {
                Vector256<float> isNegative = Vector256.LessThan(tested[i], Vector256<float>.Zero);
                lanes[i] = Vector256.ConditionalSelect(isNegative, lanes[i] * Leak, lanes[i]);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private static Matrix Classify(
        NetworkWeights weights, LinearLayer layer, int classes, Matrix input, MatrixBuffer buffer)
    {
        Matrix scores = buffer.Take(input.Rows, layer.Outputs);
        weights.Apply(layer, input, scores);
        for (int row = 0; row < scores.Rows; row++)
        {
            scores[row][classes..].Fill(VectorMath.Impossible);
            VectorMath.LogSoftmax(scores[row]);
        }

        return scores;
    }

    private static float CrossEntropy(Span<float> logProbabilities, int right, float weight)
    {
        if (right >= 0)
        {
            return VectorMath.CrossEntropy(logProbabilities, right, weight);
        }

        logProbabilities.Clear();
        return 0;
    }

    [MethodImpl(Hot.Path)]
    private (double Loss, int Mistakes) LearnArcs(
        TrainableWeights weights, Batch batch, ReadOnlySpan<Target> targets, float scale, Matrix roleGradient)
    {
        (double loss, int mistakes) = (0, 0);
        Matrix queryGradient = _innerGradient.Take(batch.Tokens, shape.ArcWidth).Clear();
        Span<float> distanceGradient = weights.Gradient.AsSpan(shape.Distances);
        for (int sentence = 0; sentence < batch.Sequences; sentence++)
        {
            (int start, int length) = (batch.Start(sentence), batch.Length(sentence));
            Matrix scores = ScoreArcs(weights, start, length);
            scores[0].Clear();
            for (int word = 1; word < length; word++)
            {
                Span<float> row = scores[word];
                mistakes += VectorMath.ArgMax(row[..length]) == targets[start + word].Head ? 0 : 1;
                loss += VectorMath.CrossEntropy(row, targets[start + word].Head, scale);
                for (int head = 0; head < length; head++)
                {
                    distanceGradient[BiaffineShape.DistanceOf(head, word)] += row[head];
                }
            }

            Matrix gradient = scores.ColumnRange(0, length);
            MatrixProduct.Add(
                gradient, shape.ArcHeads(_roles).RowRange(start, length), queryGradient.RowRange(start, length));
            MatrixProduct.AddTransposed(
                gradient, _queries.RowRange(start, length), shape.ArcHeads(roleGradient).RowRange(start, length));
        }

        weights.Backward(shape.Query, shape.ArcDependents(_roles), queryGradient, shape.ArcDependents(roleGradient));
        return (loss, mistakes);
    }

    /// <summary>Labels are learned on the gold arcs.</summary>
    [MethodImpl(Hot.Path)]
    private double LearnLabels(
        TrainableWeights weights, Batch batch, ReadOnlySpan<Target> targets, float scale, Matrix roleGradient)
    {
        Span<(int Head, int Word)> arcs = Buffers.Take(ref _goldArcs, batch.Tokens);
        for (int sentence = 0; sentence < batch.Sequences; sentence++)
        {
            for (int token = batch.Start(sentence); token < batch.Start(sentence + 1); token++)
            {
                arcs[token] = (batch.Start(sentence) + Math.Max(0, targets[token].Head), token);
            }
        }

        (Matrix scores, double loss, int width) = (ScoreLabels(weights, arcs), 0, shape.LabelWidth);
        for (int token = 0; token < batch.Tokens; token++)
        {
            loss += CrossEntropy(scores[token], targets[token].Label, scale);
        }

        Matrix pairGradient = _innerGradient.Take(batch.Tokens, 3 * width).Clear();
        weights.Backward(shape.Labels, _pairs, scores, pairGradient);
        foreach ((int head, int word) in arcs)
        {
            Span<float> pair = _pairs[word], gradient = pairGradient[word];
            Span<float> ofWord = shape.LabelDependents(roleGradient)[word];
            Span<float> ofHead = shape.LabelHeads(roleGradient)[head];
            VectorMath.AddScaled(gradient, 1, ofWord);
            VectorMath.AddScaled(gradient[width..], 1, ofHead);
            VectorMath.AddProduct(gradient[(2 * width)..], pair[width..], ofWord);
            VectorMath.AddProduct(gradient[(2 * width)..], pair, ofHead);
        }

        return loss;
    }
}
