using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Espalier.Formats.Streams;

namespace Espalier.Grammar;

/// <summary>
/// A grammar as text: a line with the version, a line with the number of rules, by which a cut file is known, and then
/// each rule's <see cref="RuleText"/> and count, in ordinal order.
/// </summary>
internal static class GrammarFile
{
    public const int Version = 1;

    private const string Signature = "#espalier-grammar ";
    private const string Size = "#rules ";
    private const string TooLarge = "the counts are too large to add up";
    private const NumberStyles Digits = NumberStyles.AllowLeadingWhite | NumberStyles.AllowTrailingWhite;
    private const int LineBytes = 16 * Limits.LineBytes;

    public static void Write(IReadOnlyDictionary<Rule, long> rules, Stream output)
    {
        string[] lines = [.. rules.Select(
            rule => string.Create(CultureInfo.InvariantCulture, $"{RuleText.Format(rule.Key)}\t{rule.Value}\n"))];
        if (lines.Any(line => Encoding.UTF8.GetByteCount(line) > LineBytes))
        {
            throw new EspalierException($"a rule would be longer than the {LineBytes} bytes that a grammar allows");
        }

        Array.Sort(lines, StringComparer.Ordinal);
        using var writer = new StreamWriter(output, bufferSize: 1 << 16, leaveOpen: true);
        writer.Write(FormattableString.Invariant($"{Signature}{Version}\n{Size}{lines.Length}\n"));
        Array.ForEach(lines, writer.Write);
    }

    public static bool Opens(ReadOnlySpan<byte> head) => head.StartsWith(Encoding.UTF8.GetBytes(Signature));

    /// <summary>
    /// Takes over the stream, and returns the grammar in <see cref="CanonicalForm"/>. Memory follows what has been
    /// read, never what the file declares.
    /// </summary>
    /// <exception cref="InputException">The file is not a grammar that this version reads.</exception>
    public static Dictionary<Rule, long> Read(Stream input, string name) => Read(input, name, out _);

    /// <summary>The same, and also counts the rules that the file does not have in canonical form.</summary>
    public static Dictionary<Rule, long> Read(Stream input, string name, out int converted)
    {
        using var lines = new LineReader(input, name, 0) { LineBytes = LineBytes };
        long version = Header(lines, Signature) ?? throw new InputException(name, 1, "this is not an Espalier grammar");
        if (version != Version)
        {
            throw new InputException(
                name, 1, $"the grammar has version {version}, and this Espalier reads version {Version}");
        }

        long size = Header(lines, Size) ?? throw new InputException(name, 2, $"expected '{Size}' and their number");
        var rules = new Dictionary<Rule, long>();
        var others = new Dictionary<WrittenRule, long>();
        Int128 steps = 0;
        try
        {
            while (lines.Read(out ReadOnlySpan<byte> line))
            {
                if (line.Trim(" \t"u8).IsEmpty)
                {
                    continue;
                }

                (WrittenRule rule, long count) = ParseLine(line.TrimEnd(" \t"u8));
                steps += StepCount(rule.Right.Length, count);
                bool isNew = rule.IsCanonical ? rules.TryAdd(rule.ToRule(), count) : others.TryAdd(rule, count);
                string? fault =
                    rules.Count + others.Count > size ? $"the file has more than the {size} rules that it declares"
                    : !isNew ? "the rule is there twice"
                    : steps > long.MaxValue ? TooLarge
                    : null;
                if (fault is not null)
                {
                    throw new FormatException(fault);
                }
            }
        }
        catch (FormatException fault)
        {
            throw new InputException(name, lines.Count, fault.Message);
        }

        converted = others.Count;
        if (rules.Count + others.Count is int found && found < size)
        {
            throw new InputException(name, lines.Count, $"the file ends after {found} of its {size} rules");
        }

        try
        {
            return others.Count == 0 ? rules : Convert(rules, others);
        }
        catch (FormatException fault)
        {
            throw new InputException(name, lines.Count, fault.Message);
        }
    }

    /// <summary>Binarisation adds counts up, once for each step of a rule.</summary>
    private static Int128 StepCount(int rank, long count) => (Int128)count * (rank + 1);

    private static Dictionary<Rule, long> Convert(Dictionary<Rule, long> canonical, Dictionary<WrittenRule, long> rest)
    {
        var all = canonical.Select(pair => (WrittenRule.Of(pair.Key), pair.Value))
            .Concat(rest.Select(pair => (pair.Key, pair.Value)));
        var rules = new Dictionary<Rule, long>();
        Int128 steps = 0;
        foreach ((Rule rule, long count) in new CanonicalForm(all).Rules())
        {
            steps += StepCount(rule.Right.Length, count);
            rules[rule] = steps <= long.MaxValue
                ? rules.GetValueOrDefault(rule) + count
                : throw new FormatException(TooLarge);
        }

        return rules;
    }

    private static (WrittenRule Rule, long Count) ParseLine(ReadOnlySpan<byte> line)
    {
        if (line.Count((byte)'\t') != 3 || !Utf8.IsValid(line))
        {
            throw new FormatException("a rule is four fields of UTF-8, with tabs between them");
        }

        string[] fields = Encoding.UTF8.GetString(line).Split('\t');
        return long.TryParse(fields[3], Digits, CultureInfo.InvariantCulture, out long count) && count > 0
            ? (RuleText.Parse(fields[0], fields[1], fields[2]), count)
            : throw new FormatException("the count is not a positive whole number");
    }

    private static long? Header(LineReader lines, string prefix) =>
        lines.Read(out ReadOnlySpan<byte> line) && line.StartsWith(Encoding.ASCII.GetBytes(prefix))
        && long.TryParse(line[prefix.Length..], Digits, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;
}
