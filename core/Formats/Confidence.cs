using System.Globalization;
using System.Runtime.CompilerServices;

namespace Espalier.Formats;

/// <summary>
/// The MISC attribute <c>Confidence=0.93</c>: the probability that a word's head and relation are both right.
/// </summary>
internal static class Confidence
{
    /// <summary>Drawings shade an arc below this.</summary>
    public const double Unsure = 0.8;

    private static ReadOnlySpan<byte> Key => "Confidence="u8;

    /// <summary>Whether the sentence's format has a MISC column.</summary>
    public static bool Fits(Sentence sentence) =>
        sentence.Format.IsUniversal && sentence.Columns?.Has(Column.Misc) != false;

    /// <inheritdoc cref="In"/>
    public static double? Of(Sentence sentence, int word) => In(sentence.Word(word, Column.Misc));

    /// <summary>Null if the attribute is missing, or is another tool's and not a number from 0 to 1.</summary>
    [MethodImpl(Hot.Path)]
    public static double? In(ReadOnlySpan<byte> misc)
    {
        if (!TryFind(misc, out int start, out int end))
        {
            return null;
        }

        ReadOnlySpan<byte> value = misc[(start + Key.Length)..end];
        if (value is [(byte)'0', (byte)'.', >= (byte)'0' and <= (byte)'9', >= (byte)'0' and <= (byte)'9'])
        {
            return ((10 * (value[2] - '0')) + value[3] - '0') / 100.0;
        }

        return double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && number is >= 0 and <= 1 ? number : null;
    }

    /// <summary>Writes the probability with two decimals as the word's last attribute, in place of any other.</summary>
    [MethodImpl(Hot.Path)]
    public static void Set(Sentence sentence, int word, float probability)
    {
        Remove(sentence, word);
        ref Slice cell = ref sentence.Cells(sentence.RowOfWord(word))[(int)Column.Misc];
        int start = sentence.Bytes.Length;
        if (!Cells.IsUnset(sentence[cell]))
        {
            sentence.Store(Recoder.ForEditing(sentence, cell));
            sentence.Store("|"u8);
        }

        (int tenths, int hundredths) = Math.DivRem((int)((100 * probability) + 0.5f), 10);
        sentence.Store(Key);
        sentence.Store([Digit(tenths / 10), (byte)'.', Digit(tenths % 10), Digit(hundredths)]);
        cell = new Slice(start, sentence.Bytes.Length - start);
    }

    [MethodImpl(Hot.Path)]
    public static void Remove(Sentence sentence, int word)
    {
        ref Slice cell = ref sentence.Cells(sentence.RowOfWord(word))[(int)Column.Misc];
        while (cell.Length >= Key.Length && Recoder.ForEditing(sentence, cell) is var misc
            && TryFind(misc, out int start, out int end))
        {
            // The attribute takes one of the bars beside it along.
            (start, end) = end < misc.Length ? (start, end + 1) : (Math.Max(0, start - 1), end);
            byte[] rest = [.. misc[..start], .. misc[end..]];
            cell = rest.Length == 0 ? Sentence.Underscore : sentence.Store(rest);
        }
    }

    private static byte Digit(int value) => (byte)('0' + value);

    private static bool TryFind(ReadOnlySpan<byte> misc, out int start, out int end)
    {
        for (start = 0; start < misc.Length; start = end + 1)
        {
            end = misc[start..].IndexOf((byte)'|') is >= 0 and int bar ? start + bar : misc.Length;
            if (misc[start..end].StartsWith(Key))
            {
                return true;
            }
        }

        end = start;
        return false;
    }
}
