using System.Buffers;
using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier.Bench.Measuring;

/// <summary>Large inputs made from small corpora, and the check that a parser went through all of one.</summary>
internal static class CorpusFiles
{
    /// <summary>
    /// Writes the source's sentences over and over until there are enough words, and returns how many.
    /// </summary>
    public static long Repeat(string source, string target, long leastWords)
    {
        using FileStream output = File.Create(target);
        var buffer = new ArrayBufferWriter<byte>();
        var sentence = new Sentence();
        long words = 0;
        while (words < leastWords)
        {
            using var reader = CorpusFormats.OpenTreebank(File.OpenRead(source), source, Annotation.None);
            output.Write(words == 0 ? reader.Format.Header(reader.Columns) : default);
            while (words < leastWords && reader.Read(sentence))
            {
                SentenceWriter.Write(sentence, buffer);
                output.Write(buffer.WrittenSpan);
                buffer.ResetWrittenCount();
                words += sentence.WordCount;
            }

            if (words == 0)
            {
                throw new EspalierException($"{source}: there are no sentences to repeat");
            }
        }

        return words;
    }

    /// <exception cref="InputException">A sentence has no valid tree or graph.</exception>
    public static long CountParsedWords(string path)
    {
        using var reader = CorpusFormats.OpenTreebank(File.OpenRead(path), path, Annotation.Native);
        long words = 0;
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            words += sentence.WordCount;
        }

        return words;
    }

    /// <summary>Writes a treebank's text comments as paragraphs, and returns the target.</summary>
    public static string WriteText(string corpus, string target, string? name = null)
    {
        const string Text = "# text = ";
        using StreamWriter output = File.CreateText(target);
        string? gap = null;
        foreach (string line in File.ReadLines(corpus))
        {
            if (line.StartsWith(Text, StringComparison.Ordinal))
            {
                output.Write(gap + line[Text.Length..]);
                gap = " ";
            }
            else if (gap is not null && line.Split(' ') is ["#", "newdoc" or "newpar", ..])
            {
                gap = "\n\n";
            }
        }

        output.Write('\n');
        return gap is null ? throw new EspalierException($"{name ?? corpus}: no sentence has a text comment") : target;
    }
}
