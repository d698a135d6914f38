using System.Data.Common;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Micropolar.Service.Http;
using Micropolar.Service.Store;
using Micropolar.Service.Work;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service;

/// <summary>The worker and its HTTP interface in one host. It reads no configuration but its options.</summary>
internal static class ServiceHost
{
    /// <summary>Until SIGHUP, SIGINT or SIGTERM.</summary>
    public static void Run(ServiceOptions options)
    {
        Array.ForEach(options.Urls, url => CheckAddress(url, options.Token is not null));
        var database = OpenDatabase(options, out var room);
        using var kept = room;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(options.Urls).ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = options.MostUploadBytes;
            kestrel.AddServerHeader = false;
        });
        builder.Logging
            .AddJsonConsole(format => (format.TimestampFormat, format.UseUtcTimestamp) = ("O", true))
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .AddFilter("Microsoft.AspNetCore", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting.Internal", LogLevel.Critical);
        builder.Services
            .AddRouting().AddOpenApi(api => api.AddDocumentTransformer((document, _, _) => ApiDescription.Complete(document)))
            .AddEndpointsApiExplorer()
            .Configure<HostOptions>(host => host.ShutdownTimeout = Attempt.GraceToSave + options.Lease)
            .Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true)
            .AddSingleton(options).AddSingleton(new JobStore(database, options.Lease)).AddSingleton<DataFolder>()
            .AddSingleton<Guard>()
            .AddSingleton<Admission>()
            .AddSingleton<JobRoutes>()
            .AddSingleton<FileRoutes>()
            .AddSingleton<StatusRoutes>()
            .AddSingleton<Worker>().AddHostedService(services => services.GetRequiredService<Worker>())
            .AddSingleton<Janitor>().AddHostedService(services => services.GetRequiredService<Janitor>());

        using var app = builder.Build();
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            app.Lifetime.StopApplication();
        });
        app.Use(app.Services.GetRequiredService<Guard>().Handle);
        app.Services.GetRequiredService<FileRoutes>().Map(app);
        app.Services.GetRequiredService<JobRoutes>().Map(app);
        app.Services.GetRequiredService<StatusRoutes>().Map(app);
        try
        {
            app.Start();
        }
        catch (Exception error) when (error is IOException or InvalidOperationException or System.Net.Sockets.SocketException)
        {
            throw new CaseException($"--urls: {error.Message} Choose another address or port");
        }

        app.WaitForShutdown();
    }

    private static void CheckAddress(string url, bool hasToken)
    {
        // Kestrel's words for every address are no hosts to Uri.
        string plain = url
            .Replace("//*", "//0.0.0.0", StringComparison.Ordinal)
            .Replace("//+", "//0.0.0.0", StringComparison.Ordinal);
        if (!Uri.TryCreate(plain, UriKind.Absolute, out var address) || address.Scheme != "http")
            throw new CaseException($"--urls {url}: write an address such as http://127.0.0.1:8080. For HTTPS, put a proxy in front");
        if (!hasToken && !Guard.IsLoopback(BindingAddress.Parse(url).Host))
        {
            throw new CaseException($"--urls {url}: other machines can reach this address, so it needs a token. "
                + "Set MICROPOLAR_TOKEN to a long secret, or listen on 127.0.0.1");
        }
    }

    private static Database OpenDatabase(ServiceOptions options, out SqliteRoom? room)
    {
        try
        {
            Results.Disk.CreateFolder(options.Data);
            var database = new Database(options.Database, options.Data);
            Schema.Migrate(database);
            room = database.IsPostgres ? null : new(database);
            room?.Make();
            return database;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or DbException
            or CryptographicException or System.Net.Sockets.SocketException)
        {
            string option = options.Database is null || error is IOException ? "--data" : "--database";
            throw new CaseException($"the job database cannot be opened: {error.Message.TrimEnd('.')}. Check {option}");
        }
    }
}
