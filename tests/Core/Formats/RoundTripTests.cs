using System.Text;
using Espalier.Formats;

namespace Espalier.Tests.Formats;

public class RoundTripTests
{
    public static TheoryData<string> Formats => [.. Inline.Names];

    [Theory]
    [InlineData("ud", "*.conllu", "conllu")]
    [InlineData("scoring", "*.conllu", "conllu")]
    [InlineData("conllu-cases/valid", "*.conllu", "conllu")]
    [InlineData("conllx", "*.conll", "conllx")]
    [InlineData("sdp", "*.sdp", "sdp2015")]
    public void RealFilesComeBackByteForByte(string folder, string pattern, string format)
    {
        string[] files = Directory.GetFiles(TestData.Shared("data/" + folder), pattern);
        Assert.NotEmpty(files);
        Assert.All(files, file => AssertRoundTrip(File.ReadAllBytes(file), format));
    }

    [Fact]
    public void RealGraphsInThe2014LayoutComeBackByteForByte()
    {
        IEnumerable<string> lines = File.ReadLines(TestData.Shared("data/sdp/psd-gold.sdp")).Skip(1)
            .Select(line => string.Join('\t', line.Split('\t').Where((_, column) => column != 6)) + "\n");
        AssertRoundTrip(Encoding.UTF8.GetBytes(string.Concat(lines)), "sdp2014");
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void SmallFilesComeBackByteForByte(string format) => AssertRoundTrip(Inline.Bytes(format), format);

    [Fact]
    public void EightBitTextComesBackByteForByte() =>
        AssertRoundTrip(Encoding.Latin1.GetBytes(Inline.ConllX), "conllx");

    [Fact]
    public void WordsSkipEmptyNodesAndGraphsKeepThemInPlace()
    {
        Sentence sentence = Corpus.Parse(Inline.ConllU, Annotation.Tree | Annotation.Graph)[0];

        Assert.Equal([-1, 3, 3, 0, 3], sentence.Heads.ToArray());
        Assert.Equal("10 000", Symbols.Display(sentence.Word(4, Column.Form)));
        Assert.Equal("4>1 nsubj, 4>2 aux, 4>3 advmod, 0>4 root, 4>5 obl:in, 6>5 nsubj, 4>6 parataxis", Arcs(sentence));
    }

    [Theory]
    [InlineData("sdp2014", "2>1 ARG1, 3>1 ARG1, 0>2 , 2>3 ARG2")]
    [InlineData("sdp2015", "0>1 , 2>1 ARG1, 0>2 ")]
    public void ArgumentColumnsBecomeArcsFromTheirPredicates(string format, string arcs) =>
        Assert.Equal(arcs, Arcs(Corpus.Parse(Inline.Named(format), Annotation.Graph)[0]));

    [Theory]
    [InlineData("\n", "  \n")]
    [InlineData("\t_", "\t _")]
    [InlineData("ARG1", " ARG1 ")]
    public void SpacesAroundAnArgumentChangeNoArc(string plain, string padded) => Assert.Equal(
        Arcs(Corpus.Parse(Inline.Sdp2014, Annotation.Graph)[0]),
        Arcs(Corpus.Parse(Inline.Sdp2014.Replace(plain, padded, StringComparison.Ordinal), Annotation.Graph)[0]));

    [Fact]
    public void AnyTwoBytesSurviveAsAString()
    {
        for (int value = 0; value <= ushort.MaxValue; value++)
        {
            // After 0xEF, the pair can spell one of the characters that stand for a raw byte.
            byte[] bytes = [0xEF, (byte)(value >> 8), (byte)value];
            Assert.Equal(bytes, Symbols.Encode(Symbols.Decode(bytes)));
        }
    }

    private static string Arcs(Sentence sentence) => string.Join(
        ", ", sentence.Arcs.Select(arc => $"{arc.Head}>{arc.Dependent} {Symbols.Display(sentence[arc.Label])}"));

    /// <summary>The input has no file name, so the format must show in its content.</summary>
    private static void AssertRoundTrip(byte[] bytes, string format)
    {
        List<Sentence> sentences = Corpus.Read(bytes, Annotation.Native | Annotation.Graph);
        Assert.All(sentences, sentence => Assert.Equal(format, sentence.Format.Name));
        Assert.Equal(bytes.AsSpan(), Corpus.Write(sentences).AsSpan());
    }
}
