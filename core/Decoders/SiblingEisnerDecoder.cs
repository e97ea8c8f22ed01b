using System.Runtime.CompilerServices;

namespace Espalier.Decoders;

/// <summary>The best projective tree under arc and adjacent-sibling scores (McDonald and Pereira 2006).</summary>
/// <remarks>
/// With <c>C</c> and <c>Join</c> as in <see cref="CompleteSpans"/>, <c>I[h,d]</c> the arc h -> d with the words under
/// it, and h' the neighbour of h on the side of d:
/// <code>
/// I[h,d] = score(h,d) + max(C[d,h'] + Sibling(h,h,d), max over r of I[h,r] + Join(r,d) + Sibling(h,r,d))
/// C[h,e] = max over d of I[h,d] + Stop(h,d) + C[d,e]        C[h,h] = Stop(h,h)
/// </code>
/// Only derivable <c>I</c> items are kept, in a list for each side of each head, so <c>C</c> costs O(n * arcs).
/// <c>Join</c> is computed when two allowed arcs first need it. The scorer is asked nothing twice, and only about
/// derivable items. Ties go to no inner sibling, then to the r or d farthest from the head, and to the leftmost split.
/// </remarks>
/// <param name="beam">
/// The scorer is not asked about an r whose <c>I[h,r] + Join(r,d)</c> is this far below the best. A finite beam makes
/// the search approximate, and the scorer's work about linear in the arcs instead of quadratic in those of one head.
/// </param>
internal sealed class SiblingEisnerDecoder(double beam = double.PositiveInfinity)
{
    private const int None = -1;

    private readonly CompleteSpans _complete = new();
    private readonly Stack<(int Head, int End)> _pending = new();
    private Arc[] _arcs = [];

    // The start of each list of arcs, which runs inwards: a head's left side, and then its right.
    private int[] _lists = [];

    // Join(left, right) as a triangle; NaN until it is computed.
    private double[] _joins = [];
    private int _count;

    // The leftward arcs again, by falling dependent.
    private (int Head, int Dependent, double Stopped)[] _leftward = [];
    private int _leftwardCount;

    /// <summary>As <see cref="ITreeDecoder.Decode"/>, with the scores of <paramref name="siblings"/> added.</summary>
    public bool Decode<TScorer>(ScoreMatrix scores, ref TScorer siblings, bool singleRoot, Span<int> heads)
        where TScorer : struct, ISiblingScorer
    {
        int size = scores.Size;
        _count = _leftwardCount = 0;
        _complete.Reset(size);
        Buffers.Take(ref _lists, 2 * size).Fill(None);
        Buffers.Take(ref _joins, size * (size - 1) / 2).Fill(double.NaN);
        _complete.Right(0, 0) = 0;

        // Items are built by their left end, from the last word back to the root.
        for (int start = size - 1; start > 0; start--)
        {
            _complete.Left(start, start) = siblings.Stop(start, start, right: false);
            _complete.Right(start, start) = siblings.Stop(start, start, right: true);
            FillRight(scores, ref siblings, start, onlyChild: false);
            FillLeft(scores.Heads(start), ref siblings, start);
        }

        FillRight(scores, ref siblings, 0, singleRoot);
        if (_complete.Right(0, size - 1) == ScoreMatrix.Forbidden)
        {
            return false;
        }

        ReadTree(heads[..size]);
        return true;
    }

    private ref int List(int head, bool right) => ref _lists[(2 * head) + (right ? 1 : 0)];

    [MethodImpl(Hot.Path)]
    private void FillRight<TScorer>(ScoreMatrix scores, ref TScorer siblings, int head, bool onlyChild)
        where TScorer : struct, ISiblingScorer
    {
        for (int dependent = head + 1; dependent < scores.Size; dependent++)
        {
            double score = scores[head, dependent];
            if (score != ScoreMatrix.Forbidden && TryAdd(ref siblings, head, dependent, score, onlyChild))
            {
                _complete.ExtendRight(head, dependent, _arcs[_count - 1].Stopped);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void FillLeft<TScorer>(ReadOnlySpan<double> scores, ref TScorer siblings, int start)
        where TScorer : struct, ISiblingScorer
    {
        for (int head = start + 1; head < scores.Length; head++)
        {
            double score = scores[head];
            if (score != ScoreMatrix.Forbidden && TryAdd(ref siblings, head, start, score, onlyChild: false))
            {
                Buffers.Extend(ref _leftward, _leftwardCount + 1);
                _leftward[_leftwardCount++] = (head, start, _arcs[_count - 1].Stopped);
            }
        }

        // By rising dependent, so that C[dependent,start] is final when it is read.
        ReadOnlySpan<(int Head, int Dependent, double Stopped)> arcs = _leftward.AsSpan(0, _leftwardCount);
        CompleteSpans complete = _complete;
        for (int at = arcs.Length - 1; at >= 0; at--)
        {
            (int head, int dependent, double stopped) = arcs[at];
            ref double best = ref complete.Left(head, start);
            best = double.MaxNative(best, stopped + complete.Left(dependent, start));
        }
    }

    /// <summary>Adds <c>I[head,dependent]</c> to its list if it is derivable.</summary>
    [MethodImpl(Hot.Path)]
    private bool TryAdd<TScorer>(ref TScorer siblings, int head, int dependent, double score, bool onlyChild)
        where TScorer : struct, ISiblingScorer
    {
        bool right = dependent > head;
        ref int list = ref List(head, right);
        int inner = None;
        double best = right ? _complete.Left(dependent, head + 1) : _complete.Right(dependent, head - 1);
        int first = onlyChild ? None : list;
        double least = best;
        for (int arc = first; arc != None; arc = _arcs[arc].Next)
        {
            ref Arc sibling = ref _arcs[arc];
            double between = right ? Join(sibling.Dependent, dependent) : Join(dependent, sibling.Dependent);
            sibling.Joined = sibling.Score + between;
            least = double.MaxNative(least, sibling.Joined);
        }

        least = double.MaxNative(least - beam, double.MinValue);
        best = best < least ? ScoreMatrix.Forbidden : best + siblings.Sibling(head, head, dependent);
        for (int arc = first; arc != None; arc = _arcs[arc].Next)
        {
            if (_arcs[arc].Joined < least)
            {
                continue;
            }

            double candidate = _arcs[arc].Joined + siblings.Sibling(head, _arcs[arc].Dependent, dependent);
            if (candidate > best)
            {
                (best, inner) = (candidate, arc);
            }
        }

        if (best == ScoreMatrix.Forbidden)
        {
            return false;
        }

        best += score;
        double stopped = head == 0 ? best : best + siblings.Stop(head, dependent, right);
        Buffers.Extend(ref _arcs, _count + 1);
        _arcs[_count] = new Arc(best, stopped, dependent, inner, list);
        list = _count++;
        return true;
    }

    [MethodImpl(Hot.Path)]
    private double Join(int left, int right)
    {
        ref double join = ref _joins[(right * (right - 1) / 2) + left];
        if (double.IsNaN(join))
        {
            join = _complete.Join(left, right);
        }

        return join;
    }

    private void ReadTree(Span<int> heads)
    {
        heads[0] = -1;
        _pending.Push((0, heads.Length - 1));
        while (_pending.TryPop(out (int Head, int End) span))
        {
            if (span.Head == span.End)
            {
                continue;
            }

            Arc arc = _arcs[Outermost(span.Head, span.End)];
            _pending.Push((arc.Dependent, span.End));
            for (; arc.Inner != None; arc = _arcs[arc.Inner])
            {
                heads[arc.Dependent] = span.Head;
                int sibling = _arcs[arc.Inner].Dependent;
                (int left, int right) = (Math.Min(sibling, arc.Dependent), Math.Max(sibling, arc.Dependent));
                int split = _complete.Split(left, right);
                _pending.Push((left, split));
                _pending.Push((right, split + 1));
            }

            heads[arc.Dependent] = span.Head;
            _pending.Push((arc.Dependent, span.Head + Math.Sign(span.End - span.Head)));
        }
    }

    /// <summary>The arc that attains <c>C[head,end]</c>.</summary>
    private int Outermost(int head, int end)
    {
        bool right = end > head;
        (double best, int outermost) = (ScoreMatrix.Forbidden, None);
        for (int arc = List(head, right); arc != None; arc = _arcs[arc].Next)
        {
            int dependent = _arcs[arc].Dependent;
            if (right ? dependent > end : dependent < end)
            {
                continue;
            }

            double score = _arcs[arc].Stopped + _complete.Toward(right, dependent, end);
            if (score > best)
            {
                (best, outermost) = (score, arc);
            }
        }

        return outermost;
    }

    /// <summary>An <c>I</c> item.</summary>
    /// <param name="Score">The item's score.</param>
    /// <param name="Stopped">Its score as the outermost on its side.</param>
    /// <param name="Dependent">The arc's dependent.</param>
    /// <param name="Inner">The arc to the inner sibling in its best derivation.</param>
    /// <param name="Next">The next arc of its list.</param>
    private record struct Arc(double Score, double Stopped, int Dependent, int Inner, int Next)
    {
        /// <summary>Its score with the <c>Join</c> to the dependent that is being added.</summary>
        public double Joined { get; set; }
    }
}
