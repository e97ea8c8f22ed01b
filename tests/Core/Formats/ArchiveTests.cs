using System.Text;
using Espalier.Formats;
using Espalier.Formats.Detection;
using Espalier.Formats.Output;
using Espalier.Formats.Streams;

namespace Espalier.Tests.Formats;

/// <summary>Archives are made and checked by the formats' own programs.</summary>
public sealed class ArchiveTests : IDisposable
{
    private static readonly byte[] Treebank = File.ReadAllBytes(TestData.Sample("en_sample-train.conllu"));

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string, string> Packers => new()
    {
        { "gzip", "gz" }, { "zstd", "zst" }, { "xz", "xz" }, { "bzip2", "bz2" },
    };

    [Theory, MemberData(nameof(Packers))]
    public async Task JoinedArchivesReadAsTheirJoinedContent(string program, string extension)
    {
        byte[] archive =
        [
            .. await Pack(program, extension, Treebank[..999]),
            .. await Pack(program, extension, []),
            .. await Pack(program, extension, Treebank[999..]),
        ];
        Assert.Equal(Treebank, Unpack(archive));
    }

    [Theory, MemberData(nameof(Packers))]
    public async Task ALastMemberThatIsCutOrDamagedIsNeverDropped(string program, string extension)
    {
        byte[] content = Inline.Bytes("conllu");
        byte[] member = await Pack(program, extension, content);
        for (int at = 0; at < member.Length; at++)
        {
            if (at > 0)
            {
                byte[] cut = [.. member, .. member[..at]];
                Assert.Contains("damaged", Assert.Throws<EspalierException>(() => Unpack(cut)).Message);
            }

            // Some bytes, such as gzip's time, are covered by no checksum.
            byte[] damaged = [.. member, .. member];
            damaged[member.Length + at] ^= 0x10;
            byte[]? read = null;
            Exception? error = Record.Exception(() => read = Unpack(damaged));
            bool isWhole = read.AsSpan().SequenceEqual([.. content, .. content]);
            Assert.True(error is EspalierException || isWhole, $"byte {at}: {error}");
        }
    }

    [Fact]
    public async Task ZstandardWithTheLongestWindowIsRead()
    {
        // A frame header that asks for 2 GiB, as zstd --long=31 writes on a pipe, and one raw block.
        byte[] content = Inline.Bytes("conllu");
        int block = (content.Length << 3) | 1;
        byte[] archive = [0x28, 0xB5, 0x2F, 0xFD, 0, 21 << 3, (byte)block, (byte)(block >> 8), 0, .. content];
        File.WriteAllBytes(_folder["long.zst"], archive);
        Assert.Equal(Inline.ConllU, await ExternalProgram.Run("zstd", "-dc", "--long=31", _folder["long.zst"]));

        Assert.Equal(content, Unpack(archive));
        using var input = CorpusInput.Open(new MemoryStream(archive), "a");
        Assert.Equal(2L << 30, input.WindowBytes);
    }

    [Fact]
    public async Task TheRecordsBeforeTheDamageAreGiven()
    {
        byte[] lines = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("{\"text\": \"It rains.\"}\n", 5000)));
        using var input = CorpusInput.Open(new MemoryStream([.. await Pack("gzip", "gz", lines), 0x1F]), "a");
        long given = 0;
        Assert.Throws<EspalierException>(
            () => input.Cut(new("a", Annotation.None), 50_000).Count(stretch => (given += stretch.ContentBytes) > 0));
        Assert.Equal(lines.Length, given);
    }

    [Theory]
    [InlineData("gzip", "a.conllu.gz", 0)]
    [InlineData("gzip", "a.conllu.gz", 3)]
    [InlineData("zstd", "a.conllu.zst", 0)]
    [InlineData("zstd", "a.conllu.zst", 3)]
    public async Task PartsPackedApartJoinToOneArchive(string program, string name, int parts)
    {
        File.WriteAllBytes(_folder[name], Joined.Of(OutputEncoding.OfPath(name), Enumerable.Repeat(Treebank, parts)));
        Assert.Equal(
            string.Concat(Enumerable.Repeat(Encoding.UTF8.GetString(Treebank), parts)),
            await ExternalProgram.Run(program, "-dc", _folder[name]));
    }

    [Theory]
    [InlineData("a.conllu.xz")]
    [InlineData("a.zip")]
    [InlineData("a.parquet.gz")]
    public void ANameThatPromisesWhatIsNotWrittenIsRefused(string name) =>
        Assert.Throws<EspalierException>(() => OutputEncoding.OfPath(name));

    public void Dispose() => _folder.Dispose();

    private static byte[] Unpack(byte[] archive)
    {
        using var input = InputStream.Open(new MemoryStream(archive), "test");
        using var content = new MemoryStream();
        input.CopyTo(content);
        return content.ToArray();
    }

    private async Task<byte[]> Pack(string program, string extension, byte[] content)
    {
        File.WriteAllBytes(_folder["content"], content);
        await ExternalProgram.Run(program, "-f", "-1", _folder["content"]);
        return File.ReadAllBytes(_folder["content." + extension]);
    }
}
