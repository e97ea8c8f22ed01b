using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Espalier.Decoders;

namespace Espalier.Grammar.Chart;

internal enum ChartOutcome
{
    Derived,
    NoDerivation,
    OverBudget,
}

/// <summary>Finds the cheapest derivation of a sentence by A* search. An instance serves one thread.</summary>
/// <remarks>
/// An item [A, h, C] says that the nonterminal A derives the positions C, headed by the word h. A star marks it as
/// complete. Position 0 is the root.
/// <code>
/// axiom     [leaf of h, h, {h}] : 0
/// attach    [B, h, C] : x    [D, d, E]* : y   ⇒   [A, h, f(C, E)] : x + y + cost(A → f(B, D)) + cost(h → d)
/// complete  [B, h, C] : x                     ⇒   [A, h, C]* : x      if A → B
/// goal      [start, 0, {0, ..., n}]*
/// </code>
/// Items leave the agenda by their cost plus <see cref="ArcCosts.Outside"/>, the earlier item first in a tie. No step
/// lowers that sum, so an item's cost is final when it leaves (Knuth 1977; Klein and Manning 2003).
/// </remarks>
internal sealed class LcfrsChart(ChartGrammar grammar)
{
    /// <summary>Pairs of items that do not fit cost time too: this many count as one item of the budget.</summary>
    public const int PairsPerItem = 32;

    private const int None = -1;

    private readonly ArcCosts _arcs = new();
    private readonly Dictionary<Signature, int> _numbers = [];
    private readonly PriorityQueue<int, AgendaPriority> _agenda = new();
    private readonly Stack<int> _unread = new();
    private Item[] _items = [];

    /// <summary>For each word, the last of its incomplete and of its complete items to leave the agenda.</summary>
    private int[] _finished = [];

    /// <summary>What is left of the budget, in pairs.</summary>
    private long _allowance;

    /// <summary>The cost of the last derivation: its rules, and what its arcs score below each word's best.</summary>
    public long Cost { get; private set; }

    /// <param name="leaves">For each position, the nonterminal that derives it alone.</param>
    /// <param name="scores">The arcs' scores, as whole numbers. A forbidden arc is in no derivation.</param>
    /// <param name="budget">The most items to propose, which bounds both time and memory.</param>
    /// <param name="heads">Receives the tree of the derivation, if there is one.</param>
    [MethodImpl(Hot.Path)]
    public ChartOutcome Parse(ReadOnlySpan<int> leaves, ScoreMatrix scores, int budget, Span<int> heads)
    {
        _arcs.Read(scores);
        _numbers.Clear();
        _agenda.Clear();
        _allowance = (long)budget * PairsPerItem;
        Buffers.Take(ref _finished, 2 * leaves.Length).Fill(None);
        for (int word = 0; word < leaves.Length; word++)
        {
            Propose(new(Cover.Of(word, word + 1), leaves[word], (ushort)word, false), 0, None, None);
        }

        var goal = new Signature(Cover.Of(0, leaves.Length), grammar.Start, 0, true);
        while (_allowance >= 0 && _agenda.TryDequeue(out int number, out _))
        {
            if (_items[number].Signature == goal)
            {
                Cost = _items[number].Cost;
                ReadTree(number, heads);
                return ChartOutcome.Derived;
            }

            if (!_items[number].IsFinished)
            {
                Finish(number);
            }
        }

        return _allowance < 0 ? ChartOutcome.OverBudget : ChartOutcome.NoDerivation;
    }

    private ref int Finished(int word, bool complete) => ref _finished[(2 * word) + (complete ? 1 : 0)];

    [MethodImpl(Hot.Path)]
    private void Finish(int number)
    {
        (Signature item, ulong mask) = (_items[number].Signature, _items[number].Mask);
        ref int last = ref Finished(item.Head, item.IsComplete);
        (_items[number].IsFinished, _items[number].Earlier, last) = (true, last, number);
        foreach (CostedArc arc in item.IsComplete ? _arcs.Into(item.Head) : _arcs.From(item.Head))
        {
            int other = Finished(item.IsComplete ? arc.Head : arc.Dependent, !item.IsComplete);
            for (; other != None && --_allowance >= 0; other = _items[other].Earlier)
            {
                if (Cover.MayJoin(mask, _items[other].Mask, grammar.MaxFanOut))
                {
                    Attach(item.IsComplete ? other : number, item.IsComplete ? number : other, arc.Cost);
                }
            }
        }

        foreach (int parent in item.IsComplete ? [] : grammar.Completions(item.Nonterminal))
        {
            Propose(item with { Nonterminal = parent, IsComplete = true }, _items[number].Cost, number, None);
        }
    }

    [MethodImpl(Hot.Path)]
    private void Attach(int head, int dependent, long arcCost)
    {
        (Signature first, Signature second) = (_items[head].Signature, _items[dependent].Signature);
        if (!Cover.TryJoin(first.Cover, second.Cover, grammar.MaxFanOut, out Cover union, out BinaryYield yield))
        {
            return;
        }

        long cost = _items[head].Cost + _items[dependent].Cost + arcCost;
        foreach (ref readonly AttachmentRule rule in grammar.Attachments(first.Nonterminal, second.Nonterminal))
        {
            if (rule.Yield == yield)
            {
                Propose(new(union, rule.Parent, first.Head, false), cost + rule.Cost, head, dependent);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void Propose(Signature signature, long cost, int head, int dependent)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, signature, out bool known);
        if (!known)
        {
            number = _numbers.Count - 1;
            Buffers.Extend(ref _items, number + 1);
            ulong mask = signature.Cover.Mask();
            long outside = _arcs.Outside(signature.Cover, signature.Head, signature.IsComplete);
            _items[number] = new Item { Signature = signature, Mask = mask, Cost = long.MaxValue, Outside = outside };
        }

        ref Item item = ref _items[number];
        if (cost < item.Cost)
        {
            _allowance -= PairsPerItem;
            (item.Cost, item.HeadChild, item.DependentChild) = (cost, head, dependent);
            if (item.Outside != ArcCosts.Impossible)
            {
                _agenda.Enqueue(number, new(cost + item.Outside, number));
            }
        }
    }

    private void ReadTree(int goal, Span<int> heads)
    {
        heads[0] = -1;
        for (_unread.Push(goal); _unread.TryPop(out int number);)
        {
            for (; number != None; number = _items[number].HeadChild)
            {
                if (_items[number].DependentChild is not None and int dependent)
                {
                    heads[_items[dependent].Signature.Head] = _items[number].Signature.Head;
                    _unread.Push(dependent);
                }
            }
        }
    }

    private readonly record struct Signature(Cover Cover, int Nonterminal, ushort Head, bool IsComplete);

    private struct Item
    {
        public Signature Signature;
        public ulong Mask;
        public long Cost;
        public long Outside;
        public int HeadChild;
        public int DependentChild;

        /// <summary>The finished item before this one with the same head word and completeness.</summary>
        public int Earlier;
        public bool IsFinished;
    }
}
