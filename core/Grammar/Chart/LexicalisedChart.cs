using System.Runtime.CompilerServices;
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
    private readonly Agenda<Signature> _agenda = new();
    private readonly Stack<int> _unread = new();
    private Word[] _words = [];

    /// <summary>For each symbol of each word, the last of its items to leave the agenda.</summary>
    private int[] _finished = [];
    private int _size;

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
        _agenda.Reset(budget);
        for (int word = 1; word < _size; word++)
        {
            Propose(new(Cover.Of(word, word + 1), word, AnchorRules.AnchorSymbol), 0, None, None);
        }

        while (_agenda.TryFinishNext(out int number))
        {
            Signature item = _agenda[number].Signature;
            if (PhraseOf(item) == LexicalisedGrammar.Start && item.Cover == Cover.Of(1, _size))
            {
                Cost = _agenda[number].Cost;
                ReadTree(number, heads);
                return ChartOutcome.Derived;
            }

            Finish(number);
        }

        return _agenda.Failure;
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
        (Signature item, long cost) = (_agenda[number].Signature, _agenda[number].Cost);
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
            for (; other != None && _agenda.TrySpendPair(); other = _agenda[other].Earlier)
            {
                Join(number, other, productions);
            }
        }

        ref int last = ref _finished[word.FirstSymbol + item.Symbol];
        (_agenda[number].Earlier, last) = (last, number);
    }

    [MethodImpl(Hot.Path)]
    private void Join(int one, int other, Production[] productions)
    {
        (Signature first, Signature second) = (_agenda[one].Signature, _agenda[other].Signature);
        if (!Cover.MayJoin(_agenda[one].Mask, _agenda[other].Mask, grammar.MaxFanOut)
            || !Cover.TryJoin(first.Cover, second.Cover, grammar.MaxFanOut, out Cover union, out BinaryYield yield))
        {
            return;
        }

        long cost = _agenda[one].Cost + _agenda[other].Cost;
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
        int number = _agenda.NumberOf(signature, out bool isNew);
        if (isNew)
        {
            (_agenda[number].Mask, _agenda[number].Outside) = (signature.Cover.Mask(), Outside(signature));
        }

        _agenda.Offer(number, cost, first, second);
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
            foreach (int child in (ReadOnlySpan<int>)[_agenda[number].FirstChild, _agenda[number].SecondChild])
            {
                if (child != None)
                {
                    _unread.Push(child);
                    Signature below = _agenda[child].Signature;
                    if (PhraseOf(below) is >= 0 and int phrase)
                    {
                        (heads[below.Word], _words[below.Word].Phrase) = (_agenda[number].Signature.Word, phrase);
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
}
