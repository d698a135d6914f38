using Micropolar.Service.Store;
using Micropolar.Service.Work;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Micropolar.Service.Http;

/// <summary>The web page, health, metrics and the API's description.</summary>
internal sealed class StatusRoutes(JobStore store, Worker worker, ServiceOptions options)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/", () => Resource("index.html", "text/html; charset=utf-8")).ExcludeFromDescription();
        routes.MapGet("/page.js", () => Resource("page.js", "text/javascript; charset=utf-8")).ExcludeFromDescription();
        routes.MapGet("/healthz", Health).WithSummary("Answers 200 while the job database can be reached, and 503 otherwise");
        routes.MapGet("/metrics", () => TypedResults.Text(Metrics(), "text/plain; version=0.0.4")).WithSummary("Prometheus metrics");
        routes.MapOpenApi();
    }

    private static FileStreamHttpResult Resource(string name, string type) => TypedResults.Stream(typeof(StatusRoutes).Assembly.GetManifestResourceStream(name)!, type);

    private static string Gauge(string name, string help, params IEnumerable<(string Labels, long Value)> samples) =>
        $"# HELP {name} {help}\n# TYPE {name} gauge\n" + string.Concat(samples.Select(sample => $"{name}{sample.Labels} {sample.Value}\n"));

    private string Health()
    {
        store.List(null, 1, 0);
        return "ok";
    }

    private string Metrics()
    {
        var counts = store.Counts();
        return Gauge("micropolar_jobs", "Jobs in the database, by status.", JobStatus.All.Select(status => ($"{{status=\"{status}\"}}", counts.GetValueOrDefault(status))))
            + Gauge("micropolar_cores", "This worker's budget of cores.", ("", options.Cores))
            + Gauge("micropolar_busy_cores", "Cores that this worker's jobs use.", ("", worker.BusyCores))
            + Gauge("process_resident_memory_bytes", "Resident memory of the service itself.", ("", Environment.WorkingSet));
    }
}
