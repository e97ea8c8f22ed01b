using System.IO.Compression;
using System.Text;
using Espalier.Learning.Vectors;

namespace Espalier.Tests.Network;

public sealed class VectorFileTests
{
    [Theory]
    [InlineData("3 2\nthe 0.5 -1.0\nThe 9 9\ncat 2e-3 1E-3\n")]
    [InlineData("\uFEFF3 2\r\nthe 0.5 -1.0 \r\nThe 9 9 \r\ncat 0.002 0.001 \r\n\r\n")]
    [InlineData("the\t0.5\t-1\nThe\t9\t9\ncat\t2\t1")]
    public void ReadsWord2VecFastTextAndGloveAndKeepsTheFirstOfAKey(string text)
    {
        (WordVectors vectors, bool hasMore) = Read(Encoding.UTF8.GetBytes(text));
        Assert.Equal((2, 2, false), (vectors.Count, vectors.Dimensions, hasMore));
        Assert.Equal([64, -127], vectors[vectors.RowOf(Key("the"u8))].ToArray());
        Assert.Equal([127, 64], vectors[vectors.RowOf(Key("cat"u8))].ToArray());
    }

    [Fact]
    public void AWordMayBeANumberOrContainSpaces()
    {
        WordVectors vectors = Read("3 2\n1.5 0.1 0.2\nroute 66 0.1 0.2\n. . . 0.1 0.2\n"u8.ToArray()).Vectors;
        Assert.Equal([Key("1.5"u8), Key("route 66"u8), Key(". . ."u8)], vectors.Keys.ToArray());
    }

    [Fact]
    public void ReadsAPackedFileUpToTheLimitAndSaysSo()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write("3 1\na 1\nb 1\nc 1\n"u8);
        }

        (WordVectors vectors, bool hasMore) = Read(packed.ToArray(), mostWords: 2);
        Assert.Equal((2, true), (vectors.Count, hasMore));
    }

    [Theory]
    [InlineData("", "1: the file has no vectors")]
    [InlineData("just some text\n", "1: expected a word and from 1 to 2048 numbers")]
    [InlineData("1 99999999999\n", "1: expected a word and from 1 to 2048 numbers")]
    [InlineData("3 2\na 1 2\nb 1 2\n", "3: the first line announces 3 words, but the file has 2")]
    [InlineData("2 2\na 1 2\nb 1\n", "3: the word has 1 numbers, not 2")]
    [InlineData("2 2\na 1 2\nb 0.5 0.5 0.5\n", "3: the word has 3 numbers, not 2")]
    [InlineData("1 2\na 0,5 1\n", "2: '0,5' is not a finite number")]
    [InlineData("1 2\na 1 NaN\n", "2: 'NaN' is not a finite number")]
    [InlineData(
        "1 2\na \0\0\u0001?\0\0\0?\n", "1: this is a binary file; give word vectors as text, such as fastText's .vec")]
    public void AFaultNamesItsLine(string text, string message) => Assert.Equal(
        $"cc.vec:{message}", Assert.ThrowsAny<EspalierException>(() => Read(Encoding.UTF8.GetBytes(text))).Message);

    private static uint Key(ReadOnlySpan<byte> word) =>
        (uint)StringComparer.OrdinalIgnoreCase.GetHashCode(Encoding.UTF8.GetString(word));

    private static (WordVectors Vectors, bool HasMore) Read(byte[] bytes, int mostWords = 100) =>
        VectorFile.Read(new MemoryStream(bytes), "cc.vec", Key, mostWords);
}
