using Azure;
using Azure.Identity;

namespace Espalier.Grains.Storage;

/// <summary>From the client library's exceptions to one line that names the location and holds no secret.</summary>
internal static class BlobFailures
{
    public static bool IsFailure(Exception error) => error
        is RequestFailedException or AggregateException or AuthenticationFailedException or HttpRequestException
        or OperationCanceledException or (IOException and not (StoreUnavailableException or StoreRefusedException));

    /// <summary>The result has no inner exception, as that could carry a signed URL into a log.</summary>
    public static Exception Explain(this StorageAccount account, string location, Exception error) => error switch
    {
        // The library gathers the failures of all its attempts.
        AggregateException { InnerExceptions: [.., var last] } => account.Explain(location, last),
        AuthenticationFailedException =>
            new StoreRefusedException($"{location}: cannot sign in to {account}: {FirstLine(account, error)}"),
        RequestFailedException { Status: 408 or 429 or >= 500 } busy => new StoreUnavailableException(
            $"{location}: the storage at {account} is busy or failing ({Code(busy)}); try again later"),
        RequestFailedException { Status: 401 or 403 } denial => new StoreRefusedException(
            $"{location}: access to {account} was denied ({Code(denial)}); "
            + "check the key, the SAS's rights and dates, or the role"),
        RequestFailedException { Status: > 0 } refusal =>
            new EspalierException($"{location}: {Cause(account, location, refusal)}"),
        _ => new StoreUnavailableException(
            $"{location}: the storage at {account} cannot be reached ({FirstLine(account, error)}); try again later"),
    };

    private static string Cause(StorageAccount account, string location, RequestFailedException error) => error switch
    {
        { ErrorCode: "ContainerNotFound" } =>
            $"there is no container '{BlobLocation.Parse(location).Container}' at {account}",
        { ErrorCode: "BlobNotFound" } => "no such file",
        { ErrorCode: "InvalidBlockList" } => "the blocks of this output are gone: another writer replaced the blob "
            + "meanwhile, or they expired after a week; run the job afresh",
        { ErrorCode: "BlockCountExceedsLimit" or "RequestEntityTooLargeBlockCountExceedsLimit" } =>
            "unfinished jobs have left too many blocks on this blob; write any small file to it, or name another",
        _ => $"the storage refused the request ({Code(error)}): {FirstLine(account, error)}",
    };

    private static string Code(RequestFailedException error) => $"{error.Status} {error.ErrorCode}".TrimEnd();

    private static string FirstLine(StorageAccount account, Exception error) =>
        account.Redact(error.Message).Split('\r', '\n')[0].TrimEnd('.');
}
