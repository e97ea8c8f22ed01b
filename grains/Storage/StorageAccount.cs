using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Data.Tables;
using Azure.Identity;
using Azure.Storage.Blobs;

namespace Espalier.Grains.Storage;

/// <summary>The clients of one Azure Storage account. It alone holds the secret, and it never prints it.</summary>
internal sealed class StorageAccount
{
    private readonly string[] _secrets;
    private readonly Lazy<TableServiceClient> _tables;

    private StorageAccount(string text, BlobServiceClient blobs, Func<TableServiceClient> tables)
    {
        _secrets = [.. Secrets.In(text).SelectMany(secret => new[] { secret, Uri.UnescapeDataString(secret) })];
        (Blobs, _tables) = (blobs, new(() => Checked(tables, "the storage setting names no table endpoint")));
    }

    public BlobServiceClient Blobs { get; }

    /// <exception cref="EspalierException">The setting does not say where the account's tables are.</exception>
    public TableServiceClient Tables => _tables.Value;

    /// <summary>Reads a setting, without a request to the service.</summary>
    /// <param name="text">A connection string, a URL with a SAS, or an account's https URL.</param>
    /// <param name="credential">Signs in to a URL without a SAS. By default, Azure.Identity's usual chain.</param>
    /// <param name="transport">Replaces the network.</param>
    /// <param name="timeout">How long a request may go without progress. By default, 30 seconds.</param>
    /// <exception cref="EspalierException">The text is none of these. The message does not quote it.</exception>
    public static StorageAccount Parse(
        string text, TokenCredential? credential = null, HttpMessageHandler? transport = null, TimeSpan? timeout = null)
    {
        text = text.Trim();
        TimeSpan silence = timeout ?? TimeSpan.FromSeconds(30);
        var http = new HttpClient(new UploadTimeoutHandler(transport ?? Sockets(), silence))
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };
        BlobClientOptions blobs = Configure(new BlobClientOptions(), http, silence);
        TableClientOptions tables = Configure(new TableClientOptions(), http, silence);
        return Checked(
            () => Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
                ? FromUrl(url)
                : new(text, new BlobServiceClient(text, blobs), () => new TableServiceClient(text, tables)),
            "the storage setting is not a connection string, a URL with a SAS or an account's https URL");

        StorageAccount FromUrl(Uri url)
        {
            // A container's SAS comes with the container's URL, but locations name their container themselves.
            Uri service = new BlobUriBuilder(url) { BlobContainerName = "", BlobName = "" }.ToUri();
            if (Secrets.In(url.Query).Length > 0)
            {
                return new(text, new(service, blobs), () => new(TableUrl(service), tables));
            }

            TokenCredential identity = url.Scheme == "https"
                ? credential ?? new DefaultAzureCredential()
                : throw new EspalierException("a storage URL without a SAS must begin with https://");
            return new(text, new(service, identity, blobs), () => new(TableUrl(service), identity, tables));
        }
    }

    /// <summary>The text without this account's secret, and without anything else that is named like one.</summary>
    public string Redact(string text) => _secrets.Aggregate(
        Secrets.Redact(text), (rest, secret) => rest.Replace(secret, Secrets.Mask, StringComparison.Ordinal));

    /// <summary>The blob endpoint, without a SAS.</summary>
    public override string ToString() => Blobs.Uri.GetComponents(
        UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');

    /// <summary>Connections are renewed now and then, so that they follow changes in DNS.</summary>
    private static SocketsHttpHandler Sockets() => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
    };

    /// <summary>Rides out throttling for about six seconds. Longer outages are the job's to wait for.</summary>
    private static T Configure<T>(T options, HttpClient http, TimeSpan timeout)
        where T : ClientOptions
    {
        options.Retry.Mode = RetryMode.Exponential;
        options.Retry.Delay = TimeSpan.FromMilliseconds(200);
        options.Retry.MaxRetries = 5;
        options.Retry.NetworkTimeout = timeout;
        options.AddPolicy(UploadTimeoutHandler.Policy, HttpPipelinePosition.PerCall);
        options.Diagnostics.IsLoggingEnabled = false;
        options.Transport = new HttpClientTransport(http);
        return options;
    }

    private static Uri TableUrl(Uri blobs) => blobs.Host.Contains(".blob.", StringComparison.Ordinal)
        ? new UriBuilder(blobs) { Host = blobs.Host.Replace(".blob.", ".table.", StringComparison.Ordinal) }.Uri
        : throw new EspalierException("this storage URL does not say where the tables are; use a connection string");

    /// <summary>The library's own message may quote the setting, so it is dropped.</summary>
    private static T Checked<T>(Func<T> create, string message)
    {
        try
        {
            return create();
        }
        catch (Exception error) when (error is not EspalierException)
        {
            throw new EspalierException(message);
        }
    }
}
