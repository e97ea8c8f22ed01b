using System.Runtime.CompilerServices;
using Espalier.Decoders;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Parsers.Trees;

/// <summary>The templates of a <see cref="Reattacher"/>. Immutable, and shared by threads.</summary>
internal sealed class ReattachmentModel
{
    public ReattachmentModel(ComponentSpec spec, WeightLayout layout)
    {
        WeightRegion region = layout.Reserve("reattachment");
        Lifted = new(spec, "lifted-templates", "h d", ArcContext.Names, region);
        Lowered = new(spec, "lowered-templates", "c d h", ArcContext.Names, region);
        Margin = spec.Number("reattachment-margin", 0, short.MaxValue) * Perceptron.Unit;
    }

    /// <summary>Whether an arc looks lifted.</summary>
    public TemplateSet Lifted { get; }

    /// <summary>Whether a descendant c of its head looks like the true head.</summary>
    public TemplateSet Lowered { get; }

    public int Margin { get; }

    public static void Configure(ComponentSpec spec, Tally census)
    {
        WeightLayout.Size(spec, "reattachment", census, 18);
        spec.Set("reattachment-margin", 20);
        TemplateSet.Configure(spec, "lifted-templates", """
            h.tag d.tag {side|agreement}, h.pos d.pos {distance|d.first side}, h.pos d.{lemma|feats} side
            h.lemma d.tag side, d.tag
            """);
        TemplateSet.Configure(spec, "lowered-templates", """
            c.pos d.pos {side|distance|agreement|rivals|marks|verbs}, c.tag d.tag {side|agreement}, agreement
            c.pos d.pos h.pos {side|distance}, c.lemma d.{pos|lemma|first}, c.pos d.lemma side
            c.pos d.pos {c.first|d.first|c.lefts|c.rights|c.up|c+1.pos|c-1.pos|d-1.pos|d+1.pos} side
            """);
    }
}

/// <summary>
/// Undoes lifts in a projective tree: a word may move to a descendant of its head, where its arc then crosses another.
/// Staying scores zero, and a move scores the lifted arc's features plus the lowered arc's.
/// </summary>
internal sealed class Reattacher(ReattachmentModel model, Weights weights)
{
    /// <summary>Nearly all arcs need fewer lifts than this.</summary>
    private const int MostLifts = 3;

    private readonly FeatureScorer _lifted = new(model.Lifted, weights);
    private readonly FeatureScorer _lowered = new(model.Lowered, weights);
    private readonly ArcContext _context = new();
    private readonly ChildLists _children = new();
    private (int Head, int Depth, int Left, int Right)[] _nodes = [];
    private int[] _order = [];

    public void Lower(WordAtoms words, Span<int> heads)
    {
        Prepare(words, heads);
        for (int word = 1; word < heads.Length; word++)
        {
            int head = Best(word, gold: -1);
            heads[word] = head == heads[word] || HeadArray.Dominates(heads, word, head) ? heads[word] : head;
        }
    }

    public void Learn(WordAtoms words, ReadOnlySpan<int> lifted, ReadOnlySpan<int> gold)
    {
        Prepare(words, lifted);
        for (int word = 1; word < gold.Length; word++)
        {
            int wanted = IsCandidate(gold[word], word) ? gold[word] : lifted[word];
            int found = Best(word, wanted);
            if (found != wanted)
            {
                Update(wanted, word, Perceptron.Unit);
                Update(found, word, -Perceptron.Unit);
            }
        }
    }

    private void Prepare(WordAtoms words, ReadOnlySpan<int> heads)
    {
        words.Describe(heads);
        _lifted.Prepare(words);
        _lowered.Prepare(words);
        _context.Prepare(words);
        _children.Build(heads);
        _children.TopDown(Buffers.Take(ref _order, heads.Length));
        Buffers.Take(ref _nodes, heads.Length)[0] = (-1, 0, 0, 0);
        foreach (int word in _order.AsSpan(1, words.Count))
        {
            _nodes[word] = (heads[word], _nodes[heads[word]].Depth + 1, word, word);
        }

        for (int place = words.Count; place > 0; place--)
        {
            (int head, _, int left, int right) = _nodes[_order[place]];
            _nodes[head].Left = Math.Min(_nodes[head].Left, left);
            _nodes[head].Right = Math.Max(_nodes[head].Right, right);
        }
    }

    /// <summary>Below the word's head, and with words between its subtree and the word's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsCandidate(int candidate, int word)
    {
        (int head, int depth, int left, int right) = _nodes[word];
        return candidate != head && candidate >= _nodes[head].Left && candidate <= _nodes[head].Right
            && _nodes[candidate].Depth < depth + MostLifts
            && (_nodes[candidate].Right + 1 < left || _nodes[candidate].Left - 1 > right);
    }

    /// <summary>The best head, where in training the gold one has a handicap.</summary>
    [MethodImpl(Hot.Path)]
    private int Best(int word, int gold)
    {
        int head = _nodes[word].Head;
        int lifted = _lifted.Score(head, word, _context.Of(head, word));
        (int best, int bestScore) = (head, gold == head ? -model.Margin : 0);

        // Most arcs plainly stay, which saves scoring their candidates.
        if (lifted < -2 * model.Margin && (gold < 0 || gold == head))
        {
            return head;
        }

        for (int candidate = _nodes[head].Left; candidate <= _nodes[head].Right; candidate++)
        {
            if (IsCandidate(candidate, word))
            {
                int score = lifted + _lowered.Score(candidate, word, head, _context.Of(candidate, word))
                    - (candidate == gold ? model.Margin : 0);
                (best, bestScore) = score > bestScore ? (candidate, score) : (best, bestScore);
            }
        }

        return best;
    }

    private void Update(int candidate, int word, int amount)
    {
        int head = _nodes[word].Head;
        if (candidate != head)
        {
            _lifted.Update([head, word], _context.Of(head, word), amount);
            _lowered.Update([candidate, word, head], _context.Of(candidate, word), amount);
        }
    }
}
