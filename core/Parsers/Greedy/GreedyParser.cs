using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Greedy;

/// <summary>Makes the best move until the tree is whole: two moves a word, and two more for each swap.</summary>
internal sealed class GreedyParser(GreedyModel model, Weights weights) : ILabelledSearch, IBatchSearch
{
    /// <summary>The sentences that take turns. Three steps last about as long as a read from memory.</summary>
    private const int Interleaved = 4;

    private readonly Derivation _alone = new(model, weights, prefetches: false);
    private readonly Derivation?[] _together = new Derivation[Interleaved];
    private GreedyLearner? _learner;

    public ReadOnlySpan<byte> LabelOf(int word) => _alone.LabelOf(word);

    [MethodImpl(Hot.Path)]
    public void Parse(WordAtoms words, Span<int> heads)
    {
        _alone.Begin(words);
        while (_alone.Advance())
        {
        }

        _alone.Heads.CopyTo(heads);
    }

    [MethodImpl(Hot.Path)]
    public void ParseAll(ReadOnlySpan<Sentence> sentences, WordAtoms words)
    {
        // For each derivation, the index of its sentence, or -1.
        Span<int> taken = stackalloc int[Interleaved];
        taken.Fill(-1);
        for (int next = 0, done = 0, turn = 0; done < sentences.Length; turn = (turn + 1) % Interleaved)
        {
            Derivation derivation = _together[turn] ??= new(model, weights, prefetches: true);
            if (taken[turn] < 0 && next < sentences.Length)
            {
                words.Read(Sentence.InTurn(sentences, taken[turn] = next++));
                derivation.Begin(words);
            }

            if (taken[turn] >= 0 && !derivation.Advance())
            {
                Write(derivation, sentences[taken[turn]]);
                (taken[turn], done) = (-1, done + 1);
            }
        }
    }

    public ParseAlternatives CreateAlternatives(WordAtoms words, ComponentSpec spec, LabelRanker labels)
    {
        _alone.Log = new DecisionLog(model.Relations.Labels.Length);
        return new TransitionAlternatives(
            words, labels, _alone.Log, heads => Parse(words, heads), (model.Margin, model.LabelMargin));
    }

    public int Learn(WordAtoms words, Sentence gold, SeededRandom random) =>
        (_learner ??= new(model, weights)).Learn(words, gold, random);

    [MethodImpl(Hot.Path)]
    private static void Write(Derivation derivation, Sentence sentence)
    {
        ReadOnlySpan<int> heads = derivation.Heads;
        for (int word = 1; word < heads.Length; word++)
        {
            sentence.SetHead(word, heads[word]);
            sentence.SetWord(word, Column.Deprel, derivation.LabelOf(word));
        }

        sentence.RemoveComment(TreeParser.FallbackMark);
    }
}
