using System.Diagnostics;
using System.Text.Json.Nodes;
using Micropolar.Service.Store;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Http;

/// <summary>Takes in a job. Its files are on the disk before its row exists, so an accepted job is never lost.</summary>
internal sealed class Admission(JobStore store, DataFolder data, ServiceOptions options, ILogger<Admission> log) : IDisposable
{
    private const int MostWaiting = 64, ChecksAtOnce = 2, MostTitleLength = 200;
    private static readonly TimeSpan CheckLimit = TimeSpan.FromMinutes(5);

    private readonly SemaphoreSlim checks = new(ChecksAtOnce);
    private int waiting;

    private Refusal QueueFull => new(429, $"the queue is full ({options.MostQueued} jobs); try again later");

    public Task<Job> Submit(HttpRequest request) => InTurn(async () =>
    {
        string id = Guid.CreateVersion7().ToString("N");
        try
        {
            using var admitting = data.BeginAdmission(id);
            string input = Results.Disk.CreateFolder(options.InputOf(id));
            var parameters = new Parameters(request.Query);
            await Upload.Receive(request, input, parameters);
            Results.Disk.SyncFolder(input);

            int ranks = parameters.TakeRanks(options.Cores) ?? 1;
            var order = parameters.TakeOrder();
            var unusedFiles = CasePolicy.Enforce(input, order);
            var size = await Check(id, order, request.HttpContext.RequestAborted);
            var job = store.Add(id, order, ranks, size, options.MostQueued) ?? throw QueueFull;
            log.Accepted(id);
            return job with { Ignored = [.. parameters.Ignored, .. unusedFiles] };
        }
        catch (Exception error) when (error is not System.Data.Common.DbException)
        {
            // After an error from the database the row may exist all the same, so then the janitor decides.
            data.Remove(id);
            throw;
        }
    });

    public Task<Job> Continue(Job job, HttpRequest request) => InTurn(async () =>
    {
        var parameters = new Parameters(request.Query);
        await ParameterBody.Read(request, parameters);
        int ranks = parameters.TakeRanks(options.Cores) ?? job.Ranks;
        string[] changes = parameters.TakeAll(Parameters.Set);
        if (!job.IsOver)
            throw new Refusal(409, $"the job is {job.Status}; only one that is over can be continued");
        if (job.Wish == Wish.Vanish)
            throw new Refusal(409, "the job is being removed; submit a new job");
        if (job.Order.IsStudy && changes.Length > 0)
            throw new Refusal(400, "a study goes on only as it was; submit another one to change its case");
        // A completed job has a message only if it lacks its report.
        if (job is { Status: JobStatus.Completed, Message: null } && changes.Length == 0)
            throw new Refusal(409, "the job is completed; to take a run further, add set=time.end=TIME");

        var order = job.Order with { Set = [.. job.Order.Set, .. changes] };
        CasePolicy.Enforce(options.InputOf(job.Id), order);
        var size = await Check(job.Id, order, request.HttpContext.RequestAborted);
        var queued = store.Continue(job.Id, order, ranks, size, options.MostQueued) ?? throw WhyNotQueued(job.Id);
        log.Accepted(job.Id);
        return queued with { Ignored = [.. parameters.Ignored] };
    });

    public void Dispose() => checks.Dispose();

    private Refusal WhyNotQueued(string id) => store.Find(id) is { IsOver: true, Wish: not Wish.Vanish }
        ? QueueFull
        : new(409, "another request has continued or removed the job");

    private async Task<Job> InTurn(Func<Task<Job>> admit)
    {
        if (data.IsFull)
            throw new Refusal(507, $"{DataFolder.FullDisk}; delete some jobs, or ask the operator for more space");
        if (store.Counts().GetValueOrDefault(JobStatus.Queued) >= options.MostQueued)
            throw QueueFull;
        try
        {
            return Interlocked.Increment(ref waiting) <= MostWaiting
                ? await admit()
                : throw new Refusal(429, "too many submissions are being checked; try again later");
        }
        finally
        {
            Interlocked.Decrement(ref waiting);
        }
    }

    /// <summary>In a child process, where a huge or crashing case costs the service nothing.</summary>
    private async Task<JobSize> Check(string id, Order order, CancellationToken aborted)
    {
        string[] command = order.IsStudy
            ? [order.Command, ServiceOptions.CasePath, "--check"]
            : ["check", ServiceOptions.CasePath, "--json", "--resumes", ServiceOptions.Results];
        await checks.WaitAsync(aborted);
        try
        {
            var start = options.SolverIn(options.FolderOf(id), [.. command, .. order.Options()]);
            var facts = await Task.Factory.StartNew(() => RunCheck(start), aborted, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            string title = string.Concat(((string)facts["title"]!).EnumerateRunes().Take(MostTitleLength));
            return new(title, (int)facts["steps"]!, Math.Min((long)facts["bytes"]!, options.MemoryBytes));
        }
        finally
        {
            checks.Release();
        }
    }

    private static JsonNode RunCheck(ProcessStartInfo start)
    {
        using var check = Process.Start(start)!;
        using StreamReader output = check.StandardOutput, messages = check.StandardError;
        var facts = output.ReadToEndAsync();
        var errors = messages.ReadToEndAsync();
        if (!check.WaitForExit(CheckLimit))
        {
            check.Kill(entireProcessTree: true);
            throw new Refusal(400, $"checking the case took more than {CheckLimit.TotalMinutes} minutes; use a smaller mesh");
        }

        return check.ExitCode switch
        {
            ExitCode.Done => JsonNode.Parse(facts.Result)!,
            ExitCode.BadInput or ExitCode.Failed =>
                throw new Refusal(400, ServiceOptions.AsSent(errors.Result).Trim().Replace("error: ", "", StringComparison.Ordinal)),
            _ => throw new Refusal(503, $"the check of the case ended with status {check.ExitCode}; try again"),
        };
    }
}
