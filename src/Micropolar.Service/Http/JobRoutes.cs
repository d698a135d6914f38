using System.Runtime.CompilerServices;
using Micropolar.Service.Store;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Micropolar.Service.Http;

internal sealed class JobRoutes(JobStore store, Admission admission, ServiceOptions options, IHostApplicationLifetime lifetime)
{
    private const int DefaultPage = 100, LargestPage = 1000;
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250), WaitToRemove = TimeSpan.FromSeconds(30);

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/jobs", Submit).Produces<Job>(202).WithSummary("Queues a case: the body itself, or a multipart form with the part 'case' and its meshes");
        routes.MapGet("/jobs", List).WithSummary("Lists jobs, the newest first; the Link header names the next page");
        routes.MapGet("/jobs/{id}", Find).WithSummary("Describes a job");
        routes.MapGet("/jobs/{id}/events", (string id, CancellationToken aborted) => TypedResults.ServerSentEvents(Changes(Find(id), aborted))).WithSummary("Sends the job whenever it changes, until it is over");
        routes.MapGet("/jobs/{id}/files", Files).WithSummary("Lists the paths of a job's results");
        routes.MapGet("/jobs/{id}/files/{**path}", Download).WithSummary("Gives one result file");
        routes.MapPost("/jobs/{id}/cancel", (string id) => store.Cancel(Find(id).Id)).WithSummary("Stops a job and keeps its results");
        routes.MapDelete("/jobs/{id}", Remove).Produces(204).WithSummary("Stops a job and removes it with its files");
    }

    private async Task<IResult> Submit(HttpRequest request, int ranks = 1)
    {
        var job = await admission.Submit(request, ranks);
        return TypedResults.Accepted($"/jobs/{job.Id}", job);
    }

    private List<Job> List(HttpResponse response, string? status, int limit = DefaultPage, long offset = 0)
    {
        if (limit is < 1 or > LargestPage || offset < 0 || (status is not null && !JobStatus.All.Contains(status)))
            throw new Refusal(400, $"limit runs from 1 to {LargestPage}, offset from 0, and status is one of {string.Join(", ", JobStatus.All)}");
        var jobs = store.List(status, limit + 1, offset);
        if (jobs.Count > limit)
            response.Headers.Link = $"</jobs?limit={limit}&offset={offset + limit}{(status is null ? "" : "&status=" + status)}>; rel=\"next\"";
        return [.. jobs.Take(limit)];
    }

    private Job Find(string id) => (id.All(char.IsAsciiHexDigit) ? store.Find(id) : null) ?? throw new Refusal(404, "there is no such job");

    private async IAsyncEnumerable<Job> Changes(Job first, [EnumeratorCancellation] CancellationToken aborted)
    {
        yield return first;
        for (var sent = first; !sent.IsOver && !lifetime.ApplicationStopping.IsCancellationRequested;)
        {
            await Task.Delay(Poll, aborted);
            if (store.Find(first.Id) is not { } job)
                yield break;
            if ((job.Status, job.Step, job.Attempts) != (sent.Status, sent.Step, sent.Attempts))
                yield return sent = job;
        }
    }

    private List<string> Files(string id) => options.ResultsOf(Find(id).Id) is var folder && Directory.Exists(folder)
        ? [.. Directory.EnumerateFiles(folder, "*", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint })
            .Select(path => Path.GetRelativePath(folder, path)).Where(path => !path.EndsWith(".partial", StringComparison.Ordinal)).Order()]
        : [];

    /// <summary>Only a path that the listing has is ever opened.</summary>
    private PhysicalFileHttpResult Download(HttpResponse response, string id, string path)
    {
        if (!Files(id).Contains(path))
            throw new Refusal(404, $"the job has no such file; /jobs/{id}/files lists those it has");
        response.Headers.ContentSecurityPolicy =
            "sandbox allow-scripts allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
        string type = Path.GetExtension(path) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".json" => "application/json",
            ".csv" => "text/csv; charset=utf-8",
            ".png" => "image/png",
            ".svg" => "image/svg+xml",
            ".toml" or ".txt" => "text/plain; charset=utf-8",
            _ => "application/octet-stream",
        };
        return TypedResults.PhysicalFile(Path.Combine(options.ResultsOf(id), path), type, enableRangeProcessing: true);
    }

    private async Task<IResult> Remove(string id, CancellationToken aborted)
    {
        store.Cancel(Find(id).Id);
        for (var waited = TimeSpan.Zero; store.Remove(id) is null && store.Find(id) is not null; waited += Poll)
        {
            if (waited > WaitToRemove)
                throw new Refusal(409, "the job is still stopping; try again");
            await Task.Delay(Poll, aborted);
        }

        Results.Storage.Remove(options.FolderOf(id));
        return TypedResults.NoContent();
    }
}
