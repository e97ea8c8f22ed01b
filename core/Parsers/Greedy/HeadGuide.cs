using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Greedy;

/// <summary>
/// Scores the arcs between nearby words with a few templates before the greedy parser starts, as a guide for it (Nivre
/// and McDonald 2008). Where word order is free, the top of the stack says little about a word's head. The guide tells
/// each decision whether a better head or a dependent lies elsewhere, and offers a head for <see cref="Move.Distant"/>.
/// </summary>
/// <remarks>
/// The parser sees an arc's score as a <em>grade</em>, from 0 for an arc far ahead of the word's other heads to
/// <see cref="WorstGrade"/> for one far behind the best. Words are numbered as in a <see cref="Configuration"/>.
/// </remarks>
internal sealed class HeadGuide(GuideModel model, Weights weights)
{
    /// <summary>
    /// The slots that <see cref="Describe"/> fills. <c>left</c>, <c>right</c> and <c>distant</c> grade the arcs that
    /// those moves would make; <c>front</c> grades s0 as the head of b0, and <c>second</c> b0 as the head of s1. The
    /// three <c>place</c>s say where the best head of s0, s1 and b0 lies. The two <c>claim</c>s are the best grade that
    /// any word of the buffer gives s0 and s1 as its head. The last three relate s0 to its distant head.
    /// </summary>
    public const string Names =
        "left right distant front second place place1 placeb claim claim1 distance marks agreement";

    private const int WorstGrade = 9;

    /// <summary>The grade of an arc that ties with the best of the others.</summary>
    private const int EvenGrade = 3;

    /// <summary>For an arc that was not scored.</summary>
    private const byte NoGrade = WorstGrade + 1;

    /// <summary>The heads that are kept for each word, the best first.</summary>
    private const int Ranked = 4;

    private readonly FeatureScorer _scorer = new(model.Templates, weights);
    private readonly ArcContext _context = new();
    private readonly int _reach = model.Reach;

    /// <summary>Of one word's heads, by column.</summary>
    private readonly int[] _scores = new int[(2 * model.Reach) + 1];

    /// <summary>By word, then column. A head's column is its offset plus the reach; the root's offset is 0.</summary>
    private byte[] _grades = [];

    /// <summary>By head, then offset: the best grade that any word from that offset on gives it.</summary>
    private byte[] _claims = [];

    /// <summary>By word, then rank, with 0 where there are fewer heads.</summary>
    private int[] _ranked = [];

    /// <summary>The arcs that the parser has made, with 0 for a word that has none yet.</summary>
    private int[] _heads = [];
    private int _root;

    private int Columns => (2 * _reach) + 1;

    /// <summary>Scores a sentence. Given gold heads, it then learns from them, so the parser sees it err.</summary>
    [MethodImpl(Hot.Path)]
    public void Begin(WordAtoms words, ReadOnlySpan<int> gold = default, SeededRandom? random = null)
    {
        _root = words.Count + 1;
        if (random is not null)
        {
            _scorer.DropOut(model.Dropout, random);
        }

        _scorer.Prepare(words);
        _context.Prepare(words);
        Buffers.Take(ref _grades, (_root + 1) * Columns).Fill(NoGrade);
        Buffers.Take(ref _ranked, (_root + 1) * Ranked).Clear();
        Buffers.Take(ref _heads, _root + 1).Clear();
        for (int word = 1; word < _root; word++)
        {
            Grade(word);
            if (!gold.IsEmpty)
            {
                Learn(word, gold[word]);
            }
        }

        Span<byte> claims = Buffers.Take(ref _claims, (_root + 1) * (_reach + 1));
        claims.Fill(NoGrade);
        for (int head = 1; head < _root; head++)
        {
            byte best = NoGrade;
            for (int offset = Math.Min(_reach, _root - 1 - head); offset > 0; offset--)
            {
                best = Math.Min(best, _grades[((head + offset) * Columns) + _reach - offset]);
                claims[(head * (_reach + 1)) + offset] = best;
            }
        }
    }

    public void Attach(int head, int word) => _heads[word] = head;

    /// <summary>
    /// The best head for the top of the stack that no other move offers and that makes no cycle, or 0. It may be a
    /// word that has left the stack.
    /// </summary>
    [MethodImpl(Hot.Path)]
    public int DistantHead(Configuration state)
    {
        (int top, int second, int front) = (state.Stack(0), state.Stack(1), state.Buffer(0));
        foreach (int head in _ranked.AsSpan(top * Ranked, Ranked))
        {
            if (head == 0 || GradeOf(head, top) > model.WorstDistantGrade)
            {
                break;
            }

            if (head != front && head != second && head != _root && !Dominates(top, head))
            {
                return head;
            }
        }

        return 0;
    }

    /// <summary>Fills the slots of <see cref="Names"/>.</summary>
    [MethodImpl(Hot.Path)]
    public void Describe(Configuration state, Span<uint> slots)
    {
        (int top, int second, int front) = (state.Stack(0), state.Stack(1), state.Buffer(0));
        int distant = state.DistantHead;
        (uint distance, uint marks, uint agreement) = state.Between(Math.Min(top, distant), Math.Max(top, distant));
        uint side = distant == 0 ? 0u : distant < top ? 1u : distant < front ? 2u : 3u;
        Vector256.Create(
            GradeOf(front, top),
            GradeOf(second, top),
            GradeOf(distant, top),
            GradeOf(top, front),
            GradeOf(front, second),
            PlaceOfHead(state, top),
            PlaceOfHead(state, second),
            PlaceOfHead(state, front)).CopyTo(slots);
        Vector256.Create(
            ClaimOn(top, front),
            ClaimOn(second, front),
            distant == 0 ? 0 : (4 * distance) + side,
            distant == 0 ? 0 : (4 * marks) + side,
            distant == 0 ? 0 : (4 * agreement) + side,
            0,
            0,
            0).CopyTo(slots[SlotTemplates.Lanes..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint GradeOf(int head, int word)
    {
        int offset = head == _root ? 0 : head - word;
        int column = offset + _reach;
        return head == 0 || (uint)column >= Columns ? NoGrade : _grades[(word * Columns) + column];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint ClaimOn(int head, int front) =>
        front - head > _reach ? NoGrade : _claims[(head * (_reach + 1)) + front - head];

    /// <summary>Where the word's best head lies, among those that make no cycle.</summary>
    [MethodImpl(Hot.Path)]
    private uint PlaceOfHead(Configuration state, int word)
    {
        foreach (int head in _ranked.AsSpan(word * Ranked, Ranked))
        {
            if (head != 0 && !Dominates(word, head))
            {
                int ahead = head - state.Buffer(0);
                return head == _root ? 1u
                    : ahead >= 0 ? 2 + (uint)Math.Min(ahead, 2)
                    : _heads[head] != 0 ? 5u
                    : head == state.Stack(0) ? 6u
                    : head == state.Stack(1) ? 7u
                    : 8u;
            }
        }

        return 0;
    }

    /// <summary>For a word that has no head yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Dominates(int word, int other)
    {
        while (_heads[other] != 0)
        {
            other = _heads[other];
        }

        return other == word;
    }

    /// <summary>Scores a word's heads, ranks the best and grades them all. A tie goes to the earlier column.</summary>
    [MethodImpl(Hot.Path)]
    private void Grade(int word)
    {
        (int first, int last) = ColumnsOf(word);
        for (int column = first; column <= last; column++)
        {
            int head = HeadIn(column, word);
            _scorer.Request(column, head, word, _context.Of(head, word));
        }

        // Each key is a score with its column in the low bits, and passes through a sorted chain without a branch.
        var best = Vector128.Create(int.MinValue);
        for (int column = first; column <= last; column++)
        {
            var key = Vector128.Create(((_scores[column] = _scorer.ScoreRequested(column)) << 8) + (255 - column));
            Vector128<int> above = Vector128.Shuffle(best, Vector128.Create(0, 0, 1, 2)).WithElement(0, int.MaxValue);
            best = Vector128.Max(best, Vector128.Min(above, key));
        }

        for (int rank = 0; rank < Math.Min(Ranked, last + 1 - first); rank++)
        {
            int head = HeadIn(255 - (best[rank] & 255), word);
            _ranked[(word * Ranked) + rank] = head == 0 ? _root : head;
        }

        Span<byte> grades = _grades.AsSpan(word * Columns, Columns);
        (int top, int runnerUp, int shift) = (best[0] >> 8, best[1] >> 8, model.GradeBits);
        for (int column = first; column <= last; column++)
        {
            grades[column] = (byte)Math.Min(EvenGrade + ((top - _scores[column]) >> shift), WorstGrade);
        }

        grades[255 - (best[0] & 255)] = (byte)Math.Max(EvenGrade - 1 - ((top - runnerUp) >> shift), 0);
    }

    [MethodImpl(Hot.Path)]
    private void Learn(int word, int gold)
    {
        int right = gold == 0 ? _reach : gold - word + _reach;
        int rival = _ranked[word * Ranked] == (gold == 0 ? _root : gold) ? 1 : 0;
        if (right < 0 || right >= Columns || (rival = _ranked[(word * Ranked) + rival]) == 0)
        {
            return;
        }

        (rival, int wrong) = rival == _root ? (0, _reach) : (rival, rival - word + _reach);
        if (_scores[right] - _scores[wrong] < model.Margin)
        {
            _scorer.Update([gold, word], _context.Of(gold, word), Perceptron.Unit);
            _scorer.Update([rival, word], _context.Of(rival, word), -Perceptron.Unit);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int First, int Last) ColumnsOf(int word) =>
        (Math.Max(0, _reach + 1 - word), _reach + Math.Min(_reach, _root - 1 - word));

    /// <summary>Here the root is 0, as for <see cref="WordAtoms"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HeadIn(int column, int word) => column == _reach ? 0 : word + column - _reach;
}
