using System.Security.Cryptography;
using System.Text;
using Espalier.Silo.Security;
using Microsoft.AspNetCore.Http;

namespace Espalier.Silo.Http;

/// <summary>A browser cannot send a bearer header, so a form trades the token for a cookie that expires.</summary>
internal static class SignIn
{
    private const string Path = "/sign-in";
    private const int MaxFormBytes = 4096;

    // The page is whole in itself, because no other file is served without the token.
    private const string Style = ":root{color-scheme:light dark;font:16px/1.5 system-ui,sans-serif}"
        + "main{max-width:22rem;margin:15vh auto;padding:1rem}form{display:grid;gap:.5rem}"
        + "input,button{font:inherit;padding:.4rem}";

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private static readonly string Policy = "default-src 'none'; img-src data:; form-action 'self'; base-uri 'none'; "
        + "frame-ancestors 'none'; "
        + $"style-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Style)))}'";

    public static bool IsAttempt(HttpRequest request) =>
        HttpMethods.IsPost(request.Method) && (request.Path == Path || request.Path == "/");

    /// <summary><c>SameSite</c> does not tell one port from another, so the request's origin is checked too.</summary>
    public static bool HasPass(HttpRequest request, HttpToken token) => !request.IsFromAnotherSite()
        && request.Cookies[CookieOf(request)] is { } pass && token.Accepts(pass, DateTimeOffset.UtcNow);

    /// <summary>Answers 401: with the form if a browser wants a page, and otherwise with a line of text.</summary>
    public static Task Demand(HttpContext context, string notice = "This silo asks for its token.")
    {
        HttpResponse response = context.Response;
        response.Headers.WWWAuthenticate = "Bearer";
        if (!context.Request.Headers.Accept.ToString().Contains("text/html", StringComparison.Ordinal))
        {
            return HttpPipeline.Answer(
                context, StatusCodes.Status401Unauthorized, "send 'Authorization: Bearer TOKEN'");
        }

        (response.StatusCode, response.ContentType) = (StatusCodes.Status401Unauthorized, "text/html; charset=utf-8");
        (response.Headers.ContentSecurityPolicy, response.Headers.CacheControl) = (Policy, "no-store");

        // A form without an action posts to its own address, which keeps the part after # that names a shared page.
        string action = context.Request.Path == "/" ? "" : $" action=\"{Path}\"";
        return response.WriteAsync($"""
            <!doctype html>
            <html lang="en"><meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Sign in · Espalier</title><link rel="icon" href="data:,"><style>{Style}</style>
            <main><h1>Espalier</h1><p role="alert">{notice}</p>
            <form method="post"{action}><label for="token">Token</label>
            <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
            <button>Sign in</button></form></main></html>
            """);
    }

    public static async Task Attempt(HttpContext context, HttpToken token)
    {
        HttpRequest request = context.Request;
        if (request.IsFromAnotherSite() || !token.Matches(await Offered(request)))
        {
            await Demand(context, "That is not this silo's token.");
            return;
        }

        context.Response.Cookies.Append(
            CookieOf(request),
            token.Pass(DateTimeOffset.UtcNow + Lifetime),
            new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Strict, Secure = request.IsHttps });
        (context.Response.StatusCode, context.Response.Headers.Location) = (StatusCodes.Status303SeeOther, "/");
    }

    /// <summary>The ports of a host share their cookies, and may be silos with different tokens.</summary>
    private static string CookieOf(HttpRequest request) => FormattableString.Invariant($"espalier{request.Host.Port}");

    private static async Task<string> Offered(HttpRequest request)
    {
        try
        {
            return request is { HasFormContentType: true, ContentLength: <= MaxFormBytes }
                ? (await request.ReadFormAsync(request.HttpContext.RequestAborted))["token"].ToString().Trim()
                : "";
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            return "";
        }
    }
}
