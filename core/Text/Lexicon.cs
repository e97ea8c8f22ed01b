using System.Globalization;
using System.Runtime.CompilerServices;
using Espalier.Features;
using Espalier.Learning;

namespace Espalier.Text;

/// <summary>What training saw of a form or of an ending.</summary>
/// <param name="IsClosed">Whether the form is so common that it is unlikely to have any other label.</param>
/// <param name="Class">A hash that forms with similar labels share, or 0 for a rare form.</param>
/// <param name="Labels">The labels' numbers, the likeliest first.</param>
internal readonly record struct LexiconEntry(bool IsClosed, uint Class, ArraySegment<int> Labels)
{
    public static LexiconEntry Unknown => new(false, 0, ArraySegment<int>.Empty);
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

    private readonly Entries _forms = new(spec.List(FormsKey), labels);
    private readonly Entries _endings = new(spec.List(EndingsKey), labels);

    /// <summary>Length 0 stands for any word of the shape, and -1 for any word.</summary>
    public static uint EndingKey(Spelling word, int length) =>
        length < 0 ? 0 : WordAtoms.Combine(word.Suffix(length), (word.Shape << 3) + (uint)length);

    public static IEnumerable<string> Write(Dictionary<uint, LexiconEntry> entries) =>
        from pair in entries.OrderBy(pair => pair.Key)
        let entry = pair.Value
        let numbers = (int[])[(int)pair.Key, entry.IsClosed ? 1 : 0, (int)entry.Class, .. entry.Labels]
        select string.Join(' ', numbers.Select(number => number.ToString("x", CultureInfo.InvariantCulture)));

    /// <exception cref="InvalidDataException">A line is not one that <see cref="Write"/> gave.</exception>
    public static IEnumerable<(uint Key, LexiconEntry Entry)> Read(string[] lines, int labels)
    {
        var entries = new Entries(lines, labels);
        return entries.Keys.Select(key => (key, entries.At(entries.Places[key])));
    }

    [MethodImpl(Hot.Path)]
    public LexiconEntry Form(uint hash) => _forms.At(_forms.Places[hash]);

    /// <summary>The entry of the longest ending that has one.</summary>
    [MethodImpl(Hot.Path)]
    public LexiconEntry Ending(Spelling word)
    {
        int place = 0;
        for (int length = LongestEnding; length >= -1 && place == 0; length--)
        {
            place = _endings.Places[EndingKey(word, length)];
        }

        return _endings.At(place);
    }

    /// <summary>All entries in one array: each has its number of labels, its flag, its class and its labels.</summary>
    private sealed class Entries
    {
        private const int Header = 3;

        private readonly int[] _numbers;

        [MethodImpl(Hot.Path)]
        public Entries(string[] lines, int labels)
        {
            (Keys, Places) = (new uint[lines.Length], new KeyTable(lines.Length));

            // The entry at 0 is that of an unknown key.
            int[] numbers = new int[Header + ((Header + 2) * lines.Length)];
            int end = Header;
            for (int index = 0; index < lines.Length; index++)
            {
                (string line, int at, int start) = (lines[index], 0, end);
                Buffers.Extend(ref numbers, start + Header + line.Length + 1);
                Places[Keys[index] = Next(line, ref at)] = start;
                (numbers[start + 1], numbers[start + 2]) = ((int)Next(line, ref at, 2), (int)Next(line, ref at));
                for (end += Header; end == start + Header || at <= line.Length;)
                {
                    numbers[end++] = (int)Next(line, ref at, labels);
                }

                numbers[start] = end - start - Header;
            }

            _numbers = numbers;
        }

        public uint[] Keys { get; }

        public KeyTable Places { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LexiconEntry At(int place) =>
            new(_numbers[place + 1] == 1, (uint)_numbers[place + 2], new(_numbers, place + Header, _numbers[place]));

        /// <summary>Reads a hexadecimal number, and passes the space after it.</summary>
        [MethodImpl(Hot.Path)]
        private static uint Next(string line, ref int at, long bound = 1L << 32)
        {
            (long number, int end) = (0, at);
            for (; end < line.Length && char.IsAsciiHexDigit(line[end]) && number < bound; end++)
            {
                number = (16 * number) + (line[end] & 15) + (9 * (line[end] >> 6));
            }

            if (end == at || number >= bound || (end < line.Length && line[end] != ' '))
            {
                throw new InvalidDataException("its lexicon cannot be read");
            }

            at = end + 1;
            return (uint)number;
        }
    }
}
