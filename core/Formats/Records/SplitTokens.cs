using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Espalier.Formats.Treebanks;
using Espalier.Unicode;

namespace Espalier.Formats.Records;

/// <summary>Reads a sentence of the horizontal or the vertical format, whose words are given.</summary>
internal sealed class SplitTokens
{
    private readonly ArrayBufferWriter<byte> _text = new();

    /// <summary>Fills the sentence from a block that is not blank. Its text follows the given comments.</summary>
    /// <exception cref="InputException">The block is no sentence.</exception>
    public void Read(
        TextBlock block, ReadRequest source, bool isVertical, ReadOnlySpan<byte> comments, Sentence sentence)
    {
        ReadOnlySpan<byte> bytes = block.Bytes.Span;
        Span<byte> digits = stackalloc byte[64];
        (long character, int counted) = (block.Character, 0);
        sentence.Clear(ConllUFormat.Instance);
        _text.ResetWrittenCount();
        _text.Write(comments);
        _text.Write("# text ="u8);
        foreach (Range range in bytes.SplitAny(isVertical ? "\n"u8 : " \t\r\n"u8))
        {
            ReadOnlySpan<byte> word = bytes[range];
            int skipped = Utf8Text.SkipSpace(word);
            if (skipped == word.Length)
            {
                continue;
            }

            int start = range.Start.Value + skipped;
            int tab = word.IndexOf((byte)'\t');
            if ((tab >= 0 && tab < skipped) || sentence.WordCount == Limits.SentenceWords)
            {
                throw new InputException(source.Name, block.LineAt(start), sentence.WordCount == Limits.SentenceWords
                    ? $"the sentence is longer than {Limits.SentenceWords} words"
                    : "there is no word before the tab");
            }

            int form = _text.WrittenCount + 1;
            int length = Append(word[skipped..(tab < 0 ? word.Length : tab)]);
            Span<Slice> cells = sentence.AddRow(RowKind.Word);
            cells.Fill(Sentence.Underscore);
            sentence.WordCount.TryFormat(digits, out int written, provider: CultureInfo.InvariantCulture);
            cells[(int)Column.Id] = sentence.Store(digits[..written]);
            cells[(int)Column.Form] = sentence.Store(_text.WrittenSpan[form..]);
            if (source.Options.TokenRanges)
            {
                (character, counted) = (character + Utf8Text.CountCharacters(bytes[counted..start]), start);
                long end = character + Utf8Text.CountCharacters(bytes.Slice(start, length));
                Utf8.TryWrite(digits, CultureInfo.InvariantCulture, $"TokenRange={character}:{end}", out written);
                cells[(int)Column.Misc] = sentence.Store(digits[..written]);
            }
        }

        sentence.AddComment(_text.WrittenSpan);
    }

    /// <summary>
    /// Adds a word to the text, with one space for each run of white space in it, and returns its trimmed length.
    /// </summary>
    private int Append(ReadOnlySpan<byte> word)
    {
        int end = 0;
        for (int index = 0, length; index < word.Length; index += length)
        {
            Rune.DecodeFromUtf8(word[index..], out Rune rune, out length);
            if (!Graphemes.IsSpace(rune))
            {
                _text.Write(index == 0 || index > end ? " "u8 : default);
                _text.Write(word.Slice(index, length));
                end = index + length;
            }
        }

        return end;
    }
}
