using Espalier.Grains.Storage;
using Espalier.Silo.Http;
using Espalier.Silo.Http.Files;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Espalier.Silo.Dashboard;

/// <summary>The first entries of a folder, whether it has more, and why it could not be listed, if so.</summary>
internal sealed record FileListing(FileEntry[] Entries, bool HasMore, string? Problem = null);

/// <summary>Lets the pages list and read the files that a job could read, and no others.</summary>
internal sealed class FileRoutes(UserFiles files)
{
    private const int MaxEntries = 200;

    public void Map(IEndpointRouteBuilder app)
    {
        RouteGroupBuilder group = app.MapGroup("/dashboard").RequireRateLimiting(new ConcurrencyLimit(8, "file reads"));
        group.MapGet("/files", (string? prefix) => Blocking.Run(() => List(prefix ?? "")));
        group.MapGet("/sentences", (string input, string? at, int? width) =>
            Blocking.Run(() => CorpusPages.Read(files.Store, files.Expand(input), at, width)));
    }

    /// <summary>A folder that is mistyped, or a silo without an account, is no fault of the request.</summary>
    private FileListing List(string prefix)
    {
        try
        {
            FileEntry[] entries = [.. files.List(prefix).Take(MaxEntries + 1)];
            return new FileListing([.. entries.Take(MaxEntries)], entries.Length > MaxEntries);
        }
        catch (Exception error) when (error is EspalierException or IOException or UnauthorizedAccessException)
        {
            return new FileListing([], HasMore: false, Secrets.Redact(error.Message));
        }
    }
}
