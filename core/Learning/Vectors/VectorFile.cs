using System.Globalization;
using System.Runtime.InteropServices;
using Espalier.Formats;
using Espalier.Formats.Streams;

namespace Espalier.Learning.Vectors;

/// <summary>
/// Reads word vectors in the text format of word2vec and fastText: a line with the numbers of words and of dimensions,
/// which GloVe's files lack, and then a word and its numbers on each line.
/// </summary>
internal static class VectorFile
{
    /// <summary>Such files list the commonest words first. This many take 60 MB of a model at 300 dimensions.</summary>
    public const int MostWords = 200_000;

    /// <param name="stream">The file, perhaps packed. It is closed.</param>
    /// <param name="name">Its name, for messages.</param>
    /// <param name="keyOf">
    /// A word's key. Of the words that share one, such as "the" and "The", the first is kept.
    /// </param>
    /// <param name="mostWords">Reading stops once it has this many keys.</param>
    /// <returns>The vectors, and whether the file has further words.</returns>
    /// <exception cref="EspalierException">The file is not in this format.</exception>
    public static (WordVectors Vectors, bool HasMore) Read(
        Stream stream, string name, Func<ReadOnlySpan<byte>, uint> keyOf, int mostWords = MostWords)
    {
        using var lines = new LineReader(Open(stream, name), name, 0);
        (HashSet<uint> seen, List<uint> keys, List<sbyte> values) = ([], [], []);
        (float[] vector, long announced, long words, bool hasMore) = ([], -1, 0, false);
        while (lines.Read(out ReadOnlySpan<byte> line))
        {
            line = (lines.Count == 1 && line.StartsWith("\uFEFF"u8) ? line[3..] : line).TrimEnd(" \t"u8);
            if (line.IsEmpty)
            {
                continue;
            }

            if (vector.Length == 0)
            {
                (announced, long dimensions) = Header(line) ?? (-1, CountNumbers(line));
                vector = dimensions is > 0 and <= WordVectors.MostDimensions
                    ? new float[dimensions]
                    : throw new InputException(
                        name, lines.Count, $"expected a word and from 1 to {WordVectors.MostDimensions} numbers");
                if (announced >= 0)
                {
                    continue;
                }
            }

            if (keys.Count == mostWords)
            {
                hasMore = true;
                break;
            }

            uint key = keyOf(Split(line, vector, name, lines.Count));
            words++;
            if (seen.Add(key))
            {
                keys.Add(key);
                CollectionsMarshal.SetCount(values, values.Count + vector.Length);
                WordVectors.Quantise(vector, CollectionsMarshal.AsSpan(values)[^vector.Length..]);
            }
        }

        string? fault = words == 0 ? "the file has no vectors"
            : !hasMore && announced >= 0 && words != announced
                ? $"the first line announces {announced} words, but the file has {words}"
            : null;
        return fault is null
            ? (new WordVectors([.. keys], vector.Length, [.. values]), hasMore)
            : throw new InputException(name, Math.Max(1, lines.Count), fault);
    }

    private static InputStream Open(Stream stream, string name)
    {
        try
        {
            return InputStream.Open(stream, name);
        }
        catch (InputException fault) when (fault.Message.Contains("binary", StringComparison.Ordinal))
        {
            throw new InputException(
                name, 1, "this is a binary file; give word vectors as text, such as fastText's .vec");
        }
    }

    private static (long Words, long Dimensions)? Header(ReadOnlySpan<byte> line) =>
        line.IndexOfAny(" \t"u8) is > 0 and int gap
        && long.TryParse(line[..gap], NumberStyles.None, CultureInfo.InvariantCulture, out long words)
        && long.TryParse(line[gap..], NumberStyles.AllowLeadingWhite, CultureInfo.InvariantCulture, out long dimensions)
            ? (words, dimensions)
            : null;

    private static int CountNumbers(ReadOnlySpan<byte> line)
    {
        int count = 0;
        while (TakeNumber(ref line, out _))
        {
            count++;
        }

        return count;
    }

    /// <summary>Takes the last field off a line if it is a finite number, and is not also the first.</summary>
    private static bool TakeNumber(ref ReadOnlySpan<byte> line, out float value)
    {
        int gap = line.LastIndexOfAny(" \t"u8);
        if (!float.TryParse(line[(gap + 1)..], NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            || gap < 0 || !float.IsFinite(value))
        {
            return false;
        }

        line = line[..gap].TrimEnd(" \t"u8);
        return true;
    }

    /// <summary>
    /// Fills the vector and returns the word. It reads from the end, since a word may contain spaces.
    /// </summary>
    private static ReadOnlySpan<byte> Split(ReadOnlySpan<byte> line, Span<float> vector, string name, long number)
    {
        ReadOnlySpan<byte> word = line;
        int missing = vector.Length;
        while (missing > 0 && TakeNumber(ref word, out vector[missing - 1]))
        {
            missing--;
        }

        int gap = word.LastIndexOfAny(" \t"u8);
        bool hasSurplus = CountNumbers(word) > 0 && word[gap..].Contains((byte)'.');
        return missing > 0 && gap >= 0
            ? throw new InputException(name, number, $"{Symbols.Quote(word[(gap + 1)..])} is not a finite number")
            : missing > 0 || hasSurplus
            ? throw new InputException(name, number, $"the word has {CountNumbers(line)} numbers, not {vector.Length}")
            : word;
    }
}
