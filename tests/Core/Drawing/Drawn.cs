using System.Text;
using Espalier.Drawing;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;
using Espalier.Tests.Formats;

namespace Espalier.Tests.Drawing;

/// <summary>Sentences and diagrams for the tests of drawings and reports.</summary>
internal static class Drawn
{
    public static SentenceReader Open(string text, Annotation annotation = Annotation.Native) =>
        CorpusFormats.OpenTreebank(new MemoryStream(Encoding.UTF8.GetBytes(text)), "<b>.txt", annotation);

    public static Sentence First(string text, Annotation annotation = Annotation.Native)
    {
        using SentenceReader reader = Open(text, annotation);
        var sentence = new Sentence();
        Assert.True(reader.Read(sentence));
        return sentence;
    }

    /// <summary>CoNLL-U for words given as <c>form head label</c>.</summary>
    public static string Text(params string[] words) => Inline.Tabbed(string.Join('\n', words.Select(
        (word, index) => word.Split(' ') is [var form, var head, var label]
            ? $"{index + 1} {form} _ X _ _ {head} {label} _ _"
            : throw new ArgumentException(word))));

    public static Diagram Tree(params string[] words) => Diagram.Of(First(Text(words)));
}
