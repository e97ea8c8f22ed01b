using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning.Network;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Calibration;

/// <summary>
/// Describes each arc of a parse to a <see cref="ConfidenceModel"/>. Mistakes come in groups, so an arc is described by
/// the margins of the arcs around it too. It owns scratch memory, so each thread has its own.
/// </summary>
/// <remarks>
/// The <em>doubt</em> of a margin m is 1 / (1 + e^(m/2)). Stored calibrations rely on the order and the scale of these
/// features: see <see cref="ConfidenceModel.Version"/>.
/// </remarks>
internal sealed class ConfidenceFeatures(ParseAlternatives alternatives)
{
    /// <summary>The number of real-valued features, in vectors of eight.</summary>
    public const int Dense = Blocks * 8;

    /// <summary>How many relations have a feature of their own. The commonest have the lowest numbers.</summary>
    public const int Relations = 64;

    /// <summary>The dense features, then one for each relation, then one for each class of the word's tag.</summary>
    public const int Count = Dense + Relations + TagSet.Classes;

    /// <summary>The first block holds the margins divided by this, which brings them near the others' range.</summary>
    public const float MarginScale = 4;

    /// <summary>The feature that is always 1.</summary>
    public const int Bias = Dense - 8;

    private const int Blocks = 8;

    private Vector256<float>[] _margins = [];
    private Vector256<float>[] _doubts = [];

    /// <summary>For each word, the greatest doubts among its dependents.</summary>
    private Vector256<float>[] _below = [];
    private Vector256<float>[] _features = [];

    /// <summary>The real-valued features of a word of the last sentence.</summary>
    public ReadOnlySpan<float> DenseOf(int word) =>
        MemoryMarshal.Cast<Vector256<float>, float>(_features.AsSpan(word * Blocks, Blocks));

    /// <summary>The numbers of the two other features that the word has, each with the value 1.</summary>
    public (int Relation, int Tag) IndicatorsOf(int word) => (
        Dense + Math.Min(alternatives.Labels.RelationOf(alternatives.LabelOf(word)), Relations - 1),
        Dense + Relations + alternatives.Words.Facts[word].Class);

    /// <summary>Describes the sentence that the parser has just parsed.</summary>
    [MethodImpl(Hot.Path)]
    public void Read(ReadOnlySpan<int> heads)
    {
        int count = heads.Length - 1;
        Span<Vector256<float>> margins = Buffers.Take(ref _margins, count + 1);
        Span<Vector256<float>> doubts = Buffers.Take(ref _doubts, count + 2);
        Span<Vector256<float>> below = Buffers.Take(ref _below, count + 1);
        Span<Vector256<float>> features = Buffers.Take(ref _features, (count + 1) * Blocks);
        alternatives.FindMargins(heads, margins);
        below.Clear();
        Vector256<float> sum = doubts[0] = doubts[count + 1] = default;
        for (int word = 1; word <= count; word++)
        {
            margins[word] = Vector256.ClampNative(margins[word], Vector256.Create(-4f), Vector256.Create(12f));
            sum += doubts[word] = VectorMath.Sigmoid(margins[word] * -0.5f);
            below[heads[word]] = Vector256.MaxNative(below[heads[word]], doubts[word]);
        }

        (Vector256<float> mean, float length) = (sum / (count + 2), (float)VectorMath.Log(count + 1) / 2);
        for (int word = 1; word <= count; word++)
        {
            int head = heads[word];
            Span<Vector256<float>> row = features.Slice(word * Blocks, Blocks);
            row[0] = margins[word] / MarginScale;
            row[1] = 2 * doubts[word];

            // The doubts of the head, of the dependents, of the siblings, of the neighbours, and of the whole sentence.
            row[2] = 2 * doubts[head];
            row[3] = 2 * below[word];
            row[4] = 2 * below[head];
            row[5] = doubts[word - 1] + doubts[word + 1];
            row[6] = 4 * mean;

            // The bias, the sentence's length, the arc's length and side, and the word's place in the tree.
            row[7] = Vector256.Create(
                1,
                length - 1.5f,
                head == 0 ? 0 : ArcContext.Bucket(Math.Abs(head - word)) / 4f,
                Math.Abs(head - word) == 1 ? 1 : 0,
                head < word ? 1 : 0,
                below[word] == default ? 1 : 0,
                head > 0 && heads[head] == 0 ? 1 : 0,
                word == count ? 1 : 0);
        }
    }
}
