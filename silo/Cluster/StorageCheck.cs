using Azure;
using Azure.Data.Tables;
using Espalier.Grains.Storage;

namespace Espalier.Silo.Cluster;

/// <summary>Finds out whether a cluster's storage account answers, and accepts this process's credentials.</summary>
internal static class StorageCheck
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>Asks for a blob and a table row that do not exist, which are the cheapest requests there are.</summary>
    /// <exception cref="StoreRefusedException">Either service refuses the credentials.</exception>
    public static async Task Probe(ClusterAddress cluster, CancellationToken cancellation)
    {
        // A name of its own keeps each probe off the partitions that the cluster needs.
        string name = $"probe-{Guid.NewGuid():N}";
        try
        {
            await cluster.Account.Blobs.GetBlobContainerClient(ClusterAddress.Container)
                .GetBlobClient($"{cluster.Name}/{name}").ExistsAsync(cancellation);
            await cluster.Account.Tables.GetTableClient(ClusterAddress.JobTable)
                .GetEntityIfExistsAsync<TableEntity>(name, name, cancellationToken: cancellation);
        }
        catch (Exception error) when (BlobFailures.IsFailure(error))
        {
            throw cluster.Account.Explain(cluster.Root, error);
        }
    }

    /// <summary>Tries the table service before Orleans does, which would retry for minutes and say nothing.</summary>
    /// <exception cref="EspalierException">The service is away, or refuses the credentials.</exception>
    public static async Task Run(ClusterAddress cluster, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        string cause = "no answer";
        while (!deadline.IsCancellationRequested)
        {
            try
            {
                await cluster.Account.Tables.CreateTableIfNotExistsAsync(ClusterAddress.SiloTable, deadline.Token);
                return;
            }
            catch (Exception error) when (error is not EspalierException)
            {
                cause = error is OperationCanceledException ? cause : error.GetBaseException().Message.Split('\n')[0];
                if (error is not (AggregateException or RequestFailedException { Status: 0 or >= 500 }))
                {
                    break;
                }
            }

            await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
        }

        cancellation.ThrowIfCancellationRequested();
        throw new EspalierException(cluster.Account.Redact(
            $"cannot use the storage account's tables at {cluster.Account.Tables.Uri.Authority}: {cause}"));
    }
}
