using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier;

/// <summary>Reads annotated sentences, in any treebank format that the command reads.</summary>
public static class TreebankReader
{
    /// <summary>Reads a file as the sentences are asked for. Its format and compression are detected.</summary>
    /// <exception cref="EspalierException">The file is not a treebank, or a sentence has a fault.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static IEnumerable<ParsedSentence> Read(string path) => Read(() => File.OpenRead(path), path);

    /// <summary>The same for a stream. The result can be enumerated once, and that closes the stream.</summary>
    /// <exception cref="EspalierException">The stream is not a treebank, or a sentence has a fault.</exception>
    public static IEnumerable<ParsedSentence> Read(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Read(() => stream, "<stream>");
    }

    private static IEnumerable<ParsedSentence> Read(Func<Stream> open, string name)
    {
        using var reader = CorpusFormats.OpenTreebank(open(), name, Annotation.Native);
        for (var sentence = new Sentence(); reader.Read(sentence);)
        {
            yield return new ParsedSentence(sentence, []);
        }
    }
}
