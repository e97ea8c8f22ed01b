using System.Text;
using Espalier.Formats;
using Espalier.Formats.Treebanks;
using Espalier.Tests.Formats;

namespace Espalier.Tests.Search;

/// <summary>Passing over sentences must change nothing but the time.</summary>
public sealed class PrefilterTests
{
    private static readonly string Sample = File.ReadAllText(TestData.Sample("en_sample-train.conllu"));

    [Theory]
    [InlineData(1_000_000)]
    [InlineData(4099)]
    [InlineData(211)]
    public void RangesThatSkipGiveTheSameSentencesLinesAndCounts(int rangeBytes)
    {
        byte[] bytes =
            Encoding.UTF8.GetBytes(Sample + Inline.ConllU + "\n" + Sample.ReplaceLineEndings("\r\n") + Sample);
        long skipped = 0;
        for (int start = 0; start < bytes.Length; start += rangeBytes)
        {
            Assert.Equal(Read(start, skips: false), Read(start, skips: true));
        }

        Assert.InRange(skipped, 150, 222);

        (string, long, long, long, long) Read(int start, bool skips)
        {
            using var reader = SentenceReader.OpenRange(
                new MemoryStream(bytes[start..]), "a", ConllUFormat.Instance, Annotation.Given, start,
                start + rangeBytes);
            reader.IsWanted = skips ? text => text.IndexOf("\tpear\t"u8) >= 0 : null;
            (string lines, long sentences, long words) = ("", 0, 0);
            for (var sentence = new Sentence(); reader.Read(sentence); sentences++, words += sentence.WordCount)
            {
                lines += sentence.Bytes.IndexOf("\tpear\t"u8) >= 0 ? $" {sentence.Line}" : "";
            }

            skipped += reader.SkippedSentences;
            return (lines, sentences + reader.SkippedSentences, words + reader.SkippedWords, reader.Lines,
                reader.Position);
        }
    }

    [Theory]
    [InlineData("utf-8", "e\u0301te\u0301")]
    [InlineData("latin1", "été")]
    public void ALiteralIsFoundInAnySpelling(string encoding, string lemma)
    {
        byte[] bytes =
            Encoding.GetEncoding(encoding).GetBytes($"{Sample}1\tx\t{lemma}\tX\t_\t_\t0\troot\t_\t_\n\n{Sample}");

        Assert.Equal(1, SearchRequest.Parse("pattern { X [lemma=\"été\"] }").Count(new MemoryStream(bytes)).Matches);
    }

    [Theory]
    [InlineData("1\tx\tx\tX\t_\t_\t0\troot\t_")]
    [InlineData("2\tx\tx\tX\t_\t_\t0\troot\t_\t_")]
    [InlineData("1\tx\0\tx\tX\t_\t_\t0\troot\t_\t_")]
    public void ABrokenRowIsReportedAlthoughItsSentenceCannotMatch(string row)
    {
        var error = Assert.Throws<InputException>(
            () => Searched.Count($"{Sample}{row}\n\n{Sample}", "pattern { X [lemma=absent] }"));

        Assert.Equal(Sample.Count('\n') + 1, error.Line);
    }
}
