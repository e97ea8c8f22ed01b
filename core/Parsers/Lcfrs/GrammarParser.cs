using System.Buffers;
using Espalier.Corpora;
using Espalier.Decoders;
using Espalier.Formats;
using Espalier.Grammar.Chart;
using Espalier.Learning;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Lcfrs;

/// <summary>
/// Parses with a grammar alone: the tree is that of the likeliest derivation, and a word's relation is the nonterminal
/// of its phrase. A sentence without a derivation gets a flat tree.
/// </summary>
internal sealed class GrammarParser(LexicalisedGrammar grammar, Column anchor, int budget) : ISentenceProcessor
{
    private readonly LexicalisedChart _chart = new(grammar);
    private readonly ScoreMatrix _equalScores = new();
    private int[] _heads = [];
    private long _sentences;
    private long _words;
    private long _underivable;
    private long _overBudget;

    public void Process(Sentence sentence, IBufferWriter<byte> output)
    {
        if (sentence.Format.IsSdp)
        {
            throw new SentenceException(sentence, 0, "a grammar gives trees, which an SDP file cannot hold");
        }

        if (sentence.WordCount > 0)
        {
            Parse(sentence);
        }

        (_sentences, _words) = (_sentences + 1, _words + sentence.WordCount);
        sentence.Columns = sentence.Columns?.Parsed;
        SentenceWriter.Write(sentence, output);
    }

    public void Summarise(Tally tally)
    {
        tally.Add("sentences", _sentences);
        tally.Add("words", _words);
        _sentences = _words = 0;
        IAnnotator.MoveNotice(tally, LcfrsSearch.Underivable, ref _underivable);
        IAnnotator.MoveNotice(tally, LcfrsSearch.OverBudget, ref _overBudget);
    }

    private void Parse(Sentence sentence)
    {
        Span<int> heads = Buffers.Take(ref _heads, sentence.WordCount + 1);
        _equalScores.Reset(heads.Length);
        for (int word = 1; word < heads.Length; word++)
        {
            _equalScores.Heads(word).Clear();
        }

        ChartOutcome outcome = _chart.Parse(sentence, anchor, _equalScores, budget, heads);
        _underivable += outcome == ChartOutcome.NoDerivation ? 1 : 0;
        _overBudget += outcome == ChartOutcome.OverBudget ? 1 : 0;
        bool isDerived = outcome == ChartOutcome.Derived;
        for (int word = 1; word < heads.Length; word++)
        {
            sentence.SetHead(word, isDerived ? heads[word] : word == 1 ? 0 : 1);
            ReadOnlySpan<byte> flat = word == 1 ? "root"u8 : "dep"u8;
            sentence.SetWord(word, Column.Deprel, isDerived ? grammar.LabelOf(_chart.PhraseOf(word)) : flat);
        }

        sentence.RemoveComment(TreeParser.FallbackMark);
        if (!isDerived && sentence.Format.IsUniversal)
        {
            sentence.AddComment(TreeParser.FallbackMark);
        }
    }
}
