using System.Runtime.InteropServices;
using System.Text;

namespace Espalier.Unicode;

/// <summary>
/// Unicode's normalisation form C (UAX #15), from tables of our own. <see cref="string.Normalize()"/> changes nothing
/// under invariant globalisation, and otherwise depends on the machine's version of ICU.
/// </summary>
internal static class Nfc
{
    /// <summary>No character below this one is changed, or joins the one before it.</summary>
    private const char FirstMark = '\u0300';

    // Hangul syllables compose by arithmetic, from a leading consonant, a vowel and perhaps a trailing consonant.
    private const int Syllable = 0xAC00, Lead = 0x1100, Vowel = 0x1161, Trail = 0x11A7;
    private const int Leads = 19, Vowels = 21, Trails = 28;

    /// <summary>Half a surrogate pair becomes U+FFFD.</summary>
    public static string Normalise(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange(FirstMark, char.MaxValue))
        {
            return text;
        }

        var points = new List<int>(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            Decompose(rune.Value, points);
        }

        Span<int> all = CollectionsMarshal.AsSpan(points);
        OrderMarks(all);
        return Encoding.UTF32.GetString(MemoryMarshal.AsBytes(all[..Compose(all)]));
    }

    /// <summary>The quick check of UAX #15 on UTF-8. False means that the text may or may not change.</summary>
    public static bool IsSurelyComposed(ReadOnlySpan<byte> text)
    {
        const byte FirstMarkLead = 0xCC;
        for (int at, last = 0; (at = text.IndexOfAnyInRange(FirstMarkLead, byte.MaxValue)) >= 0;)
        {
            last = at == 0 ? last : 0;
            for (int length; at < text.Length && text[at] >= FirstMarkLead; at += length)
            {
                Rune.DecodeFromUtf8(text[at..], out Rune rune, out length);

                // Cyrillic letters, punctuation and Han need no tables, which take time to build.
                bool inert = rune.Value is >= 0x400 and <= 0x482 or >= 0x2002 and <= 0x20CF or >= 0x4E00 and <= 0x9FFF;
                int own = inert ? 0 : QuickCheck.Of(rune.Value);
                if (own == QuickCheck.Unsure || (own != 0 && own < last))
                {
                    return false;
                }

                last = own;
            }

            text = text[at..];
        }

        return true;
    }

    private static int ClassOf(int point) => point < FirstMark ? 0 : Tables.Classes.GetValueOrDefault(point);

    /// <summary>Hangul syllables stay whole, since they would only be composed again.</summary>
    private static void Decompose(int point, List<int> points)
    {
        if (!Decompositions.TryGetStep(point, out int first, out int second))
        {
            points.Add(point);
            return;
        }

        Decompose(first, points);
        if (second != 0)
        {
            Decompose(second, points);
        }
    }

    /// <summary>Sorts each run of marks by class, stably, and in n log n time however long the run is.</summary>
    private static void OrderMarks(Span<int> points)
    {
        for (int start = 0, end; start < points.Length; start = end + 1)
        {
            end = start;
            while (end < points.Length && ClassOf(points[end]) != 0)
            {
                end++;
            }

            if (end - start > 1)
            {
                points[start..end].ToArray().OrderBy(ClassOf).ToArray().CopyTo(points[start..]);
            }
        }
    }

    /// <summary>Joins each character to the last starter, unless one between blocks it. Returns the length.</summary>
    private static int Compose(Span<int> points)
    {
        int length = 0, starter = -1, lastClass = 0;
        foreach (int point in points)
        {
            int ownClass = ClassOf(point);
            bool reaches = starter >= 0 && (starter == length - 1 || lastClass < ownClass);
            if (reaches && point >= FirstMark && Composite(points[starter], point) is > 0 and int composite)
            {
                points[starter] = composite;
                continue;
            }

            (starter, lastClass) = (ownClass == 0 ? length : starter, ownClass);
            points[length++] = point;
        }

        return length;
    }

    private static int Composite(int first, int second) => (first, second) switch
    {
        ( >= Lead and < Lead + Leads, >= Vowel and < Vowel + Vowels) =>
            Syllable + ((((first - Lead) * Vowels) + second - Vowel) * Trails),
        ( >= Syllable and < Syllable + (Leads * Vowels * Trails), > Trail and < Trail + Trails)
            when (first - Syllable) % Trails == 0 => first + second - Trail,
        _ => Tables.Composites.GetValueOrDefault((first, second)),
    };

    private static bool ComposesAgain(int point, int secondPart) =>
        secondPart != 0 && !UnicodeTables.CompositionExclusions.Contains(point);

    /// <summary>A character's class, or <see cref="Unsure"/> if it may change or join the one before it.</summary>
    private static class QuickCheck
    {
        public const byte Unsure = byte.MaxValue;

        private static readonly byte[] Values = Build();

        public static int Of(int point) => point < Values.Length ? Values[point] : 0;

        private static byte[] Build()
        {
            byte[] values = new byte[0x30000];
            foreach ((int point, int ownClass) in Tables.Classes)
            {
                values[point] = (byte)ownClass;
            }

            for (ReadOnlySpan<int> rows = UnicodeTables.Decompositions; rows is [int point, _, int second, ..];)
            {
                values[ComposesAgain(point, second) ? second : point] = Unsure;
                rows = rows[Decompositions.RowLength..];
            }

            values.AsSpan(Vowel, Vowels).Fill(Unsure);
            values.AsSpan(Trail + 1, Trails - 1).Fill(Unsure);
            return values;
        }
    }

    /// <summary>Built for the first text that needs them.</summary>
    private static class Tables
    {
        public static readonly Dictionary<int, int> Classes = ReadClasses();

        public static readonly Dictionary<(int, int), int> Composites = ReadComposites();

        private static Dictionary<int, int> ReadClasses()
        {
            Dictionary<int, int> classes = [];
            for (ReadOnlySpan<int> rows = UnicodeTables.CombiningClasses; !rows.IsEmpty; rows = rows[2..])
            {
                classes[rows[0]] = rows[1];
            }

            return classes;
        }

        private static Dictionary<(int, int), int> ReadComposites()
        {
            Dictionary<(int, int), int> composites = [];
            for (ReadOnlySpan<int> rows = UnicodeTables.Decompositions; rows is [int point, int first, int second, ..];)
            {
                if (ComposesAgain(point, second))
                {
                    composites[(first, second)] = point;
                }

                rows = rows[Decompositions.RowLength..];
            }

            return composites;
        }
    }
}
