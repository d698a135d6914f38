using Micropolar.Service.Store;
using Micropolar.Service.Work;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Micropolar.Service.Http;

/// <summary>The web page, health, metrics and the API's description.</summary>
internal sealed class StatusRoutes(JobStore store, Worker worker, Janitor janitor, DataFolder data, ServiceOptions options)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/", () => Resource("index.html", "text/html; charset=utf-8")).ExcludeFromDescription();
        routes.MapGet("/page.js", () => Resource("page.js", "text/javascript; charset=utf-8")).ExcludeFromDescription();
        routes.MapGet("/frame.html", Frame).ExcludeFromDescription();
        routes.MapGet("/healthz", Health).WithSummary("Answers 200, or 503 if the job database cannot be reached or the disk is full");
        routes.MapGet("/metrics", () => TypedResults.Text(Metrics(), "text/plain; version=0.0.4")).WithSummary("Prometheus metrics");
        routes.MapOpenApi();
    }

    private static FileStreamHttpResult Resource(string name, string type) =>
        TypedResults.Stream(typeof(StatusRoutes).Assembly.GetManifestResourceStream(name)!, type);

    private static FileStreamHttpResult Frame(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = $"{FileRoutes.ReportPolicy}; frame-ancestors 'self'";
        return Resource("frame.html", "text/html; charset=utf-8");
    }

    private static string Gauge(string name, string help, params IEnumerable<(string Labels, long Value)> samples) =>
        $"# HELP {name} {help}\n# TYPE {name} gauge\n" + string.Concat(samples.Select(sample => $"{name}{sample.Labels} {sample.Value}\n"));

    private string Health()
    {
        if (data.IsFull)
            throw new Refusal(503, $"{DataFolder.FullDisk}: {data.FreeBytes >> 20} MiB are free. No job starts until some are deleted");
        // It throws if the database cannot be reached.
        store.List(status: null, limit: 1, offset: 0);
        return "ok";
    }

    private string Metrics()
    {
        var counts = store.Counts();
        var byStatus = JobStatus.All.Select(status => ($"{{status=\"{status}\"}}", counts.GetValueOrDefault(status)));
        return Gauge("micropolar_jobs", "Jobs in the database, by status.", byStatus)
            + Gauge("micropolar_cores", "This worker's budget of cores.", ("", options.Cores))
            + Gauge("micropolar_busy_cores", "Cores that this worker's jobs use.", ("", worker.BusyCores))
            + Gauge("micropolar_disk_free_bytes", "Free on the disk of the data folder.", ("", data.FreeBytes))
            + Gauge("micropolar_disk_total_bytes", "The size of that disk.", ("", data.TotalBytes))
            + Gauge("micropolar_jobs_bytes", "The files of all jobs.", ("", janitor.Bytes))
            + Gauge("process_resident_memory_bytes", "Resident memory of the service itself.", ("", Environment.WorkingSet));
    }
}
