using System.Runtime.CompilerServices;
using Espalier.Decoders;

namespace Espalier.Grammar.Chart;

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
    private const int None = -1;

    private readonly ArcCosts _arcs = new();
    private readonly Agenda<Signature> _agenda = new();
    private readonly Stack<int> _unread = new();

    /// <summary>For each word, the last of its incomplete and of its complete items to leave the agenda.</summary>
    private int[] _finished = [];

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
        _agenda.Reset(budget);
        Buffers.Take(ref _finished, 2 * leaves.Length).Fill(None);
        for (int word = 0; word < leaves.Length; word++)
        {
            Propose(new(Cover.Of(word, word + 1), leaves[word], (ushort)word, false), 0, None, None);
        }

        var goal = new Signature(Cover.Of(0, leaves.Length), grammar.Start, 0, true);
        while (_agenda.TryFinishNext(out int number))
        {
            if (_agenda[number].Signature == goal)
            {
                Cost = _agenda[number].Cost;
                ReadTree(number, heads);
                return ChartOutcome.Derived;
            }

            Finish(number);
        }

        return _agenda.Failure;
    }

    private ref int Finished(int word, bool complete) => ref _finished[(2 * word) + (complete ? 1 : 0)];

    [MethodImpl(Hot.Path)]
    private void Finish(int number)
    {
        (Signature item, ulong mask) = (_agenda[number].Signature, _agenda[number].Mask);
        ref int last = ref Finished(item.Head, item.IsComplete);
        (_agenda[number].Earlier, last) = (last, number);
        foreach (CostedArc arc in item.IsComplete ? _arcs.Into(item.Head) : _arcs.From(item.Head))
        {
            int other = Finished(item.IsComplete ? arc.Head : arc.Dependent, !item.IsComplete);
            for (; other != None && _agenda.TrySpendPair(); other = _agenda[other].Earlier)
            {
                if (Cover.MayJoin(mask, _agenda[other].Mask, grammar.MaxFanOut))
                {
                    Attach(item.IsComplete ? other : number, item.IsComplete ? number : other, arc.Cost);
                }
            }
        }

        foreach (int parent in item.IsComplete ? [] : grammar.Completions(item.Nonterminal))
        {
            Propose(item with { Nonterminal = parent, IsComplete = true }, _agenda[number].Cost, number, None);
        }
    }

    [MethodImpl(Hot.Path)]
    private void Attach(int head, int dependent, long arcCost)
    {
        (Signature first, Signature second) = (_agenda[head].Signature, _agenda[dependent].Signature);
        if (!Cover.TryJoin(first.Cover, second.Cover, grammar.MaxFanOut, out Cover union, out BinaryYield yield))
        {
            return;
        }

        long cost = _agenda[head].Cost + _agenda[dependent].Cost + arcCost;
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
        int number = _agenda.NumberOf(signature, out bool isNew);
        if (isNew)
        {
            _agenda[number].Mask = signature.Cover.Mask();
            _agenda[number].Outside = _arcs.Outside(signature.Cover, signature.Head, signature.IsComplete);
        }

        _agenda.Offer(number, cost, firstChild: head, secondChild: dependent);
    }

    private void ReadTree(int goal, Span<int> heads)
    {
        heads[0] = -1;
        for (_unread.Push(goal); _unread.TryPop(out int number);)
        {
            for (; number != None; number = _agenda[number].FirstChild)
            {
                if (_agenda[number].SecondChild is not None and int dependent)
                {
                    heads[_agenda[dependent].Signature.Head] = _agenda[number].Signature.Head;
                    _unread.Push(dependent);
                }
            }
        }
    }

    private readonly record struct Signature(Cover Cover, int Nonterminal, ushort Head, bool IsComplete);
}
