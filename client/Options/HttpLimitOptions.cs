using System.CommandLine;
using Espalier.Silo.Http;
using static System.FormattableString;

namespace Espalier.Client.Options;

/// <summary>The options that set a silo's <see cref="HttpLimits"/>.</summary>
internal sealed class HttpLimitOptions
{
    private static readonly HttpLimits Defaults = new();

    private readonly Option<int?> _requestSize =
        Limit("--max-request-kb", "The largest request to /process, in KiB.", Defaults.RequestKilobytes, 16 << 10);

    private readonly Option<int?> _requests =
        Limit("--max-requests", "Requests to /process at once.", Defaults.Requests);

    private readonly Option<int?> _uploadSize =
        Limit("--max-upload-mb", "The largest submission of a job, in MiB.", Defaults.UploadMegabytes);

    private readonly Option<int?> _transfers =
        Limit("--max-transfers", "Submissions and downloads at once.", Defaults.Transfers);

    private readonly Option<int?> _jobs =
        Limit("--max-jobs", "Start no job over HTTP while this many are running.", Defaults.Jobs);

    public void AddTo(Command command) =>
        Array.ForEach([_requestSize, _requests, _uploadSize, _transfers, _jobs], command.Add);

    public HttpLimits Read(ParseResult line) => new()
    {
        RequestKilobytes = line.GetValue(_requestSize) ?? Defaults.RequestKilobytes,
        Requests = line.GetValue(_requests) ?? Defaults.Requests,
        UploadMegabytes = line.GetValue(_uploadSize) ?? Defaults.UploadMegabytes,
        Transfers = line.GetValue(_transfers) ?? Defaults.Transfers,
        Jobs = line.GetValue(_jobs) ?? Defaults.Jobs,
    };

    private static Option<int?> Limit(string name, string description, int usual, int most = 1 << 20) =>
        CommonOptions.Count(name, Invariant($"{description} [default: {usual}]"), 1, most);
}
