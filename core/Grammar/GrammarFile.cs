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

    /// <summary>Takes over the stream. Memory follows what has been read, never what the file declares.</summary>
    /// <exception cref="InputException">The file is not a grammar that this version reads.</exception>
    public static Dictionary<Rule, long> Read(Stream input, string name)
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
        Int128 steps = 0;
        try
        {
            while (lines.Read(out ReadOnlySpan<byte> line))
            {
                (Rule rule, long count) = ParseLine(line);

                // Binarisation adds counts up, once for each step of a rule.
                steps += (Int128)count * (rule.Right.Length + 1);
                string? fault = rules.Count == size ? $"the file has more than the {size} rules that it declares"
                    : !rules.TryAdd(rule, count) ? "the rule is there twice"
                    : steps > long.MaxValue ? "the counts are too large to add up"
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

        return rules.Count == size
            ? rules
            : throw new InputException(name, lines.Count, $"the file ends after {rules.Count} of its {size} rules");
    }

    private static (Rule Rule, long Count) ParseLine(ReadOnlySpan<byte> line)
    {
        if (line.Count((byte)'\t') != 3 || !Utf8.IsValid(line))
        {
            throw new FormatException("a rule is four fields of UTF-8, with tabs between them");
        }

        string[] fields = Encoding.UTF8.GetString(line).Split('\t');
        return long.TryParse(fields[3], NumberStyles.None, CultureInfo.InvariantCulture, out long count) && count > 0
            ? (RuleText.Parse(fields[0], fields[1], fields[2]), count)
            : throw new FormatException("the count is not a positive whole number");
    }

    private static long? Header(LineReader lines, string prefix) =>
        lines.Read(out ReadOnlySpan<byte> line) && line.StartsWith(Encoding.ASCII.GetBytes(prefix))
        && long.TryParse(line[prefix.Length..], NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;
}
