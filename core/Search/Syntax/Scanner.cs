using System.Globalization;
using System.Text;
using Espalier.Search.Requests;
using Espalier.Unicode;

namespace Espalier.Search.Syntax;

/// <summary>A name or a value with its place in the text, for messages.</summary>
internal readonly record struct Token(string Text, int Position)
{
    public byte[] Bytes => Encoding.UTF8.GetBytes(Text);
}

/// <summary>
/// Reads the tokens of a request or a key. What a character means depends on where it stands, so the parser asks for
/// the kind of token that it expects. Blanks and comments before a token are passed over.
/// </summary>
/// <param name="text">The request or key.</param>
/// <param name="source">What messages call it.</param>
internal sealed class Scanner(string text, string source)
{
    private int _at;

    /// <summary>The place of the next token.</summary>
    public int Position
    {
        get
        {
            while (_at < text.Length && (char.IsWhiteSpace(text[_at]) || text[_at] is '%' or '\uFEFF'))
            {
                int comment = text[_at] == '%' ? text.AsSpan(_at).IndexOfAny('\n', '\r') : 1;
                _at = comment < 0 ? text.Length : _at + comment;
            }

            return _at;
        }

        set => _at = value;
    }

    public bool IsAtEnd => Position == text.Length;

    public bool Sees(string symbol) => text.AsSpan(Position).StartsWith(symbol, StringComparison.Ordinal);

    /// <summary>Takes the symbol if it comes next. Of two that begin alike, the longer must be tried first.</summary>
    public bool Take(string symbol)
    {
        bool isNext = Sees(symbol);
        _at += isNext ? symbol.Length : 0;
        return isNext;
    }

    public string? TakeAny(params string[] symbols) => Array.Find(symbols, Take);

    public void Expect(string symbol)
    {
        if (!Take(symbol))
        {
            throw Expected($"'{symbol}'");
        }
    }

    /// <summary>The text from a place up to the end of the last token that was taken.</summary>
    public string Since(int position) => text[position.._at];

    /// <summary>An ASCII identifier. It may hold hyphens, but cannot end in one, so <c>X->Y</c> has two.</summary>
    public Token? TryName(bool mayBeNumber = false)
    {
        int start = Position, end = start;
        char first = start < text.Length ? text[start] : ' ';
        if (char.IsAsciiLetter(first) || first == '_' || (mayBeNumber && char.IsAsciiDigit(first)))
        {
            end = EndOfRun(start, "_'-$");
            while (text[end - 1] == '-')
            {
                end--;
            }
        }

        return TakeUpTo(end);
    }

    public Token Name(string what, bool mayBeNumber = false) => TryName(mayBeNumber) ?? throw Expected(what);

    /// <summary>A label, or a name or value inside an edge's brackets.</summary>
    public Token Label(string what) =>
        TryString() ?? TakeUpTo(EndOfRun(Position, "_/'-.:@$")) ?? throw Expected(what);

    public Token? TryNumber()
    {
        int digits = Position + (Sees("-") ? 1 : 0), end = EndOfDigits(digits);
        return end == digits ? null : TakeUpTo(end < text.Length && text[end] == '.' ? EndOfDigits(end + 1) : end);
    }

    public double? TryDouble() =>
        TryNumber() is { } number ? double.Parse(number.Text, CultureInfo.InvariantCulture) : null;

    public Token? TryString() => Position is var start && Take("\"") ? new Token(Quoted('"', start), start) : null;

    /// <summary>A regular expression: <c>re"..."</c>, <c>/.../</c> or <c>/.../i</c>.</summary>
    public ValuePattern? TryPattern()
    {
        int start = Position;
        if (TakeAny("re\"", "/") is not { } opening)
        {
            return null;
        }

        string expression = Quoted(opening[^1], start);
        bool isPerl = opening == "/", ignoresCase = isPerl && text.AsSpan(_at).StartsWith('i');
        _at += ignoresCase ? 1 : 0;
        try
        {
            return new ValuePattern(expression, isPerl, ignoresCase);
        }
        catch (FormatException error)
        {
            throw Error(start, $"in this regular expression, {error.Message}");
        }
    }

    public RequestException Expected(string what)
    {
        int start = Position;
        string found = IsAtEnd ? "the end" : $"'{TryName()?.Text ?? Shown(RuneAt(start))}'";
        string hint = start == text.Length || char.IsAscii(text[start]) ? ""
            : text[start] is '“' or '”' or '„' or '«' ? "; quotes must be straight ones"
            : "; a value that is not plain ASCII needs quotes";
        return Error(start, $"expected {what}, found {found}{hint}");
    }

    /// <summary>An error that shows the line, or the part of a long line, with a caret under the place.</summary>
    public RequestException Error(int position, string cause)
    {
        const int Context = 100;
        int start = text.AsSpan(0, position).LastIndexOf('\n') + 1;
        int length = text.AsSpan(position).IndexOfAny('\n', '\r') is >= 0 and var rest ? rest : text.Length - position;
        string before = Shown(text[Math.Max(start, position - Context)..position]);
        string after = Shown(text.Substring(position, Math.Min(length, Context)));
        int columns = before.EnumerateRunes().Sum(TerminalWidth.Of);
        return new RequestException(
            source,
            text.AsSpan(0, position).Count('\n') + 1,
            position - start + 1,
            cause,
            $"{before}{after}\n{new string(' ', columns)}^");
    }

    private static string Shown(string part) => string.Concat(part.Select(c => char.IsControl(c) ? ' ' : c));

    private string RuneAt(int position) =>
        (Rune.TryGetRuneAt(text, position, out Rune rune) ? rune : Rune.ReplacementChar).ToString();

    private int EndOfRun(int at, string symbols)
    {
        while (at < text.Length && (char.IsAsciiLetterOrDigit(text[at]) || symbols.Contains(text[at])))
        {
            at++;
        }

        return at;
    }

    private int EndOfDigits(int at) =>
        text.AsSpan(at).IndexOfAnyExceptInRange('0', '9') is >= 0 and var length ? at + length : text.Length;

    private Token? TakeUpTo(int end)
    {
        (int start, _at) = (_at, end);
        return end > start ? new Token(text[start..end], start) : null;
    }

    /// <summary>
    /// The text up to the closing delimiter, with composed accents as sentences have them. A backslash escapes the
    /// delimiter or another backslash, and before anything else stands for itself.
    /// </summary>
    private string Quoted(char delimiter, int start)
    {
        var value = new StringBuilder();
        for (; _at < text.Length && text[_at] != delimiter; _at++)
        {
            bool escapes = text.AsSpan(_at) is ['\\', var next, ..] && (next == '\\' || next == delimiter);
            value.Append(text[escapes ? ++_at : _at]);
        }

        return _at++ < text.Length
            ? Nfc.Normalise(value.ToString())
            : throw Error(start, $"this {delimiter} is not closed");
    }
}
