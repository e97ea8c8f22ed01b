using System.Runtime.CompilerServices;
using Espalier.Learning;

namespace Espalier.Text.Tokenising;

internal enum Question : uint
{
    Join = 1 << 8,
    EndSentence = 2 << 8,
    Expand = 3 << 8,
    Capital = 4 << 8,
    AllCapitals = 5 << 8,
}

/// <summary>
/// Answers yes or no from hashed features. With a perceptron it is learning: it is told each answer, and repeats it.
/// </summary>
internal sealed class Classifier(WeightTable weights, Perceptron? perceptron = null)
{
    public const int Bits = 20;

    /// <summary>The truecaser's weights follow the tokeniser's, so that they do not collide with them.</summary>
    public const int CasingBits = 18;

    /// <summary>A right answer with less of a lead than this is still learned from.</summary>
    private const int Margin = 12 * Perceptron.Unit;

    private readonly int[] _features = new int[64];
    private int _count;
    private uint _question;
    private int _firstWeight;
    private int _shift;

    public int Mistakes { get; set; }

    public void Ask(Question question)
    {
        (_question, _count) = ((uint)question, 0);
        (_firstWeight, _shift) = question < Question.Capital ? (0, 64 - Bits) : (1 << Bits, 64 - CasingBits);
    }

    /// <summary>Adds a conjunction. Its template is its place among the question's features.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint a, uint b = 0, uint c = 0, uint d = 0)
    {
        ulong hash = ((((ulong)a << 32) | b) * 0x9E3779B97F4A7C15) + ((((ulong)c << 32) | d) * 0xC2B2AE3D27D4EB4F);
        hash = (hash ^ (hash >> 32) ^ (_question + (uint)_count)) * 0xBF58476D1CE4E5B9;
        _features[_count++] = _firstWeight + (int)(hash >> _shift);
    }

    [MethodImpl(Hot.Path)]
    public bool Answer(bool? truth)
    {
        ReadOnlySpan<short> values = weights.Values;
        ReadOnlySpan<int> features = _features.AsSpan(0, _count);
        int score = 0;
        foreach (int feature in features)
        {
            score += values[feature];
        }

        if (truth is not { } yes || perceptron is null)
        {
            return score > 0;
        }

        Mistakes += score > 0 == yes ? 0 : 1;
        if ((yes ? score : -score) < Margin)
        {
            foreach (int feature in features)
            {
                perceptron.Update(feature, yes ? Perceptron.Unit : -Perceptron.Unit);
            }
        }

        return yes;
    }
}
