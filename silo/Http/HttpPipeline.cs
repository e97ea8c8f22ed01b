using System.Net;
using System.Net.Http.Headers;
using Espalier.Silo.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Espalier.Silo.Http;

/// <summary>A silo's HTTP port. All that is mapped after <see cref="UseGuard"/> is behind the token.</summary>
internal static class HttpPipeline
{
    /// <summary>A client slower than this is cut off, so that it does not keep its place for ever.</summary>
    private static readonly MinDataRate Slowest = new(bytesPerSecond: 4096, gracePeriod: TimeSpan.FromSeconds(20));

    /// <summary>Serves HTTPS where there is a certificate, so that the token is not sent in the clear.</summary>
    public static void ListenOn(this WebApplicationBuilder builder, IPEndPoint endpoint, SecurityOptions security) =>
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MinRequestBodyDataRate = kestrel.Limits.MinResponseDataRate = Slowest;
            kestrel.Limits.MaxRequestLineSize = 64 << 10;
            kestrel.Listen(endpoint, listener =>
            {
                if (security.Tls is { } identity)
                {
                    listener.UseHttps(identity.Certificate);
                }
            });
        }).UseKestrelHttpsConfiguration();

    /// <summary>
    /// Answers the probes for anyone, and passes on only the other requests that are allowed. Liveness depends on
    /// nothing outside the process: restarting a silo does not bring its storage back.
    /// </summary>
    public static void UseGuard(this IApplicationBuilder app, SecurityOptions security, Func<bool> canTakeWork) =>
        app.Use((context, next) =>
        {
            PathString path = context.Request.Path;
            if (path == "/livez" || path == "/readyz" || path == "/healthz")
            {
                return path == "/livez" || canTakeWork()
                    ? Answer(context, StatusCodes.Status200OK, "ok")
                    : Answer(context, StatusCodes.Status503ServiceUnavailable, "not taking work");
            }

            if (security.Token is { } token && SignIn.IsAttempt(context.Request))
            {
                return SignIn.Attempt(context, token);
            }

            if (security.Token is { } required
                && !Carries(context.Request, required) && !SignIn.HasPass(context.Request, required))
            {
                return SignIn.Demand(context);
            }

            // A web page can point a name of its own at loopback, and so reach a silo that has no token.
            return security is { Token: null, Insecure: false } && !IsLoopback(context.Request.Host.Host)
                ? Answer(context, StatusCodes.Status403Forbidden, "without a token, only localhost is served")
                : next(context);
        });

    /// <summary>A browser says whose page sent a request, and no page can forge that. Others say nothing.</summary>
    public static bool IsFromAnotherSite(this HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"] is [var site, ..]
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin is [var origin, ..]
                && !$"{request.Scheme}://{request.Host}".Equals(origin, StringComparison.OrdinalIgnoreCase);

    public static Task Answer(HttpContext context, int status, string text)
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status, "text/plain; charset=utf-8");
        return context.Response.WriteAsync(text + "\n");
    }

    private static bool Carries(HttpRequest request, HttpToken token) =>
        AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out AuthenticationHeaderValue? header)
        && header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && token.Matches(header.Parameter ?? "");

    private static bool IsLoopback(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
}
