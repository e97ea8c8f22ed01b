using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;
using Espalier.Parsers.Alternatives;

namespace Espalier.Parsers.Trees;

/// <summary>
/// Labels the arcs of a tree greedily, from the leaves up and from left to right, so that a word's features can use the
/// labels of its dependents and of its earlier siblings. In training those are predicted too, as they will be in use.
/// </summary>
internal sealed class Labeller(LabelModel model, Weights weights) : ILabelScores
{
    private readonly FeatureScorer _scorer = new(model.Templates, weights);
    private readonly ArcContext _arcs = new();
    private readonly ChildLists _children = new();
    private readonly int[] _scores = new int[(model.Labels.Length + 15) & ~15];
    private readonly AllowedLabels _ofRoots = new(model.RootLabels, model.Labels.Length);
    private readonly AllowedLabels _ofOthers = new(model.OtherLabels, model.Labels.Length);
    private int[] _order = [];
    private int[] _labels = [];
    private int[] _leads = [];

    /// <summary>For each word, the labels given to its dependents so far, as a set of numbers modulo 64.</summary>
    private ulong[] _below = [];

    public ReadOnlySpan<byte> LabelOf(int word) => model.Labels[_labels[word]];

    public int NumberOf(int word) => _labels[word];

    public int LeadOf(int word) => _leads[word];

    /// <summary>Labels that the search has advised, if any, start with <see cref="LabelModel.Trust"/>.</summary>
    public void Label(WordAtoms words, ReadOnlySpan<int> heads, ReadOnlySpan<int> advice = default) =>
        Run(words, heads, advice, null);

    public void Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        _scorer.DropOut(model.Dropout, random);
        Run(words, gold.Heads, [], gold);
    }

    public ReadOnlySpan<int> ScoresOf(WordAtoms words, ReadOnlySpan<int> heads, int head, int word)
    {
        // As when the word was labelled, only the siblings before it have labels.
        (int left, int right) = _children.Around(head, word);
        ulong beside = 0;
        for (int sibling = _children.First(head); sibling != 0 && sibling < word; sibling = _children.Next(sibling))
        {
            beside |= 1UL << _labels[sibling];
        }

        Score(words, RolesOf(words, heads, head, word, left, right), Context(head, word, left, beside));
        return _scores;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Roles RolesOf(WordAtoms words, ReadOnlySpan<int> heads, int head, int word, int left, int right)
    {
        Roles roles = default;
        (roles[0], roles[1], roles[2]) = (head, word, head == 0 ? words.None : heads[head]);
        (roles[3], roles[4]) = (left == 0 ? words.None : left, right == 0 ? words.None : right);
        return roles;
    }

    [MethodImpl(Hot.Path)]
    private void Run(WordAtoms words, ReadOnlySpan<int> heads, ReadOnlySpan<int> advice, Sentence? gold)
    {
        words.Describe(heads);
        _arcs.Prepare(words);
        _children.Build(heads);
        _children.TopDown(Buffers.Take(ref _order, heads.Length));
        Buffers.Take(ref _labels, heads.Length);
        Buffers.Take(ref _leads, heads.Length);
        Buffers.Take(ref _below, heads.Length).Clear();
        for (int place = heads.Length - 1; place >= 0; place--)
        {
            int head = _order[place];
            AllowedLabels allowed = head == 0 ? _ofRoots : _ofOthers;
            for (int left = 0, word = _children.First(head); word != 0; left = word, word = _children.Next(word))
            {
                (_labels[word], _leads[word]) = Choose(
                    words,
                    RolesOf(words, heads, head, word, left, _children.Next(word)),
                    Context(head, word, left, _below[head]),
                    allowed,
                    advised: advice.IsEmpty ? -1 : advice[word],
                    correct: gold is null ? -1 : model.NumberOf(gold.Word(word, Column.Deprel)));
                _below[head] |= 1UL << _labels[word];
            }
        }
    }

    /// <summary>Labels one arc, and learns from the correct label unless that is -1.</summary>
    [MethodImpl(Hot.Path)]
    private (int Label, int Lead) Choose(
        WordAtoms words, in Roles roles, Vector256<uint> context, AllowedLabels allowed, int advised, int correct)
    {
        if (model.FirstTemplates > 0)
        {
            ReadOnlySpan<int> first = Score(words, roles, context, model.FirstTemplates);
            if (correct >= 0)
            {
                // The first templates must also learn to be right alone.
                Update(first, allowed, correct, model.Margin / 2);
            }
            else if (allowed.Best(_scores) is var early && early.Lead > model.Lead)
            {
                return early;
            }
        }

        ReadOnlySpan<int> rows = Score(words, roles, context);
        if (advised >= 0)
        {
            _scores[advised] += model.Trust;
        }

        (int Label, int Lead) best = allowed.Best(_scores);
        if (correct >= 0)
        {
            Update(rows, allowed, correct, model.Margin);
        }

        return best;
    }

    /// <summary>Scores each label by so many templates, and returns their rows of weights.</summary>
    private ReadOnlySpan<int> Score(
        WordAtoms words, scoped in Roles roles, Vector256<uint> context, int templates = int.MaxValue)
    {
        ReadOnlySpan<int> rows = _scorer.Indexes(words, roles, context, templates);
        _scorer.SumRows(rows, _scores);
        return rows;
    }

    private void Update(ReadOnlySpan<int> rows, AllowedLabels allowed, int correct, int margin)
    {
        _scores[correct] -= margin;
        int rival = allowed.Best(_scores).Label;
        if (rival != correct)
        {
            _scorer.Update(rows, correct, Perceptron.Unit);
            _scorer.Update(rows, rival, -Perceptron.Unit);
        }
    }

    /// <summary>A feature owns a whole row of weights, so its contexts are scattered, not kept adjacent.</summary>
    [MethodImpl(Hot.Path)]
    private Vector256<uint> Context(int head, int word, int left, ulong beside)
    {
        Vector256<uint> arc = _arcs.Of(head, word);
        uint side = arc[1];
        return 0x9E3779B1 * Vector256.Create(
            0,
            side,
            arc[2],
            arc[5],
            arc[6],
            (uint)SeededRandom.Mix(_below[word] ^ 0x1111) + side,
            (uint)SeededRandom.Mix(beside ^ 0x2222) + side,
            1000 + (uint)(left == 0 ? 0 : 2 * (_labels[left] + 1)) + side);
    }

    /// <summary>The words that an arc's features join, in the order of the <see cref="LabelModel"/>'s roles.</summary>
    [InlineArray(5)]
    private struct Roles
    {
        private int _first;
    }
}
