using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;

namespace Espalier.Parsers.Greedy;

/// <summary>Arc-hybrid transitions (Kuhlmann et al. 2011) and swap. Of two with one score, the earlier wins.</summary>
internal enum Move
{
    Shift,

    /// <summary>The top of the stack becomes a dependent of the front of the buffer.</summary>
    Left,

    /// <summary>The top of the stack becomes a dependent of the word below it.</summary>
    Right,

    /// <summary>The top of the stack goes back to second place in the buffer, which lets arcs cross.</summary>
    Swap,

    /// <summary>
    /// The top of the stack becomes a dependent of <see cref="Configuration.DistantHead"/>, which also lets arcs cross.
    /// A model with a <see cref="HeadGuide"/> has this move in place of the swap.
    /// </summary>
    Distant = Swap,
}

/// <summary>A stack, a buffer that ends with the root, and each word's <see cref="Node"/>.</summary>
/// <remarks>Here the root is the word after the last, and 0 is a missing word.</remarks>
internal sealed class Configuration(bool singleRoot)
{
    public const int MoveCount = 4;

    /// <summary>Missing words at the bottom of the stack and behind the root, as far as features look.</summary>
    private const int Padding = 3;

    private Node[] _nodes = [];
    private WordFacts[] _facts = [];
    private int[] _stack = [];
    private int[] _buffer = [];

    /// <summary>For each word, how much punctuation lies before it.</summary>
    private int[] _marks = [];
    private int _top;
    private int _front;

    public int Root { get; private set; }

    /// <summary>Where <see cref="Move.Distant"/> attaches the top of the stack, or 0.</summary>
    public int DistantHead { get; set; }

    public int Depth => _top - Padding + 1;

    public bool IsFinal => Depth == 0 && Buffer(0) == Root;

    /// <summary>The stack from its bottom up.</summary>
    public ReadOnlySpan<int> Stacked => _stack.AsSpan(Padding, Depth);

    /// <summary>The buffer from its front, without the root.</summary>
    public ReadOnlySpan<int> Waiting => _buffer.AsSpan(_front..Root);

    public ref Node this[int word] => ref _nodes[word];

    public int Stack(int place) => _stack[_top - place];

    public int Buffer(int place) => _buffer[_front + place];

    [MethodImpl(Hot.Path)]
    public void Begin(WordAtoms words)
    {
        (Root, _top, _front) = (words.Count + 1, Padding - 1, 1);
        Span<Node> nodes = Buffers.Take(ref _nodes, Root + 1);
        Span<WordFacts> facts = Buffers.Take(ref _facts, Root + 1);
        Span<int> buffer = Buffers.Take(ref _buffer, Root + Padding), marks = Buffers.Take(ref _marks, Root + 1);
        Buffers.Take(ref _stack, Root + Padding)[..Padding].Clear();
        nodes.Clear();
        buffer[Root..].Clear();
        words.Facts.CopyTo(facts);
        (facts[Root], marks[0]) = (facts[0], 0);
        for (int word = 1; word <= Root; word++)
        {
            ref Node node = ref nodes[word];
            int row = word < Root ? word : 0;
            node.Atoms = Vector256.LoadUnsafe(ref words[row, Atom.Form]);
            (node.Class, node.Superclass) = (words[row, Atom.Class], words[row, Atom.Superclass]);
            (node.Before, node.After) = (words[word - 1, Atom.Pos], words[word + 1, Atom.Pos]);
            (buffer[word], marks[word]) = (word, marks[word - 1] + (facts[word - 1].IsPunctuation ? 1 : 0));
        }

        // A greedy choice is never undone, so it is told what lies beyond the words that it sees.
        for (int word = words.Count - 1; word > 0; word--)
        {
            ref Node node = ref nodes[word];
            ref Node next = ref nodes[word + 1];
            (WordFacts following, uint tag) = (facts[word + 1], next.Atoms[(int)Atom.Tag]);
            bool isVerb = following.Class == words.Tags.VerbClass;
            node.Verb = isVerb ? tag & ~1u : next.Verb | (following.IsPunctuation ? 1u : 0);
            node.Ahead = (1u << following.Class) | (isVerb || following.IsPunctuation ? 0 : next.Ahead);
            node.Chunk = following.Class == facts[word].Class ? next.Chunk : tag;
        }
    }

    /// <summary>A bit for each move. Some move is allowed until the configuration is final.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Allowed()
    {
        (int depth, bool atRoot) = (Depth, Buffer(0) == Root);

        // Only words that are still in their order may swap, so each pair does at most once.
        return (atRoot ? 0 : 1 << (int)Move.Shift)
            | (depth == 1 || (depth > 1 && !(atRoot && singleRoot)) ? 1 << (int)Move.Left : 0)
            | (depth > 1 ? 1 << (int)Move.Right : 0)
            | (depth > 0 && !atRoot && Stack(0) < Buffer(0) ? 1 << (int)Move.Swap : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int HeadOf(Move arc) => arc == Move.Left ? Buffer(0) : arc == Move.Right ? Stack(1) : DistantHead;

    /// <summary>The distance between two words, the punctuation between them, and how they agree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (uint Distance, uint Marks, uint Agreement) Between(int first, int second) => (
        first < second ? ArcContext.Bucket(second - first) : 10,
        (uint)Math.Clamp(_marks[second] - _marks[first], 0, 3),
        ArcContext.Agreement(_facts[first].Agreement, _facts[second].Agreement));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Shift() => _stack[++_top] = _buffer[_front++];

    public void Swap()
    {
        _front--;
        (_buffer[_front], _buffer[_front + 1]) = (_buffer[_front + 1], _stack[_top--]);
    }

    /// <summary>Takes the top of the stack off, as a dependent of the head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Attach(int head, int label)
    {
        int word = _stack[_top--];
        ref Node parent = ref _nodes[head];
        ref Node child = ref _nodes[word];
        uint form = child.Atoms[(int)Atom.Form];
        if (word < head)
        {
            (parent.Left, parent.Lefts) = ((uint)label + 1, parent.Lefts | (1u << label));
            parent.First = _facts[word].IsPunctuation ? parent.First : form;
            parent.Opening = child.Opening == 0 ? form : child.Opening;
        }
        else
        {
            (parent.Right, parent.Rights) = ((uint)label + 1, parent.Rights | (1u << label));
            parent.End = child.End == 0 ? form : child.End;
        }
    }
}
