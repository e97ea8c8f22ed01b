using System.Runtime.CompilerServices;
using Espalier.Search.Requests;

namespace Espalier.Search.Matching;

/// <summary>
/// Tells from the bytes of a ten-column sentence that it cannot match: a request for <c>lemma=give</c> needs
/// <c>give</c> between two tabs. It belongs to one thread.
/// </summary>
internal sealed class Prefilter
{
    /// <summary>Seeking more alternatives than this would take longer than parsing the sentence.</summary>
    private const int MaxAlternatives = 12;
    private const int MaxRequirements = 8;

    /// <summary>A sentence must contain one string of each. The one that failed last stands first.</summary>
    private readonly byte[][][] _requirements;

    private Prefilter(byte[][][] requirements) => _requirements = requirements;

    /// <summary>Null if the request has no literal that every matching sentence must contain.</summary>
    public static Prefilter? Of(Request request)
    {
        Item[] items = [request.Pattern, .. request.With];
        IEnumerable<byte[][]?> metadata = items.SelectMany(item => item.Constraints).Select(constraint =>
            constraint is ValueConstraint { Term: MetadataTerm { Key: not "_filename" }, Test: { IsList: true } test }
                ? test.Values
                : null);
        IEnumerable<byte[][]?> nodes = items.SelectMany(item => item.Nodes).SelectMany(node => node.Tests)
            .OrderBy(test => test.Rank).Select(test => test.Traces());
        IEnumerable<byte[][]?> edges = items.SelectMany(item => item.Edges).Select(edge => edge.Label.Traces());
        byte[][][] requirements = [.. metadata.Concat(nodes).Concat(edges).OfType<byte[][]>()
            .Where(strings => strings.Length <= MaxAlternatives).Take(MaxRequirements)];
        return requirements.Length == 0 ? null : new Prefilter(requirements);
    }

    /// <summary>False only if the sentence, in UTF-8 with composed accents, has no match.</summary>
    [MethodImpl(Hot.Path)]
    public bool MayMatch(ReadOnlySpan<byte> text)
    {
        for (int index = 0; index < _requirements.Length; index++)
        {
            byte[][] strings = _requirements[index];
            int missing = 0;
            while (missing < strings.Length && text.IndexOf(strings[missing]) < 0)
            {
                missing++;
            }

            if (missing == strings.Length)
            {
                if (index > 0)
                {
                    (_requirements[index], _requirements[0]) = (_requirements[0], strings);
                }

                return false;
            }
        }

        return true;
    }
}
