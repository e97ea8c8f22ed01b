using System.Globalization;
using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Text;

/// <summary>What training saw of a form or of an ending.</summary>
/// <param name="IsClosed">Whether the form is so common that it is unlikely to have any other label.</param>
/// <param name="Class">A hash that forms with similar labels share, or 0 for a rare form.</param>
/// <param name="Labels">The labels' numbers, the likeliest first.</param>
internal sealed record LexiconEntry(bool IsClosed, uint Class, int[] Labels)
{
    public static LexiconEntry Unknown { get; } = new(false, 0, []);
}

/// <summary>
/// The labels worth scoring for a word: those seen with its form and, unless it is common, those likely for its ending.
/// So the time for a word does not grow with the number of labels. <see cref="LexiconBuilder"/> builds it.
/// </summary>
internal sealed class Lexicon(ComponentSpec spec, int labels)
{
    public const string FormsKey = "forms";
    public const string EndingsKey = "endings";
    public const int LongestEnding = 4;

    private readonly Dictionary<uint, LexiconEntry> _forms = Read(spec.List(FormsKey), labels);
    private readonly Dictionary<uint, LexiconEntry> _endings = Read(spec.List(EndingsKey), labels);

    /// <summary>Length 0 stands for any word of the shape, and -1 for any word.</summary>
    public static uint EndingKey(Spelling word, int length) =>
        length < 0 ? 0 : WordAtoms.Combine(word.Suffix(length), (word.Shape << 3) + (uint)length);

    public static IEnumerable<string> Write(Dictionary<uint, LexiconEntry> entries) =>
        from pair in entries.OrderBy(pair => pair.Key)
        let entry = pair.Value
        let numbers = (int[])[(int)pair.Key, entry.IsClosed ? 1 : 0, (int)entry.Class, .. entry.Labels]
        select string.Join(' ', numbers.Select(number => number.ToString("x", CultureInfo.InvariantCulture)));

    /// <exception cref="InvalidDataException">A line is not one that <see cref="Write"/> gave.</exception>
    public static Dictionary<uint, LexiconEntry> Read(string[] lines, int labels)
    {
        var entries = new Dictionary<uint, LexiconEntry>(lines.Length);
        foreach (string line in lines)
        {
            MemoryExtensions.SpanSplitEnumerator<char> fields = line.AsSpan().Split(' ');
            (uint key, uint closed, uint kind) = (Next(ref fields), Next(ref fields, 2), Next(ref fields));
            int[] own = new int[Math.Max(1, line.AsSpan().Count(' ') - 2)];
            for (int i = 0; i < own.Length; i++)
            {
                own[i] = (int)Next(ref fields, labels);
            }

            entries[key] = new LexiconEntry(closed == 1, kind, own);
        }

        return entries;
    }

    [MethodImpl(Hot.Path)]
    public LexiconEntry Form(uint hash) =>
        _forms.TryGetValue(hash, out LexiconEntry? entry) ? entry : LexiconEntry.Unknown;

    /// <summary>The entry of the longest ending that has one.</summary>
    [MethodImpl(Hot.Path)]
    public LexiconEntry Ending(Spelling word)
    {
        for (int length = LongestEnding; length >= -1; length--)
        {
            if (_endings.TryGetValue(EndingKey(word, length), out LexiconEntry? entry))
            {
                return entry;
            }
        }

        return LexiconEntry.Unknown;
    }

    private static uint Next(ref MemoryExtensions.SpanSplitEnumerator<char> fields, long bound = 1L << 32) =>
        fields.MoveNext()
        && uint.TryParse(fields.Source[fields.Current], NumberStyles.AllowHexSpecifier, null, out uint number)
        && number < bound
            ? number
            : throw new InvalidDataException("its lexicon cannot be read");
}
