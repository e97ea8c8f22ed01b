using System.Numerics;
using System.Runtime.CompilerServices;
using Espalier.Formats;

namespace Espalier.Parsers.Alternatives;

/// <summary>
/// Compares an arc's labels as LAS does, to which <c>nmod</c> and <c>nmod:poss</c> are one relation. Each relation is
/// represented by its best label, so a subtype is neither a rival nor an alternative.
/// </summary>
internal sealed class LabelRanker
{
    /// <summary>
    /// What another label costs beside its score, in nats. Without it, near ties multiply and fill the list.
    /// </summary>
    private const float LeastLoss = 0.5f;

    private readonly byte[][] _names;
    private readonly int[] _rootLabels;
    private readonly int[] _otherLabels;

    /// <summary>For each label, the number of the first one that has its relation.</summary>
    private readonly int[] _relations;

    /// <param name="names">The labels.</param>
    /// <param name="rootLabels">The numbers of those that an arc from the root may have.</param>
    /// <param name="otherLabels">The same for any other arc.</param>
    public LabelRanker(byte[][] names, int[] rootLabels, int[] otherLabels)
    {
        (_names, _rootLabels, _otherLabels, _relations) = (names, rootLabels, otherLabels, new int[names.Length]);
        var firsts = new Dictionary<string, int>();
        for (int label = 0; label < names.Length; label++)
        {
            string relation = Symbols.Decode(names[label]).Split(':')[0];
            _relations[label] = firsts.TryAdd(relation, label) ? label : firsts[relation];
        }
    }

    public ReadOnlySpan<byte> NameOf(int label) => _names[label];

    public int RelationOf(int label) => _relations[label];

    /// <summary>How far a label's relation scores above every other, or null if the arc can have no other.</summary>
    [MethodImpl(Hot.Path)]
    public int? Lead<T>(ReadOnlySpan<T> scores, bool isRoot, int label)
        where T : IBinaryInteger<T>
    {
        (int own, int rival, int relation) = (int.MinValue, int.MinValue, _relations[label]);
        foreach (int other in isRoot ? _rootLabels : _otherLabels)
        {
            int score = int.CreateTruncating(scores[other]);
            if (_relations[other] == relation)
            {
                own = Math.Max(own, score);
            }
            else
            {
                rival = Math.Max(rival, score);
            }
        }

        return rival == int.MinValue ? null : own - rival;
    }

    /// <summary>An arc's best relations in order. A tie goes to the commoner label.</summary>
    /// <param name="scores">Each label's score.</param>
    /// <param name="isRoot">Whether the arc comes from the root.</param>
    /// <param name="first">The label that the parser gave, which comes first whatever its score, or null.</param>
    /// <param name="most">How many are wanted.</param>
    /// <param name="unit">The score that is worth one nat.</param>
    public LabelChoice[] Rank<T>(ReadOnlySpan<T> scores, bool isRoot, int? first, int most, float unit)
        where T : IBinaryInteger<T>
    {
        int[] allowed = isRoot ? _rootLabels : _otherLabels;
        Span<long> order = stackalloc long[allowed.Length];
        for (int place = 0; place < allowed.Length; place++)
        {
            order[place] = (-long.CreateTruncating(scores[allowed[place]]) << 32) + place;
        }

        order.Sort();
        int best = first ?? allowed[(int)order[0]];
        Span<bool> isListed = stackalloc bool[_names.Length];
        isListed[_relations[best]] = true;
        List<LabelChoice> choices = [new(best, 0)];
        for (int next = 0; next < order.Length && choices.Count < most; next++)
        {
            int label = allowed[(int)order[next]];
            if (!isListed[_relations[label]])
            {
                isListed[_relations[label]] = true;
                long behind = long.CreateTruncating(scores[best]) - long.CreateTruncating(scores[label]);
                choices.Add(new(label, (Math.Max(0, behind) / unit) + LeastLoss));
            }
        }

        return [.. choices];
    }
}
