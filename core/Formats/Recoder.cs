using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Espalier.Unicode;

namespace Espalier.Formats;

/// <summary>
/// Gives a sentence's text one spelling, UTF-8 with composed accents, for all that learns, parses and scores; and gives
/// the writer the bytes that came. Each sentence is judged alone, so the cut into shards does not matter.
/// </summary>
internal static class Recoder
{
    [ThreadStatic]
    private static Sentence? _written;

    /// <summary>Respells a sentence that was just read. ASCII costs one vector scan.</summary>
    /// <exception cref="SentenceException">The bytes are not text in the encoding.</exception>
    public static void Read(Sentence sentence, CodePage? named)
    {
        ReadOnlySpan<byte> text = sentence.Bytes;
        if (!text.ContainsAnyExceptInRange((byte)1, (byte)0x7F))
        {
            sentence.CodePage = named?.Reads([]) == true ? named : null;
            return;
        }

        if (text.Contains((byte)0))
        {
            throw Fault(sentence, cell => cell.Contains((byte)0), Finding.ZeroByte);
        }

        bool isUtf8 = Utf8.IsValid(text);
        if (named?.Reads(text) == true)
        {
            sentence.CodePage = named;
        }
        else if (!isUtf8 && named is null && CodePage.IsMostlyNotUtf8(text))
        {
            (sentence.CodePage, sentence.IsGuessed) = (CodePage.Guess, true);
        }
        else if (!isUtf8)
        {
            throw Fault(
                sentence,
                cell => !Utf8.IsValid(cell),
                $"the byte 0x{text[Utf8Text.ValidLength(text)]:X2} is not valid UTF-8; "
                + "if the file is in a code page, name it with --encoding");
        }

        if (sentence.CodePage is not null || !Nfc.IsSurelyComposed(text))
        {
            Replace(sentence, Respell);
        }
    }

    /// <summary>Composes the accents of a sentence that was made from UTF-8 text.</summary>
    public static void Compose(Sentence sentence)
    {
        if (!Nfc.IsSurelyComposed(sentence.Bytes))
        {
            Replace(sentence, Respell);
        }
    }

    /// <summary>
    /// The sentence with the bytes that were read, and with what is new in its code page. It is valid until the next
    /// call on this thread.
    /// </summary>
    /// <exception cref="SentenceException">The code page lacks a character that was predicted.</exception>
    public static Sentence WithOriginalBytes(Sentence sentence)
    {
        if (sentence.Originals.Count == 0 && (sentence.CodePage is null || Ascii.IsValid(sentence.Bytes)))
        {
            return sentence;
        }

        Sentence copy = _written ??= new Sentence();
        copy.CopyFrom(sentence);
        Undo(copy);
        return copy;
    }

    /// <summary>
    /// The bytes from which to make a changed cell, so that the rest of it is written as it came. A new cell has no tie
    /// to an original, but text in a code page is encoded again.
    /// </summary>
    public static ReadOnlySpan<byte> ForEditing(Sentence sentence, Slice cell) =>
        sentence is { CodePage: null, Originals.Count: > 0 } && sentence.Originals.TryGetValue(cell, out Slice original)
            ? sentence[original]
            : sentence[cell];

    /// <summary>As <see cref="WithOriginalBytes"/>, in place.</summary>
    public static void Undo(Sentence sentence)
    {
        Replace(sentence, Restore);
        sentence.Originals.Clear();
        sentence.CodePage = null;
    }

    private static void Replace(Sentence sentence, Func<Sentence, int, Slice, Slice> change)
    {
        for (int row = 0; row < sentence.RowCount; row++)
        {
            foreach (ref Slice cell in sentence.Cells(row))
            {
                cell = change(sentence, row, cell);
            }
        }

        foreach (ref Slice cell in CollectionsMarshal.AsSpan(sentence.FileCells))
        {
            cell = change(sentence, 0, cell);
        }

        foreach (ref GraphArc arc in CollectionsMarshal.AsSpan(sentence.Arcs))
        {
            arc = arc with { Label = change(sentence, 0, arc.Label) };
        }

        sentence.CommentSlice = change(sentence, 0, sentence.CommentSlice);
    }

    private static Slice Respell(Sentence sentence, int row, Slice cell)
    {
        ReadOnlySpan<byte> bytes = sentence[cell];
        if (sentence.CodePage is null ? Nfc.IsSurelyComposed(bytes) : Ascii.IsValid(bytes))
        {
            return cell;
        }

        try
        {
            string text = (sentence.CodePage?.Encoding ?? Encoding.UTF8).GetString(bytes);
            Slice respelt = sentence.Store(Encoding.UTF8.GetBytes(Nfc.Normalise(text)));
            sentence.Originals[respelt] = cell;
            return respelt;
        }
        catch (DecoderFallbackException)
        {
            throw new SentenceException(sentence, row, $"{Symbols.Quote(bytes)} is not {sentence.CodePage?.Name}");
        }
    }

    private static Slice Restore(Sentence sentence, int row, Slice cell)
    {
        if (Ascii.IsValid(sentence[cell]) && sentence.CodePage is not null)
        {
            return cell;
        }

        if (sentence.Originals.TryGetValue(cell, out Slice original))
        {
            return original;
        }

        try
        {
            return sentence.CodePage is { } page
                ? sentence.Store(page.Encoding.GetBytes(Encoding.UTF8.GetString(sentence[cell])))
                : cell;
        }
        catch (EncoderFallbackException)
        {
            throw new SentenceException(
                sentence,
                row,
                $"{Symbols.Quote(sentence[cell])} cannot be written in {sentence.CodePage?.Name}, the input's "
                + "encoding; convert the input to UTF-8, as with iconv");
        }
    }

    /// <summary>At the first row with such a cell, or else at the sentence's first row.</summary>
    private static SentenceException Fault(Sentence sentence, Func<ReadOnlySpan<byte>, bool> isBad, string cause)
    {
        int found = Enumerable.Range(0, sentence.RowCount)
            .FirstOrDefault(row => sentence.Cells(row).ToArray().Any(cell => isBad(sentence[cell])));
        return new SentenceException(sentence, found, cause);
    }
}
