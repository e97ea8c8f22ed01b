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
    MayEndSentence = 6 << 8,
    MayJoin = 7 << 8,
    MayExpand = 8 << 8,
}

/// <summary>
/// Answers yes or no from hashed features. With a perceptron it is learning: it is told each answer, and repeats it.
/// </summary>
internal sealed unsafe class Classifier(WeightTable weights, Perceptron? perceptron = null)
{
    public const int Bits = 20;

    /// <summary>The truecaser's weights follow the tokeniser's, so that they do not collide with them.</summary>
    public const int CasingBits = 18;

    /// <summary>The weights of <see cref="RulesOut"/> come last. They are large, so collisions do harm.</summary>
    public const int ScreeningBits = 16;

    /// <summary>A right answer with less of a lead than this is still learned from.</summary>
    private const int Margin = 12 * Perceptron.Unit;

    /// <summary>To rule out a true yes is a mistake, while to let a no through only costs time.</summary>
    private const int YesSteps = 100;
    private const int MostFeatures = 64;

    private readonly int[] _features = new int[MostFeatures];

    public int Mistakes { get; set; }

    /// <summary>Begins the features of a question. They are valid until the next one is asked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FeatureList Ask(Question question) => new(question, _features.AsSpan(0, MostFeatures));

    /// <summary>
    /// Whether a few coarse features rule out a yes, so that the whole question need not be asked. While learning they
    /// never do.
    /// </summary>
    /// <remarks>
    /// A no moves the score one step towards minus the margin, and a yes moves it <see cref="YesSteps"/> back. So the
    /// score gets near the margin only for features that were seen often, and hardly ever with a yes.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool RulesOut(ReadOnlySpan<int> features, int margin, bool? truth)
    {
        int score = Sum(features);
        if (truth is not { } yes || perceptron is null)
        {
            return 4 * score <= -3 * margin;
        }

        if (yes ? score < 0 : score > -margin)
        {
            Update(features, yes ? YesSteps : -1);
        }

        return false;
    }

    [MethodImpl(Hot.Path)]
    public bool Answer(ReadOnlySpan<int> features, bool? truth)
    {
        int score = Sum(features);
        if (truth is not { } yes || perceptron is null)
        {
            return score > 0;
        }

        Mistakes += score > 0 == yes ? 0 : 1;
        if ((yes ? score : -score) < Margin)
        {
            Update(features, yes ? 1 : -1);
        }

        return yes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Sum(ReadOnlySpan<int> features)
    {
        short* values = weights.Pointer;
        int score = 0;
        foreach (int feature in features)
        {
            score += values[(uint)feature];
        }

        return score;
    }

    private void Update(ReadOnlySpan<int> features, int steps)
    {
        foreach (int feature in features)
        {
            perceptron!.Update(feature, steps * Perceptron.Unit);
        }
    }
}

/// <summary>
/// The features of one question, as indexes of weights. In a local variable its fields are constants to the compiler.
/// </summary>
internal ref struct FeatureList(Question question, Span<int> room)
{
    private const int FirstForCasing = 1 << Classifier.Bits;
    private const int FirstForScreening = FirstForCasing + (1 << Classifier.CasingBits);

    private readonly Span<int> _room = room;
    private int _count;

    public readonly ReadOnlySpan<int> Indexes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _room[.._count];
    }

    /// <summary>Adds a conjunction. Its template is its place among the question's features.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint a, uint b = 0, uint c = 0, uint d = 0)
    {
        ulong hash = ((((ulong)a << 32) | b) * 0x9E3779B97F4A7C15) + ((((ulong)c << 32) | d) * 0xC2B2AE3D27D4EB4F);
        hash = (hash ^ (hash >> 32) ^ ((uint)question + (uint)_count)) * 0xBF58476D1CE4E5B9;
        _room[_count++] = question < Question.Capital ? (int)(hash >> (64 - Classifier.Bits))
            : question < Question.MayEndSentence ? FirstForCasing + (int)(hash >> (64 - Classifier.CasingBits))
            : FirstForScreening + (int)(hash >> (64 - Classifier.ScreeningBits));
    }
}
