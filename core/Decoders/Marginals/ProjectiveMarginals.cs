namespace Espalier.Decoders.Marginals;

/// <summary>Inside-outside over projective trees (Eisner 1996), in O(n^3) time and O(n^2) space.</summary>
/// <remarks>
/// <c>C[h,e]</c> is the head h with all its descendants on one side, which reach to e. <c>I[h,d]</c> is the arc h -> d
/// with the words under it. With s one step from h towards the other end, and weights multiplied:
/// <code>
/// I[h,d] = weight(h,d) * sum over m from h to d-s of C[h,m] * C[d,m+s]
/// C[h,e] = sum over d from h+s to e of I[h,d] * C[d,e]                      C[h,h] = 1
/// </code>
/// Each tree has one derivation of <c>C[0,n]</c>. The outside pass hands each item's probability down to its terms, in
/// proportion to their weights. <see cref="EisnerDecoder"/> has the same items but not the same code, because its speed
/// comes from vector maxima and a shortcut that sums do not allow.
/// </remarks>
internal sealed class ProjectiveMarginals : IMarginalsChart
{
    private double[] _inside = [];
    private double[] _probabilities = [];
    private double[] _terms = [];
    private (int First, int Second)[] _factors = [];
    private int _size;
    private bool _singleRoot;

    public double Compute(ScoreMatrix scores, bool singleRoot, double[][] probabilities)
    {
        (_size, _singleRoot) = (scores.Size, singleRoot);
        Buffers.Take(ref _inside, 2 * _size * _size).Fill(LogSpace.Zero);
        Buffers.Take(ref _probabilities, 2 * _size * _size).Clear();
        Buffers.Take(ref _terms, _size);
        Buffers.Take(ref _factors, _size);
        for (int word = 0; word < _size; word++)
        {
            _inside[Complete(word, word)] = 0;
        }

        for (int width = 1; width < _size; width++)
        {
            foreach ((int head, int end) in SpansOf(width))
            {
                _inside[Incomplete(head, end)] = scores[head, end] + LogSpace.Sum(TermsOfIncomplete(head, end));
                _inside[Complete(head, end)] = LogSpace.Sum(TermsOfComplete(head, end));
            }
        }

        double total = _inside[Complete(0, _size - 1)];
        _probabilities[Complete(0, _size - 1)] = total == LogSpace.Zero ? 0 : 1;
        for (int width = _size - 1; width > 0; width--)
        {
            foreach ((int head, int end) in SpansOf(width))
            {
                HandDown(_probabilities[Complete(head, end)], TermsOfComplete(head, end));
                probabilities[head][end] = _probabilities[Incomplete(head, end)];
                HandDown(probabilities[head][end], TermsOfIncomplete(head, end));
            }
        }

        return total;
    }

    private int Complete(int head, int end) => (head * _size) + end;

    private int Incomplete(int head, int dependent) => ((_size + head) * _size) + dependent;

    /// <summary>Both directions, but none that ends in the root.</summary>
    private IEnumerable<(int Head, int End)> SpansOf(int width)
    {
        for (int start = 0; start + width < _size; start++)
        {
            yield return (start, start + width);
            if (start > 0)
            {
                yield return (start + width, start);
            }
        }
    }

    /// <summary>With a single root, the root's dependent has no sibling, which leaves only the first term.</summary>
    private Span<double> TermsOfIncomplete(int head, int dependent)
    {
        int step = Math.Sign(dependent - head);
        int count = _singleRoot && head == 0 ? 1 : Math.Abs(dependent - head);
        for (int term = 0, middle = head; term < count; term++, middle += step)
        {
            SetTerm(term, Complete(head, middle), Complete(dependent, middle + step));
        }

        return _terms.AsSpan(0, count);
    }

    private Span<double> TermsOfComplete(int head, int end)
    {
        (int step, int count) = (Math.Sign(end - head), Math.Abs(end - head));
        for (int term = 0, dependent = head + step; term < count; term++, dependent += step)
        {
            SetTerm(term, Incomplete(head, dependent), Complete(dependent, end));
        }

        return _terms.AsSpan(0, count);
    }

    private void SetTerm(int term, int first, int second) =>
        (_terms[term], _factors[term]) = (_inside[first] + _inside[second], (first, second));

    private void HandDown(double probability, Span<double> terms)
    {
        if (probability > 0)
        {
            double sum = LogSpace.Sum(terms);
            for (int term = 0; term < terms.Length; term++)
            {
                double share = probability * LogSpace.Exp(terms[term] - sum);
                _probabilities[_factors[term].First] += share;
                _probabilities[_factors[term].Second] += share;
            }
        }
    }
}
