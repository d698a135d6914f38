using System.Data.Common;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Micropolar.Service.Store;
using Microsoft.AspNetCore.Http;

namespace Micropolar.Service.Http;

/// <summary>A request that is answered with this status and { "error": message }.</summary>
internal sealed class Refusal(int status, string message) : Exception(message)
{
    public int Status => status;
}

/// <summary>Stands before every route: it decides who may ask, and turns failures into answers.</summary>
internal sealed class Guard(ServiceOptions options, DataFolder data)
{
    private const string SecondsToRetry = "5";

    public static bool IsLoopback(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Whether a route needs no token.</summary>
    public static bool IsOpen(string? path) => path is "/" or "/page.js" or "/frame.html" or "/healthz" or "/openapi/v1.json";

    public async Task Handle(HttpContext context, RequestDelegate next)
    {
        var response = context.Response;
        var headers = response.Headers;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";
        try
        {
            Admit(context.Request);
            await next(context);
        }
        catch (Exception error) when (!response.HasStarted && Explain(error) is { } refusal)
        {
            response.StatusCode = refusal.Status;
            if (refusal.Status == StatusCodes.Status401Unauthorized)
                headers.WWWAuthenticate = "Bearer";
            if (refusal.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
                headers.RetryAfter = SecondsToRetry;
            await response.WriteAsJsonAsync(new { error = refusal.Message });
        }
    }

    private Refusal? Explain(Exception error) => error switch
    {
        Refusal refusal => refusal,
        CaseException => new(400, error.Message),
        BadHttpRequestException { StatusCode: 413 } =>
            new(413, $"an upload may have at most {options.MostUploadBytes >> 20} MiB; send a coarser mesh and use mesh.refine"),
        BadHttpRequestException bad => new(bad.StatusCode, bad.Message),
        DbException when data.IsFull => new(507, $"{DataFolder.FullDisk}; delete some jobs that are over"),
        DbException => new(503, "the job database cannot be reached; try again"),
        IOException or UnauthorizedAccessException =>
            new(507, "the service cannot use its data folder; ask its operator to check the free space and the permissions"),
        _ => null,
    };

    private void Admit(HttpRequest request)
    {
        // Without a token, a foreign name that resolves to this machine would pass for our own origin.
        if (options.Token is null && !IsLoopback(request.Host.Host))
            throw new Refusal(403, "without a token the service answers only to localhost and 127.0.0.1");
        if (IsFromAnotherSite(request) && !HttpMethods.IsGet(request.Method))
            throw new Refusal(403, "pages of other sites may not use this service");

        if (options.Token is { } token && !IsOpen(request.Path.Value) && !Bears(request, token))
            throw new Refusal(401, "this needs the service's token: send the header Authorization: Bearer TOKEN");
    }

    private static bool IsFromAnotherSite(HttpRequest request) => request.Headers.Origin is [{ } origin]
        ? origin.Split("://")[^1] != request.Host.Value
        : request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"];

    private static bool Bears(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var given]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(token));
}
