using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;

namespace Espalier.Tests;

/// <summary>Small corpora in memory.</summary>
internal static class Corpus
{
    public static List<Sentence> Load(string path, Annotation annotation = Annotation.Tree) =>
        Read(File.ReadAllBytes(path), annotation, Path.GetFileName(path));

    public static List<Sentence> Parse(string text, Annotation annotation = Annotation.Tree) =>
        Read(Encoding.UTF8.GetBytes(text), annotation);

    public static List<Sentence> Read(byte[] bytes, Annotation annotation = Annotation.Tree, string name = "test")
    {
        using var reader = CorpusFormats.OpenTreebank(new MemoryStream(bytes), name, annotation);
        var sentences = new List<Sentence>();
        for (var sentence = new Sentence(); reader.Read(sentence); sentence = new Sentence())
        {
            sentences.Add(sentence);
        }

        return sentences;
    }

    /// <summary>The sentences as a whole file, with the format's header.</summary>
    public static byte[] Write(IReadOnlyList<Sentence> sentences)
    {
        var output = new ArrayBufferWriter<byte>();
        if (sentences.Count > 0)
        {
            output.Write(sentences[0].Format.Header());
        }

        foreach (Sentence sentence in sentences)
        {
            SentenceWriter.Write(sentence, output);
        }

        return output.WrittenSpan.ToArray();
    }
}
