using System.Text;
using System.Text.RegularExpressions;

namespace Espalier.Search.Requests;

/// <summary>Translates the two kinds of regular expression that requests have into .NET's.</summary>
internal static class RegexDialects
{
    /// <summary>
    /// From OCaml's Str, as in <c>re"..."</c>. Its operators are <c>. * + ? [ ] ^ $</c> and, with a backslash,
    /// <c>( ) | b</c>. Every other character stands for itself.
    /// </summary>
    /// <exception cref="FormatException">The expression is faulty or unsupported.</exception>
    public static string FromStr(string expression)
    {
        var result = new StringBuilder();
        var groups = new Stack<int>();

        // Where the last atom begins in the result, or -1 if there is none that could be repeated.
        int atom = -1;
        for (int at = 0; at < expression.Length; at++)
        {
            bool isEscaped = expression[at] == '\\' && at + 1 < expression.Length;
            char letter = expression[isEscaped ? ++at : at];
            if (!isEscaped && letter is '*' or '+' or '?' && atom >= 0)
            {
                // The group keeps a second operator from making the first one lazy.
                result.Insert(atom, "(?:").Append(')').Append(letter);
                continue;
            }

            atom = result.Length;
            switch (isEscaped, letter)
            {
                case (true, '('):
                    groups.Push(atom);
                    (_, atom) = (result.Append("(?:"), -1);
                    break;
                case (true, ')'):
                    atom = groups.TryPop(out int start) ? start : throw new FormatException(@"a \) closes no group");
                    result.Append(')');
                    break;
                case (true, '|'):
                    (_, atom) = (result.Append('|'), -1);
                    break;
                case (true, 'b'):
                    result.Append(@"\b");
                    break;
                case (true, >= '1' and <= '9'):
                    throw new FormatException("back-references are not supported, as matching must take linear time");
                case (false, '.' or '^' or '$'):
                    result.Append(letter);
                    break;
                case (false, '['):
                    at = AppendStrSet(expression, at + 1, result);
                    break;
                default:
                    AppendLiteral(letter, result);
                    break;
            }
        }

        return groups.Count == 0 ? result.ToString() : throw new FormatException(@"a \( is not closed");
    }

    /// <summary>From Perl's, as in <c>/.../</c>. .NET reads the same but for what a set may hold.</summary>
    /// <exception cref="FormatException">The expression names an unknown class.</exception>
    public static string FromPerl(string expression)
    {
        var result = new StringBuilder();

        // Where the members of the open set begin, or -1 outside a set. A ] in that place is a member.
        int members = -1;
        for (int at = 0; at < expression.Length; at++)
        {
            ReadOnlySpan<char> rest = expression.AsSpan(at);
            if (rest is ['\\', var escaped, ..])
            {
                result.Append('\\').Append(escaped);
                at++;
            }
            else if (members >= 0 && rest.StartsWith("[:") && rest[2..].IndexOf(":]") is >= 0 and var length)
            {
                result.Append(PosixClass(rest.Slice(2, length).ToString()));
                at += length + 3;
            }
            else if (members >= 0 && rest[0] == '[')
            {
                result.Append(@"\[");
            }
            else
            {
                members = rest[0] == '[' ? at + (rest.StartsWith("[^") ? 2 : 1)
                    : rest[0] == ']' && at > members ? -1
                    : members;
                result.Append(rest[0]);
            }
        }

        return result.ToString();
    }

    /// <summary>The cause alone. .NET's message would quote the translation, which the user has not written.</summary>
    public static string Describe(RegexParseException error) => string.Concat(error.Error.ToString()
        .Select(letter => char.IsUpper(letter) ? $" {char.ToLowerInvariant(letter)}" : $"{letter}")).TrimStart();

    private static string PosixClass(string name) => name switch
    {
        "alpha" => @"\p{L}\p{M}",
        "alnum" => @"\p{L}\p{M}\d",
        "digit" => "0-9",
        "xdigit" => "0-9A-Fa-f",
        "lower" => @"\p{Ll}",
        "upper" => @"\p{Lu}",
        "punct" => @"\p{P}$+<=>\^`|~",
        "space" => @"\s",
        "blank" => @" \t",
        "word" => @"\w",
        "ascii" => @"\x00-\x7F",
        _ => throw new FormatException($"the class [:{name}:] is not supported"),
    };

    /// <summary>Appends the set whose members begin at the given place, and returns the place of its bracket.</summary>
    private static int AppendStrSet(string expression, int at, StringBuilder result)
    {
        bool isNegated = expression.AsSpan(at).StartsWith('^');
        result.Append(isNegated ? "[^" : "[");
        at += isNegated ? 1 : 0;
        for (int first = at; at < expression.Length; at++)
        {
            if (expression[at] == ']' && at > first)
            {
                result.Append(']');
                return at;
            }

            AppendLiteral(expression[at], result);
            if (expression.AsSpan(at + 1) is ['-', not ']' and var last, ..])
            {
                AppendLiteral(last, result.Append('-'));
                at += 2;
            }
        }

        throw new FormatException("a [ is not closed");
    }

    private static void AppendLiteral(char letter, StringBuilder result) =>
        result.Append(FormattableString.Invariant($@"\u{(int)letter:X4}"));
}
