using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Espalier.Parsers.Alternatives;

/// <summary>A choice between the four moves of a transition parser.</summary>
/// <param name="Scores">Each move's score.</param>
/// <param name="Allowed">A bit for each move that was possible.</param>
/// <param name="Move">The move that was made.</param>
/// <param name="Second">The word below the top of the stack, or 0.</param>
/// <param name="Top">The word on top of the stack.</param>
/// <param name="Front">The word at the front of the buffer.</param>
internal record struct Decision(Vector128<int> Scores, int Allowed, int Move, int Second, int Top, int Front)
{
    /// <summary>Whether the move gave the top of the stack its head.</summary>
    public bool Attaches { get; set; }
}

/// <summary>Makes a greedy parser take another move at one of its decisions, which count from 0.</summary>
internal readonly record struct Deviation(int Decision, int Move);

/// <summary>Records what a greedy parser chooses between in one parse, and can overrule it.</summary>
internal sealed class DecisionLog(int labelCount)
{
    private readonly List<Decision> _decisions = [];
    private Deviation[] _deviations = [];
    private int _nextDeviation;
    private int[] _labels = [];
    private short[] _labelScores = [];

    public ReadOnlySpan<Decision> Decisions => CollectionsMarshal.AsSpan(_decisions);

    /// <summary>The deviations, in order, that the next parse makes. Later parses make none.</summary>
    public Deviation[] Next { get; set; } = [];

    public int LabelOf(int word) => _labels[word];

    public ReadOnlySpan<short> LabelScoresOf(int word) => _labelScores.AsSpan(word * labelCount, labelCount);

    /// <summary>The parser calls it before each sentence.</summary>
    public void Begin(int words)
    {
        _decisions.Clear();
        (_deviations, _nextDeviation, Next) = (Next, 0, []);
        Buffers.Take(ref _labels, words + 1);
        Buffers.Take(ref _labelScores, (words + 1) * labelCount);
    }

    /// <summary>The parser calls it when it has scored its moves, and makes the move that is returned.</summary>
    [MethodImpl(Hot.Path)]
    public int Decide(Vector128<int> scores, int allowed, int best, int second, int top, int front)
    {
        if (_nextDeviation < _deviations.Length && _deviations[_nextDeviation].Decision == _decisions.Count)
        {
            best = _deviations[_nextDeviation++].Move;
        }

        _decisions.Add(new Decision(scores, allowed, best, second, top, front));
        return best;
    }

    /// <summary>The parser calls it for each arc. The scores mean nothing if only one label was possible.</summary>
    [MethodImpl(Hot.Path)]
    public void Label(int word, int label, ReadOnlySpan<short> scores)
    {
        _labels[word] = label;
        scores[..labelCount].CopyTo(_labelScores.AsSpan(word * labelCount));
        if (_decisions.Count > 0 && _decisions[^1].Top == word)
        {
            CollectionsMarshal.AsSpan(_decisions)[^1].Attaches = true;
        }
    }
}
