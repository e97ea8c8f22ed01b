using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using static System.FormattableString;

namespace Espalier.Silo.Http;

/// <summary>The routes that share this policy serve so many requests at once. Others are refused, not queued.</summary>
internal sealed class ConcurrencyLimit(int limit, string things) : IRateLimiterPolicy<string>
{
    public Func<OnRejectedContext, CancellationToken, ValueTask> OnRejected => (_, _) => throw new Refusal(
        StatusCodes.Status429TooManyRequests, Invariant($"Too many {things} at once. The limit is {limit}."));

    public RateLimitPartition<string> GetPartition(HttpContext httpContext) =>
        RateLimitPartition.GetConcurrencyLimiter(things, _ => new() { PermitLimit = limit });
}
