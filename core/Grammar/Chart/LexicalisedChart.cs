using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Espalier.Decoders;
using Espalier.Formats;

namespace Espalier.Grammar.Chart;

/// <summary>
/// Finds the cheapest derivation in a <see cref="LexicalisedGrammar"/> by A* search. An instance serves one thread.
/// </summary>
/// <remarks>
/// A binarisation may join two dependents before it meets their head. Every item therefore names the word w whose rule
/// it is a part of, which lets each arc be scored as soon as its dependent is complete, and confines the item to the
/// rules that w anchors. An item [X, w, C] says that the symbol X of those rules derives the positions C, which need
/// not include w. A star marks a complete phrase with the head w. Position 0 is the root, and is in no cover.
/// <code>
/// axiom   [anchor, w, {w}] : 0
/// unary   [X, w, C] : x                    ⇒   [A, w, C] : x + cost(A → X)
/// binary  [X, w, C] : x    [Y, w, D] : y   ⇒   [A, w, f(C, D)] : x + y + cost(A → f(X, Y))
/// attach  [A, d, C]* : x                   ⇒   [A, w, C] : x + cost(w → d)
/// goal    [start, 0, {1, ..., n}]*
/// </code>
/// Items leave the agenda by their cost plus a lower bound on the rest: the cheapest arc and the cheapest rule that
/// each unfinished word can still have. No step lowers that sum, so an item's cost is final when it leaves.
/// </remarks>
internal sealed class LexicalisedChart(LexicalisedGrammar grammar)
{
    private const int None = -1;

    private readonly ArcCosts _arcs = new();
    private readonly Dictionary<Signature, int> _numbers = [];
    private readonly PriorityQueue<int, AgendaPriority> _agenda = new();
    private readonly Stack<int> _unread = new();
    private Item[] _items = [];
    private Word[] _words = [];

    /// <summary>For each symbol of each word, the last of its items to leave the agenda.</summary>
    private int[] _finished = [];
    private int _size;

    /// <summary>What is left of the budget, in pairs of items: see <see cref="LcfrsChart.PairsPerItem"/>.</summary>
    private long _allowance;

    /// <summary>The cost of the last derivation: its rules, and what its arcs score below each word's best.</summary>
    public long Cost { get; private set; }

    /// <summary>The nonterminal of a word's phrase in the last derivation.</summary>
    public int PhraseOf(int word) => _words[word].Phrase;

    /// <param name="sentence">The words, of which there is at least one.</param>
    /// <param name="anchor">The column that the grammar's anchors are compared with.</param>
    /// <param name="scores">The arcs' scores, as whole numbers. A forbidden arc is in no derivation.</param>
    /// <param name="budget">The most items to propose, which bounds both time and memory.</param>
    /// <param name="heads">Receives the tree of the derivation, if there is one.</param>
    [MethodImpl(Hot.Path)]
    public ChartOutcome Parse(Sentence sentence, Column anchor, ScoreMatrix scores, int budget, Span<int> heads)
    {
        if (!SelectRules(sentence, anchor))
        {
            return ChartOutcome.NoDerivation;
        }

        _arcs.Read(scores);
        _numbers.Clear();
        _agenda.Clear();
        _allowance = (long)budget * LcfrsChart.PairsPerItem;
        for (int word = 1; word < _size; word++)
        {
            Propose(new(Cover.Of(word, word + 1), word, AnchorRules.AnchorSymbol), 0, None, None);
        }

        while (_allowance >= 0 && _agenda.TryDequeue(out int number, out _))
        {
            Signature item = _items[number].Signature;
            if (PhraseOf(item) == LexicalisedGrammar.Start && item.Cover == Cover.Of(1, _size))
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

    private int PhraseOf(Signature item) => _words[item.Word].Rules.Results[item.Symbol];

    /// <summary>Fails if some word anchors no rule.</summary>
    private bool SelectRules(Sentence sentence, Column anchor)
    {
        _size = sentence.WordCount + 1;
        Span<Word> words = Buffers.Take(ref _words, _size + 1);
        (words[0].FirstSymbol, words[0].LeastCostBefore) = (0, 0);
        for (int word = 0; word < _size; word++)
        {
            if ((word == 0 ? grammar.Root : grammar.RulesOf(sentence.Word(word, anchor))) is not { } rules)
            {
                return false;
            }

            words[word].Rules = rules;
            words[word + 1].FirstSymbol = checked(words[word].FirstSymbol + rules.SymbolCount);
            words[word + 1].LeastCostBefore = words[word].LeastCostBefore + rules.LeastCost;
        }

        Buffers.Take(ref _finished, words[_size].FirstSymbol).Fill(None);
        return true;
    }

    [MethodImpl(Hot.Path)]
    private void Finish(int number)
    {
        _items[number].IsFinished = true;
        (Signature item, long cost) = (_items[number].Signature, _items[number].Cost);
        if (PhraseOf(item) is >= 0 and int phrase)
        {
            foreach (CostedArc arc in item.Word == 0 ? [] : _arcs.Into(item.Word))
            {
                int argument = _words[arc.Head].Rules.ArgumentSymbol(phrase);
                if (argument >= 0 && !item.Cover.Contains(arc.Head))
                {
                    Propose(new(item.Cover, arc.Head, argument), cost + arc.Cost, number, None);
                }
            }

            return;
        }

        Word word = _words[item.Word];
        foreach ((int sibling, Production[] productions) in word.Rules.RulesByChild[item.Symbol])
        {
            if (sibling < 0)
            {
                foreach (Production unary in productions)
                {
                    Propose(item with { Symbol = unary.Parent }, cost + unary.Cost, number, None);
                }

                continue;
            }

            int other = _finished[word.FirstSymbol + sibling];
            for (; other != None && --_allowance >= 0; other = _items[other].Earlier)
            {
                Join(number, other, productions);
            }
        }

        ref int last = ref _finished[word.FirstSymbol + item.Symbol];
        (_items[number].Earlier, last) = (last, number);
    }

    [MethodImpl(Hot.Path)]
    private void Join(int one, int other, Production[] productions)
    {
        (Signature first, Signature second) = (_items[one].Signature, _items[other].Signature);
        if (!Cover.MayJoin(_items[one].Mask, _items[other].Mask, grammar.MaxFanOut)
            || !Cover.TryJoin(first.Cover, second.Cover, grammar.MaxFanOut, out Cover union, out BinaryYield yield))
        {
            return;
        }

        long cost = _items[one].Cost + _items[other].Cost;
        foreach (Production production in productions)
        {
            if (production.Yield == yield)
            {
                Propose(new(union, first.Word, production.Parent), cost + production.Cost, one, other);
            }
        }
    }

    [MethodImpl(Hot.Path)]
    private void Propose(Signature signature, long cost, int first, int second)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, signature, out bool known);
        if (!known)
        {
            number = _numbers.Count - 1;
            Buffers.Extend(ref _items, number + 1);
            (ulong mask, long outside) = (signature.Cover.Mask(), Outside(signature));
            _items[number] = new Item { Signature = signature, Mask = mask, Cost = long.MaxValue, Outside = outside };
        }

        ref Item item = ref _items[number];
        if (cost < item.Cost)
        {
            _allowance -= LcfrsChart.PairsPerItem;
            (item.Cost, item.FirstChild, item.SecondChild) = (cost, first, second);
            if (item.Outside != ArcCosts.Impossible)
            {
                _agenda.Enqueue(number, new(cost + item.Outside, number));
            }
        }
    }

    /// <summary>The least cost of the arcs and the rules that an item lacks, or that it is impossible.</summary>
    [MethodImpl(Hot.Path)]
    private long Outside(Signature item)
    {
        AnchorRules rules = _words[item.Word].Rules;
        bool coversWord = item.Cover.Contains(item.Word);
        long arcs = _arcs.Outside(item.Cover, coversWord ? item.Word : 0, complete: PhraseOf(item) >= 0);
        if (arcs == ArcCosts.Impossible || rules.CostsAbove[item.Symbol] == ArcCosts.Impossible)
        {
            return ArcCosts.Impossible;
        }

        long otherWords = _words[_size].LeastCostBefore - (coversWord ? 0 : rules.LeastCost);
        for (int block = 0; block < item.Cover.FanOut; block++)
        {
            (int start, int end) = (item.Cover.Start(block), item.Cover.End(block));
            otherWords -= _words[end].LeastCostBefore - _words[start].LeastCostBefore;
        }

        return arcs + rules.CostsAbove[item.Symbol] + otherWords;
    }

    private void ReadTree(int goal, Span<int> heads)
    {
        heads[0] = -1;
        for (_unread.Push(goal); _unread.TryPop(out int number);)
        {
            foreach (int child in (ReadOnlySpan<int>)[_items[number].FirstChild, _items[number].SecondChild])
            {
                if (child != None)
                {
                    _unread.Push(child);
                    Signature below = _items[child].Signature;
                    if (PhraseOf(below) is >= 0 and int phrase)
                    {
                        (heads[below.Word], _words[below.Word].Phrase) = (_items[number].Signature.Word, phrase);
                    }
                }
            }
        }
    }

    private readonly record struct Signature(Cover Cover, int Word, int Symbol);

    private struct Word
    {
        public AnchorRules Rules;

        /// <summary>Where its symbols begin in the list of finished items.</summary>
        public int FirstSymbol;

        /// <summary>The sum of <see cref="AnchorRules.LeastCost"/> over the earlier positions.</summary>
        public long LeastCostBefore;
        public int Phrase;
    }

    private struct Item
    {
        public Signature Signature;
        public ulong Mask;
        public long Cost;
        public long Outside;
        public int FirstChild;
        public int SecondChild;

        /// <summary>The finished item before this one with the same word and symbol.</summary>
        public int Earlier;
        public bool IsFinished;
    }
}
