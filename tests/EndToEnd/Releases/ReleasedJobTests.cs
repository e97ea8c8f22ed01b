using System.Text.Json.Nodes;
using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Specialized;

namespace Espalier.Tests;

/// <summary>
/// A cluster is upgraded: its storage account is as a release left it, and a silo of this build starts on it. Only
/// the command line and the storage service are used, so these tests need no change when the code does.
/// </summary>
public sealed class ReleasedJobTests
{
    private const string Cluster = "release";

    public static TheoryData<string> Versions => [.. Release.Versions];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task FinishedJobsAreShownAndUnfinishedOnesEndWithTheSameBytes(string version)
    {
        var release = new Release(version);
        using var folder = new TemporaryFolder();
        await using Azurite azurite = await Azurite.Create();
        var blobs = new BlobServiceClient(azurite.ConnectionString);
        JsonNode account = release.Json("cluster/account.json");
        await RestoreBlobs(release, account, blobs);
        await RestoreTables(account, new TableServiceClient(azurite.ConnectionString));
        (string, string) storage = ("AZURE_STORAGE_CONNECTION_STRING", azurite.ConnectionString);

        using SiloProcess silo = await SiloProcess.Start(["--cluster", Cluster, .. SiloProcess.AnyPorts], storage);

        foreach ((string name, JsonNode? job) in release.Json("cluster/jobs.json").AsObject())
        {
            string expected = $"cluster/expected/{name}";
            string? blob = (string?)job!["blob"];
            string verb = name.StartsWith("cancelled", StringComparison.Ordinal) ? "resume" : "show";
            string[] fetch = blob is null && File.Exists(release[expected]) ? ["--output", folder[name]] : [];
            using var client =
                new Cli(["jobs", verb, $"{job["id"]}", "--cluster", Cluster, "--wait", "--json", .. fetch], storage);
            JsonNode shown = JsonNode.Parse((await client.Finish()).Success())!;

            if (blob is not null)
            {
                await BlobAt(blobs, blob["az://".Length..]).DownloadToAsync(folder[name], Cancellation);
            }

            if (File.Exists(release[expected]))
            {
                release.AssertSameBytes(expected, folder[name]);
            }

            if (File.Exists(release[expected + ".json"]))
            {
                JsonObject recorded = release.Json(expected + ".json").AsObject();
                recorded["output-waits"] = false;
                Release.AssertKeeps(recorded, shown);
            }
        }
    }

    private static BlockBlobClient BlobAt(BlobServiceClient blobs, string path) =>
        blobs.GetBlobContainerClient(path.Split('/')[0]).GetBlockBlobClient(path.Split('/', 2)[1]);

    /// <summary>
    /// A job pins its inputs by their ETags, which the service chooses. The jobs' descriptions are therefore written
    /// last, with the new ETags in place of the recorded ones.
    /// </summary>
    private static async Task RestoreBlobs(Release release, JsonNode account, BlobServiceClient blobs)
    {
        static bool IsDescription(string path) => path.EndsWith("/job.json", StringComparison.Ordinal);

        foreach (JsonNode? container in account["containers"]!.AsArray())
        {
            await blobs.CreateBlobContainerAsync($"{container}", cancellationToken: Cancellation);
        }

        var etags = new Dictionary<string, string>();
        foreach ((string path, JsonNode? etag) in account["etags"]!.AsObject().OrderBy(blob => IsDescription(blob.Key)))
        {
            string file = release[$"cluster/blobs/{path}"];
            BinaryData content = IsDescription(path)
                ? new(etags.Aggregate(File.ReadAllText(file), (text, pair) => text.Replace(pair.Key, pair.Value)))
                : new(File.ReadAllBytes(file));
            var written = await BlobAt(blobs, path).UploadAsync(content.ToStream(), cancellationToken: Cancellation);
            etags[$"{etag}"] = written.Value.ETag.ToString().Trim('"');
        }

        foreach (JsonNode? block in account["blocks"]!.AsArray())
        {
            using FileStream content = File.OpenRead(release[$"cluster/blocks/{block!["file"]}"]);
            await BlobAt(blobs, $"{block["blob"]}")
                .StageBlockAsync($"{block["id"]}", content, cancellationToken: Cancellation);
        }
    }

    private static async Task RestoreTables(JsonNode account, TableServiceClient tables)
    {
        foreach (JsonNode? row in account["rows"]!.AsArray())
        {
            JsonObject fields = row!["entity"]!.AsObject();
            var entity = new TableEntity();
            foreach ((string name, JsonNode? value) in fields.Where(field => !field.Key.Contains('@')))
            {
                bool isBinary = (string?)fields[$"{name}@odata.type"] == "Edm.Binary";
                entity[name] = isBinary ? Convert.FromBase64String($"{value}") : $"{value}";
            }

            TableClient table = tables.GetTableClient($"{row["table"]}");
            await table.CreateIfNotExistsAsync(Cancellation);
            await table.AddEntityAsync(entity, Cancellation);
        }
    }
}
