using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>
/// Labels the arcs of a tree greedily, from the leaves up and from left to right, so that a word's features can use the
/// labels of its dependents and of its earlier siblings. In training those are predicted too, as they will be in use.
/// </summary>
internal sealed class Labeller(LabelModel model, Weights weights)
{
    private readonly FeatureScorer _scorer = new(model.Templates, weights);
    private readonly ArcContext _arcs = new();
    private readonly ChildLists _children = new();
    private readonly int[] _scores = new int[(model.Labels.Length + 15) & ~15];
    private int[] _order = [];
    private int[] _labels = [];

    /// <summary>For each word, the labels given to its dependents so far, as a set of numbers modulo 64.</summary>
    private ulong[] _below = [];

    public ReadOnlySpan<byte> LabelOf(int word) => model.Labels[_labels[word]];

    /// <summary>Labels that the search has advised, if any, start with <see cref="LabelModel.Trust"/>.</summary>
    public void Label(WordAtoms words, ReadOnlySpan<int> heads, ReadOnlySpan<int> advice = default) =>
        Run(words, heads, advice, null);

    public void Learn(WordAtoms words, Sentence gold, SeededRandom random)
    {
        _scorer.DropOut(model.Dropout, random);
        Run(words, gold.Heads, [], gold);
    }

    [MethodImpl(Hot.Path)]
    private void Run(WordAtoms words, ReadOnlySpan<int> heads, ReadOnlySpan<int> advice, Sentence? gold)
    {
        words.Describe(heads);
        _scorer.Prepare(words);
        _arcs.Prepare(words);
        _children.Build(heads);
        _children.TopDown(Buffers.Take(ref _order, heads.Length));
        Buffers.Take(ref _labels, heads.Length);
        Buffers.Take(ref _below, heads.Length).Clear();
        for (int place = heads.Length - 1; place >= 0; place--)
        {
            int head = _order[place];
            int[] allowed = head == 0 ? model.RootLabels : model.OtherLabels;
            for (int left = 0, word = _children.First(head); word != 0; left = word, word = _children.Next(word))
            {
                int right = _children.Next(word);
                ReadOnlySpan<int> rows = _scorer.Indexes(
                    [head, word, head == 0 ? words.None : heads[head], Or(left, words.None), Or(right, words.None)],
                    Context(head, word, left));
                _scorer.SumRows(rows, _scores);
                if (!advice.IsEmpty)
                {
                    _scores[advice[word]] += model.Trust;
                }

                _labels[word] = Best(allowed);
                _below[head] |= 1UL << _labels[word];
                if (gold is not null && model.NumberOf(gold.Word(word, Column.Deprel)) is >= 0 and int correct)
                {
                    Update(rows, allowed, correct);
                }
            }
        }
    }

    private static int Or(int word, int none) => word == 0 ? none : word;

    private void Update(ReadOnlySpan<int> rows, int[] allowed, int correct)
    {
        _scores[correct] -= model.Margin;
        int rival = Best(allowed);
        if (rival != correct)
        {
            _scorer.Update(rows, correct, Perceptron.Unit);
            _scorer.Update(rows, rival, -Perceptron.Unit);
        }
    }

    /// <summary>The best label that is allowed. A tie goes to the commoner one.</summary>
    [MethodImpl(Hot.Path)]
    private int Best(int[] allowed)
    {
        int best = allowed[0];
        foreach (int label in allowed)
        {
            best = _scores[label] > _scores[best] ? label : best;
        }

        return best;
    }

    /// <summary>A feature owns a whole row of weights, so its contexts are scattered, not kept adjacent.</summary>
    [MethodImpl(Hot.Path)]
    private Vector256<uint> Context(int head, int word, int left)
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
            (uint)SeededRandom.Mix(_below[head] ^ 0x2222) + side,
            1000 + (uint)(left == 0 ? 0 : 2 * (_labels[left] + 1)) + side);
    }
}
