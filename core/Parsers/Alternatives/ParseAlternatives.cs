using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// What a parser has passed over in the sentence that it parsed last: by how much each arc beat its rivals, and which
/// trees came next. It belongs to that parser's thread. Scores are in nats, as far as an uncalibrated scale can say.
/// </summary>
internal abstract class ParseAlternatives(WordAtoms words, LabelRanker labels)
{
    /// <summary>The lanes of <see cref="FindMargins"/> that say most about the head, and about the relation.</summary>
    public const int HeadLane = 0, OtherHeadLane = 3, LabelLane = 4;

    /// <summary>The margin of a choice that had no rival.</summary>
    public const float Certain = 16;

    public WordAtoms Words => words;

    public LabelRanker Labels => labels;

    /// <summary>The number of a word's label in the parse.</summary>
    public abstract int LabelOf(int word);

    /// <summary>
    /// Gives each word up to eight margins, most of them estimates of the log-odds that the parse is right there. What
    /// a lane measures is up to the parser, but a stored calibration relies on it, so it must not change.
    /// </summary>
    public abstract void FindMargins(ReadOnlySpan<int> heads, Span<Vector256<float>> margins);

    /// <summary>
    /// Distinct unlabelled trees by rising loss, beginning with the parse at a loss of zero. This may disturb what the
    /// parser knows, so the other members are called first.
    /// </summary>
    /// <param name="heads">The parse.</param>
    /// <param name="most">How many trees will be taken at most, and how many labels an arc needs at most.</param>
    public abstract IEnumerable<UnlabelledTree> Trees(int[] heads, int most);

    /// <summary>False if the last <see cref="Trees"/> met a budget, so that a better tree may be missing.</summary>
    public bool IsExact { get; protected set; } = true;
}

/// <summary>An annotator of trees.</summary>
internal interface ITreeAnnotator : IAnnotator
{
    /// <summary>Null if the parser keeps no alternatives. It is called before the sentences that it serves.</summary>
    ParseAlternatives? CreateAlternatives();
}

/// <param name="Heads">Each word's head, with -1 at index 0.</param>
/// <param name="Loss">How far it scores below the parse, when each arc has its first label.</param>
/// <param name="Labels">For each word, the labels that its arc may have, the best first.</param>
internal sealed record UnlabelledTree(int[] Heads, double Loss, LabelChoice[][] Labels);

/// <summary>A label's number, and how far it scores below the arc's first label.</summary>
internal readonly record struct LabelChoice(int Label, float Loss);
