using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace Espalier.Search.Requests;

/// <summary>
/// A regular expression on a value. It runs on an automaton, in time linear in the value's length, and so has no
/// back-references and no look-around.
/// </summary>
/// <remarks>
/// The engine reads UTF-16, in which a character beyond the Basic Multilingual Plane would count as two. So each such
/// character is replaced by one surrogate that keeps its order among those which the expression names.
/// </remarks>
internal sealed class ValuePattern
{
    private const int MaxNamedSupplementary = 1000;

    private readonly Regex _regex;
    private readonly int[] _supplementary;

    /// <exception cref="FormatException">The expression is faulty or unsupported.</exception>
    public ValuePattern(string expression, bool isPerl, bool ignoresCase)
    {
        _supplementary = [.. expression.EnumerateRunes().Where(c => !c.IsBmp).Select(c => c.Value).Distinct().Order()];
        if (_supplementary.Length > MaxNamedSupplementary)
        {
            throw new FormatException("it is too large");
        }

        char[] units = expression.ToCharArray();
        expression = new string(units, 0, Narrow(units));
        RegexOptions options = RegexOptions.NonBacktracking | RegexOptions.CultureInvariant
            | (ignoresCase ? RegexOptions.IgnoreCase : RegexOptions.None);
        try
        {
            _regex =
                new Regex(isPerl ? RegexDialects.FromPerl(expression) : RegexDialects.FromStr(expression), options);
        }
        catch (RegexParseException error)
        {
            throw new FormatException(RegexDialects.Describe(error), error);
        }
        catch (NotSupportedException error)
        {
            throw new FormatException(
                "back-references, look-around, atomic groups and huge repetitions are not supported, "
                + "as matching must take linear time",
                error);
        }
    }

    /// <summary>
    /// Whether the expression's first match is the whole of the prefix and the value. So it is in Grew, where
    /// <c>/like|likes/</c> therefore misses "likes".
    /// </summary>
    public bool Covers(ReadOnlySpan<byte> value, ReadOnlySpan<byte> prefix = default)
    {
        const int OnStack = 128;
        int most = prefix.Length + value.Length;
        char[]? rented = most > OnStack ? ArrayPool<char>.Shared.Rent(most) : null;
        Span<char> text = rented ?? stackalloc char[OnStack];
        int length = Encoding.UTF8.GetChars(prefix, text);
        length += Encoding.UTF8.GetChars(value, text[length..]);
        length = length == most ? length : Narrow(text[..length]);
        Regex.ValueMatchEnumerator matches = _regex.EnumerateMatches(text[..length]);
        bool covers = matches.MoveNext() && matches.Current.Length == length;
        if (rented is not null)
        {
            ArrayPool<char>.Shared.Return(rented);
        }

        return covers;
    }

    /// <summary>Replaces each surrogate pair by one unit, and returns the new length.</summary>
    private int Narrow(Span<char> text)
    {
        int length = 0;
        for (int at = 0; at < text.Length; at++)
        {
            char unit = text[at];
            if (at + 1 < text.Length && char.IsSurrogatePair(unit, text[at + 1]))
            {
                int rank = Array.BinarySearch(_supplementary, char.ConvertToUtf32(unit, text[++at]));
                unit = (char)(0xD800 + (rank >= 0 ? (2 * rank) + 1 : 2 * ~rank));
            }

            text[length++] = unit;
        }

        return length;
    }
}
