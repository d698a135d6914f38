using System.Diagnostics;
using System.Text.Json.Nodes;
using Micropolar.Service.Store;
using Micropolar.Toml;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Http;

/// <summary>Takes in a job. Its files are on the disk before its row exists, so an accepted job is never lost.</summary>
internal sealed class Admission(JobStore store, ServiceOptions options, ILogger<Admission> log) : IDisposable
{
    private const int MostWaiting = 64, MostTitleLength = 200;
    private static readonly TimeSpan CheckLimit = TimeSpan.FromMinutes(5);

    private readonly SemaphoreSlim checks = new(2);
    private int waiting;

    private Refusal QueueFull => new(429, $"the queue is full ({options.MostQueued} jobs); try again later");

    public async Task<Job> Submit(HttpRequest request, int ranks)
    {
        if (ranks < 1 || ranks > options.Cores)
            throw new Refusal(400, $"ranks: give a whole number from 1 to {options.Cores}, the cores of this service");
        if (store.Counts().GetValueOrDefault(JobStatus.Queued) >= options.MostQueued)
            throw QueueFull;
        string id = Guid.CreateVersion7().ToString("N"), folder = options.FolderOf(id);
        try
        {
            if (Interlocked.Increment(ref waiting) > MostWaiting)
                throw new Refusal(429, "too many submissions are being checked; try again later");
            string input = Results.Disk.CreateFolder(Path.Combine(folder, ServiceOptions.Input));
            var meshes = await Upload.Receive(request, input);
            Results.Disk.SyncFolder(input);
            CasePolicy.Enforce(CaseDocument.Read(Path.Combine(input, Upload.CaseName), [], shownAs: Upload.CaseName), meshes);
            var facts = await Check(folder, request.HttpContext.RequestAborted);
            string title = string.Concat(((string)facts["title"]!).EnumerateRunes().Take(MostTitleLength)).Replace('\0', ' ');
            var job = store.Add(id, title, ranks, (int)facts["steps"]!, Math.Min((long)facts["bytes"]!, options.MemoryBytes), options.MostQueued) ?? throw QueueFull;
            log.Accepted(id);
            return job;
        }
        catch (Exception error) when (error is not System.Data.Common.DbException)
        {
            // After an error from the database the row may exist all the same, so then the files stay.
            Results.Storage.Remove(folder);
            throw;
        }
        finally
        {
            Interlocked.Decrement(ref waiting);
        }
    }

    public void Dispose() => checks.Dispose();

    /// <summary>In a child process, where a huge or crashing case costs the service nothing.</summary>
    private async Task<JsonNode> Check(string folder, CancellationToken aborted)
    {
        await checks.WaitAsync(aborted);
        try
        {
            return await Task.Factory.StartNew(() => RunCheck(folder), aborted, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            checks.Release();
        }
    }

    private JsonNode RunCheck(string folder)
    {
        using var check = Process.Start(options.SolverIn(folder, ["check", ServiceOptions.CasePath, "--json"]))!;
        using StreamReader output = check.StandardOutput, messages = check.StandardError;
        var (facts, errors) = (output.ReadToEndAsync(), messages.ReadToEndAsync());
        if (!check.WaitForExit(CheckLimit))
        {
            check.Kill(entireProcessTree: true);
            throw new Refusal(400, $"checking the case took more than {CheckLimit.TotalMinutes} minutes; use a smaller mesh");
        }

        return check.ExitCode switch
        {
            0 => JsonNode.Parse(facts.Result)!,
            2 or 3 => throw new Refusal(400, ServiceOptions.AsSent(errors.Result).Trim().Replace("error: ", "", StringComparison.Ordinal)),
            _ => throw new Refusal(503, $"the check of the case ended with status {check.ExitCode}; try again"),
        };
    }
}
