using System.Globalization;
using System.Text;

namespace Espalier.Grammar;

/// <summary>
/// A rule as three fields with tabs between them: <c>nsubj/2</c>, <c>x1.1 "hearing" , x2.1</c> and
/// <c>det/1 nmod/1</c>. The variable x2.1 is component 1 of argument 2.
/// </summary>
internal static class RuleText
{
    private const string FanOutMismatch = "a nonterminal's fan-out is not its number of components in the template";

    public static string Format(Rule rule)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        var text = new StringBuilder().Append(culture, $"{rule.Left}/{rule.Function.FanOut}\t");
        int[] components = new int[rule.Right.Length + 1];
        foreach (short symbol in rule.Function.Symbols)
        {
            _ = symbol switch
            {
                Template.Gap => text.Append(", "),
                Template.Anchor => text.Append('"').Append(rule.Anchor).Append("\" "),
                _ => text.Append(culture, $"x{symbol}.{++components[symbol]} "),
            };
        }

        text[^1] = '\t';
        for (int argument = 1; argument < components.Length; argument++)
        {
            text.Append(culture, $"{(argument > 1 ? " " : "")}{rule.Right[argument - 1]}/{components[argument]}");
        }

        return text.ToString();
    }

    /// <exception cref="FormatException">The fields are not a rule of an LCFRS with at most one anchor.</exception>
    public static WrittenRule Parse(string left, string template, string right)
    {
        Require(right.AsSpan().Count(' ') < Limits.SentenceWords, "the rule has more arguments than a sentence can");
        Require(template.AsSpan().Count(' ') < 2 * Limits.SentenceWords, "the template is longer than a sentence");
        Nonterminal[] arguments = Array.ConvertAll(Tokens(right), ParseNonterminal);
        var symbols = new List<TemplateSymbol>();
        var variables = new HashSet<TemplateSymbol>();
        string? anchor = null;
        foreach (string token in Tokens(template))
        {
            if (token == ",")
            {
                symbols.Add(TemplateSymbol.Gap);
            }
            else if (token is ['"', .., '"'])
            {
                Require(anchor is null, "a rule has at most one anchor");
                anchor = Spellings.OfAnchor(Spellings.Bytes(token[1..^1]));
                symbols.Add(TemplateSymbol.Anchor);
            }
            else
            {
                symbols.Add(ParseVariable(token, arguments));
                Require(variables.Add(symbols[^1]), "a variable occurs twice");
            }
        }

        Nonterminal parent = ParseNonterminal(left.Trim(' '));
        Require(anchor is not null || arguments.Length > 0, "a rule needs an anchor or an argument");
        Require(
            variables.Count == arguments.Sum(argument => (long)argument.FanOut)
            && parent.FanOut == symbols.Count(symbol => symbol == TemplateSymbol.Gap) + 1,
            FanOutMismatch);
        return new WrittenRule(parent, [.. symbols], anchor, arguments);
    }

    private static string[] Tokens(string field) => field.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static TemplateSymbol ParseVariable(string token, Nonterminal[] arguments)
    {
        int dot = token.IndexOf('.', StringComparison.Ordinal);
        Require(token is ['x', ..] && dot > 0, "a template holds variables such as x1.1, commas and a quoted anchor");
        (int argument, int component) = (Number(token.AsSpan(1..dot)), Number(token.AsSpan(dot + 1)));
        Require(argument > 0 && argument <= arguments.Length, "a variable names no argument of the rule");
        Require(component > 0 && component <= arguments[argument - 1].FanOut, FanOutMismatch);
        return new TemplateSymbol(argument, component);
    }

    private static Nonterminal ParseNonterminal(string text)
    {
        int slash = text.LastIndexOf('/');
        Require(slash >= 0, "a nonterminal is a name, a slash and a fan-out");
        int fanOut = Number(text.AsSpan(slash + 1));
        Require(fanOut > 0, FanOutMismatch);
        byte[] name = Spellings.Bytes(text[..slash]);
        return new Nonterminal(text[0] == '@' ? Spellings.OfAnchor(name) : Spellings.OfName(name), fanOut);
    }

    private static int Number(ReadOnlySpan<char> digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : -1;

    private static void Require(bool holds, string cause)
    {
        if (!holds)
        {
            throw new FormatException(cause);
        }
    }
}
