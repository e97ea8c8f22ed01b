using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.ArcFactored;

/// <summary>
/// First-order scores in two passes. A pruner keeps a few heads for each word, and rich features score only those.
/// The rich features also see the pruner's best guesses, which tells an arc, say, its dependent's preposition.
/// </summary>
internal sealed class ArcCascade
{
    private readonly ArcModel _model;
    private readonly HeadPruner _pruner;
    private readonly FeatureScorer _scorer;
    private readonly TagsBetween _between;

    public ArcCascade(ArcModel model, Weights weights)
    {
        _model = model;
        _pruner = new HeadPruner(model, weights, Context);
        _scorer = new FeatureScorer(model.Arcs, weights);
        _between = new TagsBetween(model.Arcs.Region, weights, Context, Atom.Tag);
    }

    public ArcContext Context { get; } = new();

    /// <summary>Whole numbers, with the pruned arcs forbidden. See <see cref="ArcModel.KeepsPrevious"/>.</summary>
    public ScoreMatrix Scores { get; } = new();

    public ReadOnlySpan<int> HeadsOf(int word) => _pruner.HeadsOf(word);

    /// <inheritdoc cref="HeadPruner.RankedHeadsOf"/>
    public ReadOnlySpan<int> RankedHeadsOf(int word) => _pruner.RankedHeadsOf(word);

    /// <inheritdoc cref="HeadPruner.ScoreOf"/>
    public int PrunerScore(int head, int word) => _pruner.ScoreOf(head, word);

    /// <summary>The score of any arc of the last sentence, also of one that was pruned.</summary>
    public int ArcScore(WordAtoms words, int head, int word) =>
        Scores[head, word] != ScoreMatrix.Forbidden && !HasNoChoice(word)
            ? (int)Scores[head, word]
            : _scorer.Score(head, word, Context.Of(head, word)) + _between.Score(words, head, word);

    public void Score(WordAtoms words)
    {
        Context.Prepare(words);
        _pruner.Prune(words, [], null);
        Fill(words, []);
    }

    /// <summary>
    /// Trains the pruner, keeps the gold arcs, drops features out, and adds the margin to wrong arcs.
    /// </summary>
    public void ScoreForTraining(WordAtoms words, ReadOnlySpan<int> gold, SeededRandom random)
    {
        Context.Prepare(words);
        _pruner.DropOut(random);
        _scorer.DropOut(_model.Dropout, random);
        _pruner.Prune(words, gold, random);
        Fill(words, gold);
    }

    /// <summary>Allows each word the word before as its head. In training, give the gold heads.</summary>
    public void AllowPrevious(WordAtoms words, ReadOnlySpan<int> gold)
    {
        for (int word = 1; word <= words.Count; word++)
        {
            if (Scores[word - 1, word] == ScoreMatrix.Forbidden)
            {
                Scores[word - 1, word] = ArcScore(words, word - 1, word) + MarginOf(gold, word - 1, word);
            }

            // The arc that had no rival, and so no score, may have one now.
            if (HasNoChoice(word))
            {
                int only = HeadsOf(word)[0];
                Scores[only, word] = ArcScore(words, only, word) + MarginOf(gold, only, word);
            }
        }
    }

    /// <summary>Moves the weights towards one tree and away from another. Returns how many heads differ.</summary>
    public int Update(WordAtoms words, ReadOnlySpan<int> towards, ReadOnlySpan<int> away)
    {
        int mistakes = 0;
        for (int word = 1; word <= words.Count; word++)
        {
            if (towards[word] != away[word])
            {
                Update(words, towards[word], word, Perceptron.Unit);
                Update(words, away[word], word, -Perceptron.Unit);
                mistakes++;
            }
        }

        return mistakes;
    }

    public void Update(WordAtoms words, int head, int word, int amount)
    {
        _scorer.Update([head, word], Context.Of(head, word), amount);
        if (_model.Arcs.Count > 0)
        {
            _between.Update(words, head, word, amount);
        }
    }

    /// <summary>Such a word's only arc is in every tree, so it is left with a score of 0.</summary>
    private bool HasNoChoice(int word) => !_model.KeepsPrevious && HeadsOf(word).Length == 1;

    private int MarginOf(ReadOnlySpan<int> gold, int head, int word) =>
        gold.IsEmpty || gold[word] == head ? 0 : _model.Margin;

    [MethodImpl(Hot.Path)]
    private void Fill(WordAtoms words, ReadOnlySpan<int> gold)
    {
        words.Describe(_pruner.Best);
        _scorer.Prepare(words);
        Scores.Reset(words.Count + 1);
        for (int word = 1; word <= words.Count; word++)
        {
            ReadOnlySpan<int> heads = _pruner.HeadsOf(word);
            if (HasNoChoice(word))
            {
                Scores[heads[0], word] = 0;
                continue;
            }

            for (int slot = 0; slot < heads.Length; slot++)
            {
                _scorer.Request(slot, heads[slot], word, Context.Of(heads[slot], word));
                _between.Request(words, heads[slot], word);
            }

            for (int slot = 0; slot < heads.Length; slot++)
            {
                int head = heads[slot];
                int margin = MarginOf(gold, head, word);
                Scores[head, word] = _scorer.ScoreRequested(slot) + _between.Score(words, head, word) + margin;
            }
        }
    }
}
