using System.Buffers;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Treebanks;

namespace Espalier.Tests.Formats;

public class RangeTests
{
    public static MatrixTheoryData<string, string> Layouts =>
        new(Inline.Names, ["plain", "crlf", "padded", "unclosed"]);

    [Theory]
    [MemberData(nameof(Layouts))]
    public void RangesCutAtAnyByteHoldEachSentenceOnceWithItsTrueLine(string format, string layout)
    {
        string text = Inline.Named(format);
        byte[] bytes = Encoding.UTF8.GetBytes(layout switch
        {
            "crlf" => "\uFEFF" + text.ReplaceLineEndings("\r\n"),
            "padded" => "\n" + text.Replace("\n\n", "\n \t\n\n\n", StringComparison.Ordinal),
            "unclosed" => text.TrimEnd('\n'),
            _ => text,
        });
        string whole = ReadRanges(bytes, format, [0, bytes.Length]);
        Assert.Equal(text, string.Concat(whole.Split('@').Where((_, index) => index % 2 == 0)));

        for (int first = 0; first <= bytes.Length; first++)
        {
            for (int second = first; second <= bytes.Length; second += 1 + ((second - first) / 2))
            {
                Assert.Equal(whole, ReadRanges(bytes, format, [0, first, second, bytes.Length]));
            }
        }
    }

    [Fact]
    public void ReadingGoesOnFromTheReportedPosition()
    {
        byte[] bytes = Inline.Bytes("conllu");
        var sentences = new List<Sentence>();
        for (long position = 0; position < bytes.Length;)
        {
            var stream = new MemoryStream(bytes) { Position = position };
            using var reader = SentenceReader.OpenAt(stream, "test", ConllUFormat.Instance, Annotation.Tree, position);
            sentences.Add(new Sentence());
            Assert.True(reader.Read(sentences[^1]));
            position = reader.Position;
        }

        Assert.Equal(bytes, Corpus.Write(sentences));
    }

    /// <summary>The file as written back, with each sentence's line number after it, between two @ signs.</summary>
    private static string ReadRanges(byte[] bytes, string format, int[] cuts)
    {
        CorpusFormat parsed = CorpusFormats.Parse(format);
        var output = new ArrayBufferWriter<byte>();
        Encoding.UTF8.GetBytes(Symbols.Display(parsed.Header()), output);
        var sentence = new Sentence();
        long lines = 0;
        foreach ((int start, int end) in cuts.Zip(cuts.Skip(1)))
        {
            using var reader = SentenceReader.OpenRange(
                new MemoryStream(bytes) { Position = start }, "test", parsed, Annotation.Native, start, end);
            while (reader.Read(sentence))
            {
                SentenceWriter.Write(sentence, output);
                Encoding.UTF8.GetBytes($"@{lines + sentence.Line}@", output);
            }

            lines += reader.Lines;
        }

        return Encoding.UTF8.GetString(output.WrittenSpan);
    }
}
