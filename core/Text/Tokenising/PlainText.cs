using Espalier.Formats;
using Espalier.Formats.Treebanks;

namespace Espalier.Text.Tokenising;

/// <summary>The raw text of a treebank, on which a pipeline can be scored.</summary>
internal static class PlainText
{
    /// <summary>Writes each paragraph on one line, so that nothing shows where its sentences end.</summary>
    public static void Write(SentenceReader reader, Stream output)
    {
        var text = new GoldText(guessesSpacing: false);
        var sentence = new Sentence();
        for (bool? isSpaced = null; reader.Read(sentence);)
        {
            if (isSpaced is not null)
            {
                output.Write(GoldText.StartsParagraph(sentence) ? "\n\n"u8 : isSpaced.Value ? " "u8 : default);
            }

            text.Clear();
            text.Add(sentence);
            output.Write(text.Text);
            isSpaced = !GoldText.LacksSpaceAfter(sentence, GoldText.Tokens(sentence).LastOrDefault().Row);
        }

        output.Write("\n"u8);
    }
}
