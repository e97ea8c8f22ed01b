using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using Espalier.Models;

namespace Espalier.Tests.Models;

/// <summary>Every request here goes to a server on loopback. The real host is never asked.</summary>
public sealed class DownloadTests : IDisposable
{
    private const string Top = "UD_French-Sequoia-r2/";
    private const string Readme = "License: see below\n===\nLicense: LGPL-LR\nContributors: Test, A; Test, B\n";

    private static readonly TreebankDownload Quick = new() { FirstPause = TimeSpan.Zero };

    private static readonly byte[] Release = Archive(
        FileEntry(Top + "README.md", Readme),
        FileEntry(Top + "fr_sequoia-ud-train-b.conllu", "second"),
        FileEntry(Top + "fr_sequoia-ud-train-a.conllu", "first"),
        FileEntry(Top + "fr_sequoia-ud-test.conllu", "test"));

    private readonly TemporaryFolder _folder = new();

    [Fact]
    public async Task TheTagsArchiveGivesTheFilesTheLicenceAndTheCredit()
    {
        using var server = new LoopbackServer(_ => LoopbackServer.Response(Release));
        (long, long?) progress = default;

        TreebankFiles files = await Get(server, Quick with { Progress = (bytes, total) => progress = (bytes, total) });

        Assert.Equal([$"/UD_French-Sequoia/archive/refs/tags/r{TreebankCatalogue.Release}.tar.gz"], server.Requests);
        Assert.Equal(["first", "second", "test"], files.Train.Append(files.Test!).Select(File.ReadAllText));
        Assert.Equal(("LGPL-LR", "Test, A; Test, B"), (files.Entry.Licence, files.Contributors));
        Assert.Equal((Release.Length, Release.Length), progress);
    }

    [Fact]
    public async Task AMirrorMayServeAnUnpackedRelease()
    {
        using var server = new LoopbackServer(path => LoopbackServer.Response(
            path.EndsWith(".conllu", StringComparison.Ordinal) ? Encoding.UTF8.GetBytes(path) : null));

        TreebankFiles files = await Get(server, Quick);

        Assert.Equal("/UD_French-Sequoia/fr_sequoia-ud-train.conllu", File.ReadAllText(files.Train.Single()));
    }

    [Fact]
    public async Task ABusyServerAndABrokenTransferAreTriedAgain()
    {
        var answers = new Queue<byte[]>(
        [
            LoopbackServer.Response(503, [], 0),
            LoopbackServer.Response(200, Release[..40], Release.Length),
            LoopbackServer.Response(Release),
        ]);
        using var server = new LoopbackServer(_ => answers.Dequeue());

        Assert.Equal(2, (await Get(server, Quick)).Train.Length);
        Assert.Empty(answers);
    }

    [Theory]
    [InlineData(500, "after 4 attempt(s)")]
    [InlineData(403, "after 1 attempt(s)")]
    [InlineData(404, "no such treebank (404)")]
    public async Task AFailureNamesTheWayRound(int status, string cause)
    {
        using var server = new LoopbackServer(_ => LoopbackServer.Response(status, [], 0));
        Assert.Contains("ESPALIER_TREEBANKS", await Refusal(server, Quick, cause), StringComparison.Ordinal);
    }

    [Fact]
    public async Task ASilentServerIsGivenUp()
    {
        using var server = new LoopbackServer(_ => null);
        await Refusal(server, Quick with { StallTimeout = TimeSpan.FromMilliseconds(50) }, "the server fell silent");
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1L << 40)]
    public async Task ADownloadPastTheLimitIsRefusedWhetherOrNotItIsAnnounced(long? length)
    {
        using var server = new LoopbackServer(_ => LoopbackServer.Response(200, new byte[5000], length));
        await Refusal(server, Quick with { MostBytes = 1000 }, "larger than the limit of 1,000 bytes");
    }

    [Fact]
    public async Task AnArchiveThatUnpacksPastTheLimitsIsRefused()
    {
        byte[] archive = Archive(FileEntry(Top + "a", new string('0', 100_000)), FileEntry(Top + "b", ""));
        using var server = new LoopbackServer(_ => LoopbackServer.Response(archive));
        await Refusal(server, Quick with { MostUnpackedBytes = 50_000 }, "holds more than 50,000 bytes");
        await Refusal(server, Quick with { MostEntries = 1 }, "or 1 files");
    }

    [Fact]
    public async Task WhatIsNotAWholeArchiveIsRefused()
    {
        foreach (byte[] body in (byte[][])["<html>Sign in</html>"u8.ToArray(), Release[..^4], Release[..100]])
        {
            using var server = new LoopbackServer(_ => LoopbackServer.Response(body));
            await Refusal(server, Quick, "not a whole .tar.gz archive");
        }
    }

    [Fact]
    public async Task NothingIsWrittenOutsideTheTreebanksFolderAndNoLinkIsMade()
    {
        const string Train = "fr_sequoia-ud-train.conllu";
        byte[] archive = Archive(
            new PaxTarEntry(TarEntryType.SymbolicLink, Top + Train) { LinkName = _folder["linked"] },
            FileEntry(Top + Train, "train"),
            FileEntry("../fr_sequoia-ud-dev.conllu", "up"),
            FileEntry(Top + "../../fr_sequoia-ud-test.conllu", "further up"),
            FileEntry(_folder["README.md"], "absolute"),
            FileEntry(Top + "run.sh", "not data"));
        using var server = new LoopbackServer(_ => LoopbackServer.Response(archive));

        await Get(server, Quick);

        string own = Path.Join(_folder["scratch"], "UD_French-Sequoia");
        Assert.Equal(
            [Path.Join(own, "fr_sequoia-ud-dev.conllu"), Path.Join(own, Train)],
            Directory.GetFiles(_folder.Path, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal));
        Assert.Null(new FileInfo(Path.Join(own, Train)).LinkTarget);
    }

    [Fact]
    public async Task ATreebankWhoseReadmeSaysThatItHasNoTextIsRefused()
    {
        byte[] archive = Archive(
            FileEntry(Top + "README.txt", "Includes text: no\n"), FileEntry(Top + "fr_sequoia-ud-test.conllu", "_"));
        using var server = new LoopbackServer(_ => LoopbackServer.Response(archive));
        await Refusal(server, Quick, "without its words");
    }

    public void Dispose() => _folder.Dispose();

    private static PaxTarEntry FileEntry(string name, string text) =>
        new(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(Encoding.UTF8.GetBytes(text)) };

    private static byte[] Archive(params TarEntry[] entries)
    {
        using var bytes = new MemoryStream();
        using (var writer = new TarWriter(new GZipStream(bytes, CompressionLevel.Fastest)))
        {
            // An archive that git makes opens with such an entry.
            writer.WriteEntry(new PaxGlobalExtendedAttributesTarEntry([new("comment", "commit")]));
            Array.ForEach(entries, writer.WriteEntry);
        }

        return bytes.ToArray();
    }

    private Task<TreebankFiles> Get(LoopbackServer server, TreebankDownload download)
    {
        var source = new TreebankSource(server.Address.ToString());
        return source.Get(
            source.Choose("fr_sequoia"), _folder["scratch"], download, TestContext.Current.CancellationToken);
    }

    private async Task<string> Refusal(LoopbackServer server, TreebankDownload download, string cause)
    {
        string message = (await Assert.ThrowsAsync<EspalierException>(() => Get(server, download))).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        return message;
    }
}
