using System.IO.Compression;
using System.Text;
using Espalier.Formats;
using Espalier.Formats.Archives;
using Espalier.Formats.Detection;
using Espalier.Formats.Streams;

namespace Espalier.Tests.Formats;

public class EncodingTests
{
    public static MatrixTheoryData<string, string> Savings => new(
        CorpusFormats.TreebankNames,
        [
            "bom", "crlf", "cr", "mixed", "cr-then-crlf", "utf16le", "utf16be", "utf16-bom-crlf", "utf16-joined",
            "gzip", "gzip-members", "gzip-padded", "gzip-utf16", "zstd-frames",
        ]);

    [Theory]
    [MemberData(nameof(Savings))]
    public void HoweverAFileIsSavedItReadsTheSame(string format, string saving)
    {
        string text = Inline.Named(format);
        byte[] plain = Inline.Bytes(format);
        int blank = text.IndexOf("\n\n", StringComparison.Ordinal);
        byte[] saved = saving switch
        {
            "bom" => Encoding.UTF8.GetBytes("\uFEFF" + text),
            "crlf" => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n")),
            "cr" => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r")),
            "utf16le" => Encoding.Unicode.GetBytes(text),
            "utf16be" => Encoding.BigEndianUnicode.GetBytes(text),
            "utf16-bom-crlf" => Encoding.Unicode.GetBytes("\uFEFF" + text.ReplaceLineEndings("\r\n")),
            "mixed" => Encoding.UTF8.GetBytes(string.Concat(text.Split('\n')[..^1]
                .Select((line, index) => line + (line == "" || index % 2 == 1 ? "\r\n" : "\n"))
                .Select((line, index) => index == 2 ? line.TrimEnd() + "\r" : line))),
            "cr-then-crlf" => Encoding.UTF8.GetBytes(text[..blank].ReplaceLineEndings("\r")
                + new string('\r', 1 << 16) + text[blank..].ReplaceLineEndings("\r\n")),
            "utf16-joined" => [
                .. Encoding.Unicode.GetBytes("\uFEFF" + text[..(blank + 1)]),
                .. Encoding.BigEndianUnicode.GetBytes("\uFEFF" + text[(blank + 1)..])],
            "zstd-frames" => [.. Zstd(plain[..30]), .. Zstd(plain[30..])],
            "gzip-padded" => [.. Gzip(plain), .. new byte[100]],
            "gzip" => Gzip(plain),
            "gzip-members" => [.. Gzip(plain[..30]), .. Gzip(plain[30..])],
            _ => Gzip(Encoding.Unicode.GetBytes(text)),
        };

        Assert.Equal(plain, Corpus.Write(Corpus.Read(saved, Annotation.Native)));
    }

    [Fact]
    public void AnArchiveCutAtAnyByteIsRefused()
    {
        byte[] archive = Gzip(Inline.Bytes("conllu"));
        for (int length = 2; length < archive.Length; length++)
        {
            Assert.Equal("test: the archive is damaged or cut short", Refusal(archive[..length]));
        }
    }

    [Fact]
    public void AnArchiveWithAWrongChecksumIsRefused()
    {
        byte[] archive = Gzip(Inline.Bytes("conllu"));
        archive[^6] ^= 1;
        Assert.Equal("test: the archive is damaged or cut short", Refusal(archive));
    }

    [Fact]
    public void Utf16CutInsideACharacterIsRefused() => Assert.Equal(
        "test: the UTF-16 text is damaged or cut short", Refusal(Encoding.Unicode.GetBytes(Inline.ConllU)[..^1]));

    [Fact]
    public void AZstandardFileCutAtAnyByteIsRefused()
    {
        byte[] archive = Zstd(Inline.Bytes("conllu"));
        for (int length = 4; length < archive.Length; length++)
        {
            Assert.Equal("test: the archive is damaged or cut short", Refusal(archive[..length]));
        }
    }

    [Fact]
    public void TextAfterAnArchiveIsNotDropped() => Assert.Contains(
        "bytes that are not gzip",
        Refusal([.. Gzip(Inline.Bytes("conllu")), .. Inline.Bytes("conllu")]),
        StringComparison.Ordinal);

    [Fact]
    public void AHugeWindowIsRefused() => Assert.Contains(
        "a window of more than 2 GiB",
        Refusal([0x28, 0xB5, 0x2F, 0xFD, 0, 22 << 3, 0, 0, 0]),
        StringComparison.Ordinal);

    [Fact]
    public void AnArchiveThatKeepsGrowingIsRefused()
    {
        byte[] archive = Zstd(new byte[4 << 20]);
        using ArchiveStream content = ArchiveStream.Open(new MemoryStream(archive), archive, "test")!;
        content.AnyRatioBytes = 1 << 20;
        var error = Assert.Throws<EspalierException>(() => content.CopyTo(Stream.Null));
        Assert.Contains("500 times its size", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("PK\u0003\u0004\0\0", "a zip archive")]
    [InlineData("%PDF-1.7\n", "a PDF document")]
    [InlineData("\u007FELF\u0002\0\0\0", "a binary file")]
    public void ABinaryFileIsNamed(string latin1, string kind) => Assert.StartsWith(
        $"test:1: this is {kind}", Refusal(Encoding.Latin1.GetBytes(latin1)), StringComparison.Ordinal);

    [Theory]
    [InlineData("utf-16le")]
    [InlineData("utf-16be")]
    public void Utf16NeedsNeitherAMarkNorLatinLetters(string encoding)
    {
        const string Text = "Привет, мир.\n";
        using var input = InputStream.Open(new MemoryStream(Encoding.GetEncoding(encoding).GetBytes(Text)), "test");
        Assert.Equal(Encoding.UTF8.GetBytes(Text), input.Head.ToArray());
    }

    private static byte[] Zstd(byte[] bytes)
    {
        using var packer = new ZstdSharp.Compressor();
        return packer.Wrap(bytes).ToArray();
    }

    private static string Refusal(byte[] bytes) =>
        Assert.ThrowsAny<EspalierException>(() => Corpus.Read(bytes)).Message;

    private static byte[] Gzip(byte[] bytes)
    {
        using var archive = new MemoryStream();
        using (var packer = new GZipStream(archive, CompressionMode.Compress))
        {
            packer.Write(bytes);
        }

        return archive.ToArray();
    }
}
