using System.Formats.Tar;
using System.IO.Compression;
using System.Net;
using static System.FormattableString;

namespace Espalier.Models;

/// <summary>
/// Fetches one treebank over HTTP. The server is not trusted: sizes are limited, and nothing that it sends becomes a
/// path, except the plain file names of a treebank.
/// </summary>
internal sealed record TreebankDownload
{
    private static readonly string[] Documents = ["README.md", "README.txt"];

    /// <summary>The most bytes of one response.</summary>
    public long MostBytes { get; init; } = 1L << 30;

    /// <summary>The most bytes of an unpacked archive, counting the files that are not kept.</summary>
    public long MostUnpackedBytes { get; init; } = 4L << 30;

    public int MostEntries { get; init; } = 100_000;

    public int Attempts { get; init; } = 4;

    /// <summary>The pause after the first failure. Each further one is twice as long.</summary>
    public TimeSpan FirstPause { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>An attempt fails when nothing arrives for this long.</summary>
    public TimeSpan StallTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Told the bytes of a response so far, and their total if the server says.</summary>
    public Action<long, long?>? Progress { get; init; }

    /// <summary>Told, in a line for the user, of each request and each failed attempt.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>
    /// Fills a folder from the archive of the release's tag, at its place on GitHub. A mirror that has no archive may
    /// instead serve the folders of an unpacked release.
    /// </summary>
    /// <exception cref="EspalierException">The treebank could not be had.</exception>
    public async Task Fetch(Uri root, CatalogueEntry entry, string folder, CancellationToken cancellation)
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = !root.IsLoopback });
        client.Timeout = Timeout.InfiniteTimeSpan;
        client.DefaultRequestHeaders.UserAgent.ParseAdd("espalier");
        var address = new Uri(root, $"{entry.Repository}/archive/refs/tags/r{TreebankCatalogue.Release}.tar.gz");
        string archive = Path.Join(folder, "archive");
        Note?.Invoke($"downloading {Shown(address)}");
        if (await Get(client, address, archive, cancellation).ConfigureAwait(false))
        {
            Unpack(archive, folder, Shown(address), cancellation);
            File.Delete(archive);
            return;
        }

        Task<bool> GetFile(string name) =>
            Get(client, new Uri(root, $"{entry.Repository}/{name}"), Path.Join(folder, name), cancellation);
        if (!await GetFile($"{entry.Name}-ud-test.conllu").ConfigureAwait(false))
        {
            throw new EspalierException($"{Shown(address)}: the server has no such treebank (404); {Remedy(entry)}");
        }

        bool hasTrain = await GetFile($"{entry.Name}-ud-train.conllu").ConfigureAwait(false);
        if (await GetFile($"{entry.Name}-ud-dev.conllu").ConfigureAwait(false) && !hasTrain)
        {
            throw new EspalierException(
                $"{Shown(address)}: the server has neither this archive nor one whole training file; {Remedy(entry)}");
        }

        foreach (string name in Documents)
        {
            await GetFile(name).ConfigureAwait(false);
        }
    }

    private static string Remedy(CatalogueEntry entry) =>
        $"get {entry.Repository} another way, and set {TreebankSource.Variable} to the folder that holds it";

    /// <summary>Without any password that the address holds.</summary>
    private static string Shown(Uri address) =>
        address.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    /// <summary>Whether the server refused in a way that waiting will not mend.</summary>
    private static bool IsFinal(Exception error) =>
        error is HttpRequestException { StatusCode: < HttpStatusCode.InternalServerError and var status }
        && status is not (HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests);

    /// <summary>Writes a response to a file, trying again after passing faults. False if the server has none.</summary>
    private async Task<bool> Get(HttpClient client, Uri address, string path, CancellationToken cancellation)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return await GetOnce(client, address, path, cancellation).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested
                && error is HttpRequestException or HttpIOException or OperationCanceledException
                    or IOException { InnerException: System.Net.Sockets.SocketException })
            {
                string cause = error is OperationCanceledException ? "the server fell silent" : error.Message;
                if (attempt == Attempts || IsFinal(error))
                {
                    throw new EspalierException(
                        $"{Shown(address)}: the download failed after {attempt} attempt(s): {cause.TrimEnd('.')}; "
                        + $"without a network, set {TreebankSource.Variable} to a folder with the release",
                        error);
                }

                Note?.Invoke($"{cause.TrimEnd('.')}; trying again");
                await Task.Delay(FirstPause * (1 << (attempt - 1)), cancellation).ConfigureAwait(false);
            }
        }
    }

    private async Task<bool> GetOnce(HttpClient client, Uri address, string path, CancellationToken cancellation)
    {
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        stall.CancelAfter(StallTimeout);
        using HttpResponseMessage response = await client
            .GetAsync(address, HttpCompletionOption.ResponseHeadersRead, stall.Token).ConfigureAwait(false);
        if (response.StatusCode == HttpStatusCode.NotFound)
        {
            return false;
        }

        long? total = response.EnsureSuccessStatusCode().Content.Headers.ContentLength;
        using Stream body = await response.Content.ReadAsStreamAsync(stall.Token).ConfigureAwait(false);
        using FileStream file = File.Create(path);
        byte[] buffer = new byte[1 << 16];
        for (int count = -1; count != 0;)
        {
            if (Math.Max(total ?? 0, file.Length) > MostBytes)
            {
                throw new EspalierException(
                    Invariant($"{Shown(address)}: the download is larger than the limit of {MostBytes:N0} bytes"));
            }

            stall.CancelAfter(StallTimeout);
            count = await body.ReadAsync(buffer, stall.Token).ConfigureAwait(false);
            await file.WriteAsync(buffer.AsMemory(0, count), cancellation).ConfigureAwait(false);
            Progress?.Invoke(file.Length, total);
        }

        return true;
    }

    /// <summary>Keeps the regular files of the treebank that lie in the archive's root or in its top folder.</summary>
    private void Unpack(string archive, string folder, string name, CancellationToken cancellation)
    {
        try
        {
            using var unpacked = new GZipStream(File.OpenRead(archive), CompressionMode.Decompress);
            using var reader = new TarReader(unpacked);
            (long bytes, int entries) = (0, 0);
            while (reader.GetNextEntry() is { } entry)
            {
                cancellation.ThrowIfCancellationRequested();
                if (entry.Length > MostUnpackedBytes - bytes || ++entries > MostEntries)
                {
                    throw new EspalierException(Invariant(
                        $"{name}: the archive holds more than {MostUnpackedBytes:N0} bytes or {MostEntries:N0} files"));
                }

                bytes += entry.Length;
                if (entry is { EntryType: TarEntryType.RegularFile or TarEntryType.V7RegularFile, DataStream: { } data }
                    && entry.Name.Split('/').Where(part => part != ".").ToArray() is { Length: 1 or 2 } parts
                    && (TreebankFiles.IsData(parts[^1]) || Documents.Contains(parts[^1])))
                {
                    using FileStream file = File.Create(Path.Join(folder, parts[^1]));
                    data.CopyTo(file);
                    if (file.Length != entry.Length)
                    {
                        throw new EndOfStreamException();
                    }
                }
            }

            // Only the end of the stream has the checksum. A tar file has at most a little padding before it.
            unpacked.ReadAtLeast(new byte[1 << 20], 1 << 20, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or FormatException
            or OverflowException or NotSupportedException or InvalidOperationException)
        {
            throw new EspalierException($"{name}: this is not a whole .tar.gz archive", error);
        }
    }
}
