using System.Buffers;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Unicode;

namespace Espalier.Text.Tokenising;

/// <summary>The raw text of a treebank, on which a pipeline can be scored.</summary>
internal static class PlainText
{
    /// <summary>Writes each paragraph on one line, so that nothing shows where its sentences end.</summary>
    /// <returns>Whether a form was changed, so that a parse must be scored against <see cref="WriteGold"/>.</returns>
    public static bool Write(SentenceReader reader, Stream output)
    {
        bool isChanged = false;
        var text = new GoldText(guessesSpacing: false);
        var sentence = new Sentence();
        for (bool? isSpaced = null; reader.Read(sentence);)
        {
            if (isSpaced is not null)
            {
                output.Write(GoldText.StartsParagraph(sentence) ? "\n\n"u8 : isSpaced.Value ? " "u8 : default);
            }

            isChanged |= RemoveInvisibleSpacing(sentence);
            text.Clear();
            text.Add(sentence);
            output.Write(text.Text);
            isSpaced = !GoldText.LacksSpaceAfter(sentence, GoldText.Tokens(sentence).LastOrDefault().Row);
        }

        output.Write("\n"u8);
        return isChanged;
    }

    /// <summary>Writes the treebank with the forms that <see cref="Write"/> puts in the text.</summary>
    public static void WriteGold(SentenceReader reader, Stream output)
    {
        var bytes = new ArrayBufferWriter<byte>();
        for (var sentence = new Sentence(); reader.Read(sentence); bytes.ResetWrittenCount())
        {
            RemoveInvisibleSpacing(sentence);
            SentenceWriter.Write(sentence, bytes);
            output.Write(bytes.WrittenSpan);
        }
    }

    /// <summary>
    /// The tokeniser takes invisible characters between tokens for white space, and the scorer refuses a parse that
    /// lacks any character of a gold form. So they are trimmed, and a form that has nothing else becomes U+FFFD.
    /// </summary>
    private static bool RemoveInvisibleSpacing(Sentence sentence)
    {
        bool isChanged = false;
        for (int row = 0; row < sentence.RowCount; row++)
        {
            string form = Symbols.Decode(sentence.Cell(row, Column.Form));
            string visible = form.All(letter => Folding.IsInvisible(letter, previous: ' '))
                ? "\uFFFD"
                : form.Trim([.. form.Where(letter => Folding.IsZeroWidthSpace(letter))]);
            if (visible != form)
            {
                sentence.Cells(row)[(int)Column.Form] = sentence.Store(Symbols.Encode(visible));
                isChanged = true;
            }
        }

        return isChanged;
    }
}
