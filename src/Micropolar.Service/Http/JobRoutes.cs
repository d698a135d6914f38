using System.Runtime.CompilerServices;
using Micropolar.Service.Store;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Micropolar.Service.Http;

internal sealed class JobRoutes(
    JobStore store, Admission admission, DataFolder data, ServiceOptions options, IHostApplicationLifetime lifetime)
{
    private const int DefaultPage = 100, LargestPage = 1000;
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250), WaitToRemove = TimeSpan.FromSeconds(30);

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/jobs", async (HttpRequest request) => Accepted(await admission.Submit(request)))
            .WithSummary("Queues a run, a sweep or a convergence study of a case");
        routes.MapGet("/jobs", List).WithSummary("Lists jobs, the newest first; the Link header names the next page");
        routes.MapGet("/jobs/{id}", Find).WithSummary("Describes a job");
        routes.MapGet(
            "/jobs/{id}/events", (string id, CancellationToken aborted) => TypedResults.ServerSentEvents(Changes(Find(id), aborted)))
            .WithSummary("Sends the job whenever it changes, until it is over");
        routes.MapPost("/jobs/{id}/cancel", (string id) => store.Cancel(Find(id).Id, Wish.SaveAndStop))
            .WithSummary("Stops a job and keeps its results");
        routes.MapPost(
            "/jobs/{id}/continue", async (string id, HttpRequest request) => Accepted(await admission.Continue(Find(id), request)))
            .WithSummary("Queues a job that is over again, to go on from its checkpoint");
        routes.MapDelete("/jobs/{id}", Remove).Produces(204).WithSummary("Stops a job and removes it with its files");
    }

    public Job Find(string id) =>
        Explained((id.All(char.IsAsciiHexDigit) ? store.Find(id) : null) ?? throw new Refusal(404, "there is no such job"));

    private Accepted<Job> Accepted(Job job) => TypedResults.Accepted($"/jobs/{job.Id}", Explained(job));

    /// <summary>Why a job waits. That is not stored, since another worker may be large enough for it.</summary>
    private Job Explained(Job job) => job.Status != JobStatus.Queued ? job : job with { Message = Obstacle(job) ?? job.Message };

    private string? Obstacle(Job job)
    {
        if (job.Ranks > options.Cores)
        {
            return $"it needs {job.Ranks} ranks and this worker has --cores {options.Cores}, so it waits for a larger one. "
                + $"Raise --cores, or cancel it and continue it with ranks={options.Cores}";
        }

        if (job.Bytes > options.MemoryBytes)
        {
            return $"it needs about {job.Bytes >> 20} MiB and this worker has --memory {options.MemoryBytes >> 20}, "
                + "so it waits for a larger one. Raise --memory, or cancel it";
        }

        return data.IsFull ? $"it waits since {DataFolder.FullDisk}. Delete some jobs or free space" : null;
    }

    private List<Job> List(HttpResponse response, string? status, int limit = DefaultPage, long offset = 0)
    {
        if (limit is < 1 or > LargestPage || offset < 0 || (status is not null && !JobStatus.All.Contains(status)))
        {
            string statuses = string.Join(", ", JobStatus.All);
            throw new Refusal(400, $"limit runs from 1 to {LargestPage}, offset from 0, and status is one of {statuses}");
        }

        var jobs = store.List(status, limit + 1, offset);
        string filter = status is null ? "" : $"&status={status}";
        if (jobs.Count > limit)
            response.Headers.Link = $"</jobs?limit={limit}&offset={offset + limit}{filter}>; rel=\"next\"";
        return [.. jobs.Take(limit).Select(Explained)];
    }

    private async IAsyncEnumerable<Job> Changes(Job first, [EnumeratorCancellation] CancellationToken aborted)
    {
        yield return first;
        for (var sent = first; !sent.IsOver && !lifetime.ApplicationStopping.IsCancellationRequested;)
        {
            var moved = store.NextMove;
            if (store.Find(first.Id) is not { } job)
                yield break;
            if ((job.Status, job.Step, job.Attempts) != (sent.Status, sent.Step, sent.Attempts))
                yield return sent = Explained(job);
            if (!sent.IsOver)
                await await Task.WhenAny(Task.Delay(Poll, aborted), moved);
        }
    }

    private async Task<IResult> Remove(string id, CancellationToken aborted)
    {
        var job = Find(id);
        // The database may need the space to forget the job.
        if (job.IsOver && data.IsFull)
            data.Remove(id);
        store.Cancel(id, Wish.Discard);
        for (var waited = TimeSpan.Zero; !store.Remove(id, data.Remove) && store.Find(id) is not null; waited += Poll)
        {
            if (waited > WaitToRemove)
                throw new Refusal(409, "the job is still stopping; try again");
            await Task.Delay(Poll, aborted);
        }

        return TypedResults.NoContent();
    }
}
