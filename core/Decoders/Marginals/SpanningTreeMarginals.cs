namespace Espalier.Decoders.Marginals;

/// <summary>Sums over all trees by the matrix-tree theorem, in O(n^3) time and O(n^2) space.</summary>
/// <remarks>
/// The trees' total weight is the determinant of the Laplacian. Gaussian elimination finds it by removing one word k at
/// a time, and is written here without subtraction, so that it works on logarithms and scores may differ by thousands:
/// <code>
/// pivot(k) = sum over the remaining h of w(h,k)
/// w(h,d)  += w(h,k) * w(k,d) / pivot(k)           for the remaining h and d that differ
/// total    = the product of the pivots
/// </code>
/// The trees with a single root are the limit as the root's arcs shrink to nothing, so there the root counts only in
/// the last pivot. An arc's probability is its weight times the derivative of log(total) by that weight. The second
/// pass finds the derivatives by putting the words back in reverse order.
/// </remarks>
internal sealed class SpanningTreeMarginals : IMarginalsChart
{
    // Both hold logarithms. A word's row and column of weights stay as they were when it was removed.
    private readonly ScoreMatrix _weights = new();
    private readonly ScoreMatrix _derivatives = new();

    // The root, and then the words. Those that remain are always the first ones.
    private int[] _nodes = [];
    private double[] _pivots = [];
    private double[] _buffer = [];
    private bool _singleRoot;

    public double Compute(ScoreMatrix scores, bool singleRoot, double[][] probabilities)
    {
        int size = scores.Size;
        _singleRoot = singleRoot;
        _weights.Reset(size);
        _derivatives.Reset(size);
        Buffers.Take(ref _nodes, size);
        Buffers.Take(ref _pivots, size);
        Buffers.Take(ref _buffer, size);
        for (int node = 0; node < size; node++)
        {
            _nodes[node] = node;
            scores.Heads(node).CopyTo(_weights.Heads(node));
            _weights[node, node] = LogSpace.Zero;
        }

        double total = 0;
        for (int last = size - 1; last > 0; last--)
        {
            if (!Remove(last))
            {
                return LogSpace.Zero;
            }

            total += _pivots[last];
        }

        for (int last = 1; last < size; last++)
        {
            PutBack(last);
        }

        for (int word = 1; word < size; word++)
        {
            for (int head = 0; head < size; head++)
            {
                probabilities[head][word] = LogSpace.Exp(scores[head, word] + _derivatives[head, word]);
            }
        }

        return total;
    }

    private int FirstInPivot(int last) => _singleRoot && last > 1 ? 1 : 0;

    /// <summary>Removes a word whose pivot is not zero. If there is none, there is no tree.</summary>
    private bool Remove(int last)
    {
        _pivots[last] = LogSpace.Zero;
        for (int place = last; place > 0 && _pivots[last] == LogSpace.Zero; place--)
        {
            (_nodes[place], _nodes[last]) = (_nodes[last], _nodes[place]);
            for (int head = 0; head < last; head++)
            {
                _buffer[head] = _weights[_nodes[head], _nodes[last]];
            }

            _pivots[last] = LogSpace.Sum(_buffer.AsSpan(FirstInPivot(last)..last));
        }

        if (_pivots[last] == LogSpace.Zero)
        {
            return false;
        }

        foreach (int dependent in _nodes.AsSpan(1..last))
        {
            foreach (int head in _nodes.AsSpan(0, last))
            {
                ref double weight = ref _weights[head, dependent];
                weight = head == dependent ? weight : LogSpace.Sum(weight, Through(last, head, dependent));
            }
        }

        return true;
    }

    /// <summary>The part of an arc's weight that stands for a path through the word that was removed.</summary>
    private double Through(int last, int head, int dependent) =>
        _weights[head, _nodes[last]] - _pivots[last] + _weights[_nodes[last], dependent];

    private void PutBack(int last)
    {
        int word = _nodes[last];
        Span<double> fromHead = _buffer.AsSpan(0, last);
        fromHead.Clear();
        double allPaths = 0;
        foreach (int dependent in _nodes.AsSpan(1..last))
        {
            double toDependent = 0;
            for (int place = 0; place < last; place++)
            {
                int head = _nodes[place];
                double path = LogSpace.Exp(_derivatives[head, dependent] + Through(last, head, dependent));
                (fromHead[place], toDependent) = (fromHead[place] + path, toDependent + path);
            }

            SetDerivative(word, dependent, toDependent);
            allPaths += toDependent;
        }

        for (int place = 0; place < last; place++)
        {
            // The pivot is a factor of the total, and divides every path.
            double ofPivot =
                place < FirstInPivot(last) ? 0 : LogSpace.Exp(_weights[_nodes[place], word] - _pivots[last]);
            SetDerivative(_nodes[place], word, fromHead[place] + (ofPivot * (1 - allPaths)));
        }
    }

    private void SetDerivative(int head, int dependent, double probability) => _derivatives[head, dependent] =
        probability > 0 ? LogSpace.Log(probability) - _weights[head, dependent] : LogSpace.Zero;
}
