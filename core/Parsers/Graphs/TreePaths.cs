using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Espalier.Features;
using Espalier.Formats;
using Espalier.Parsers.Trees;

namespace Espalier.Parsers.Graphs;

/// <summary>What the pseudo tree says of words and of pairs of words.</summary>
internal sealed class TreePaths(WordAtoms words)
{
    /// <summary>The head, the dependent, their parents in the tree, and the head's neighbour on the path.</summary>
    public const string Roles = "h d g p m";

    public const int RoleCount = 5;

    /// <summary>
    /// <c>gap</c> counts the verbs and punctuation in between. The last three describe the path through the tree:
    /// <c>route</c> is its steps up and down, <c>path</c> adds their labels, and <c>tags</c> the tags on the way.
    /// </summary>
    public const string Contexts = "side distance gap rivals path route tags";

    /// <summary>Paths of this many steps or more all look alike.</summary>
    private const int Far = 6;

    private readonly ChildLists _children = new();
    private int[] _heads = [];
    private int[] _depths = [];
    private int[] _order = [];

    public WordAtoms Words => words;

    public ArcContext Context { get; } = new();

    /// <summary>The root and the words, each head before its dependents.</summary>
    public ReadOnlySpan<int> TopDown => _order.AsSpan(0, words.None);

    /// <summary>Reads the words, the tags and the tree, and nothing of the graph.</summary>
    [MethodImpl(Hot.Path)]
    public void Read(Sentence sentence)
    {
        words.Read(sentence);
        words.Describe(sentence.Heads);
        Context.Prepare(words);
        sentence.Heads.CopyTo(Buffers.Take(ref _heads, words.None));
        _children.Build(sentence.Heads);
        _children.TopDown(Buffers.Take(ref _order, words.None));
        Buffers.Take(ref _depths, words.None);
        foreach (int word in TopDown[1..])
        {
            _depths[word] = _depths[_heads[word]] + 1;
            words[word, Atom.Relation] = Spelling.Hash(sentence.Word(word, Column.Deprel));
        }

        foreach (int head in TopDown[1..])
        {
            words[head, Atom.Leading] = RelationOf(_children.First(head));
            for (int left = 0, word = _children.First(head); word != 0; left = word, word = _children.Next(word))
            {
                words[head, Atom.Below] += RelationOf(word);
                words[word, Atom.Siblings] = WordAtoms.Combine(RelationOf(left), RelationOf(_children.Next(word)));
            }
        }
    }

    /// <summary>Fills in an arc's roles and context. Returns its path's length, at most <see cref="Far"/>.</summary>
    [MethodImpl(Hot.Path)]
    public int Describe(int head, int dependent, Span<int> roles, out Vector256<uint> context)
    {
        (uint path, uint route, uint tags) = (0, 1, 0);
        (int from, int to, int steps, int middle) = (head, dependent, 0, words.None);
        for (; from != to && steps < Far; steps++)
        {
            bool climbs = _depths[from] > _depths[to];
            ref int word = ref climbs ? ref from : ref to;
            uint way = climbs ? 1u : 0u;
            route = (2 * route) + way;
            path = (path * 0x01000193) + words[word, Atom.Relation] + way;
            middle = from == head ? (climbs ? _heads[word] : word) : middle;
            word = _heads[word];
            tags = (tags * 0x01000193) + words[word, Atom.Tag] + way;
        }

        if (steps == Far)
        {
            (path, route, tags, middle) = (0, 0, 0, words.None);
        }

        (roles[0], roles[1], roles[2]) = (head, dependent, head == 0 ? words.None : _heads[head]);
        (roles[3], roles[4]) = (_heads[dependent], middle);
        Vector256<uint> arc = Context.Of(head, dependent);
        uint side = arc[1];
        context = Vector256.Create(
            0,
            side,
            arc[2],
            100 + (8 * arc[3]) + arc[4],
            arc[5],
            WordAtoms.Combine(path, side),
            400 + (2 * route) + side,
            WordAtoms.Combine(tags, side + 2));
        return steps;
    }

    private uint RelationOf(int word) => word == 0 ? 0 : words[word, Atom.Relation];
}
