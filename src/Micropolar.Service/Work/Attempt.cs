using System.Data.Common;
using System.Diagnostics;
using Micropolar.Results;
using Micropolar.Service.Store;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Work;

/// <summary>One try at a claimed job: it runs the solver, keeps the lease, enforces the budget and records the outcome.</summary>
internal sealed class Attempt(Job claimed, JobStore store, DataFolder data, ServiceOptions options, ILogger log, CancellationToken shutdown)
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(400);

    /// <summary>How long a solver has to finish its step, save and draw its report.</summary>
    public static readonly TimeSpan GraceToSave = TimeSpan.FromSeconds(60);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly TimeSpan spentBefore = claimed.Spent;
    private Job job = claimed;
    private TimeSpan renewedAt;
    private bool isLost;

    public void Run()
    {
        log.AttemptStarted(job.Id, job.Attempts);
        try
        {
            job = Conduct();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or System.ComponentModel.Win32Exception)
        {
            job = Crashed($"the solver could not be started: {error.Message}");
        }

        if (job.Status == JobStatus.Failed && IsForLackOfSpace(job.Message))
            job = job with { Message = $"{DataFolder.FullDisk}. Delete some jobs or free space, then continue this one" };
        while (!isLost && !TryRelease())
            Thread.Sleep(Beat);
        if (isLost)
            log.LeaseLost(job.Id);
    }

    private Job Conduct()
    {
        if (job.Crashes >= options.MostCrashes)
            return Failed($"it crashed or lost its worker {job.Crashes} times") with { Attempts = job.Attempts - 1 };
        // The lease keeps workers apart. The folder's lock also keeps out a solver that has outlived its worker's lease.
        while (IsBeingWritten() && Interruption(null) is null)
        {
            Thread.Sleep(Beat);
            Renew();
        }

        if (Interruption(null) is { } early)
            return early;
        using var solver = new SolverProcess(options, job);
        Job? outcome = null;
        while (outcome is null && !solver.WaitForExit(Beat))
        {
            Renew(solver);
            outcome = Interruption(solver);
        }

        if (outcome is not null)
            Stop(solver);
        Renew(solver);
        return solver.ExitCode switch
        {
            ExitCode.Done => job with { Status = JobStatus.Completed, Message = LackOfReport(solver) },
            _ when outcome is not null => job with { Status = outcome.Status, Message = outcome.Message },
            ExitCode.BadInput or ExitCode.Failed when WouldRecur(solver.Errors) => Failed(solver.Errors),
            _ => Crashed($"the solver ended with status {solver.ExitCode}"),
        };
    }

    /// <summary>A folder that was busy may be free at the next attempt.</summary>
    private static bool WouldRecur(string errors) => errors != "" && !errors.Contains(ResultsFolder.Busy, StringComparison.Ordinal);

    private bool IsForLackOfSpace(string? failure) => data.IsFull || failure?.Contains("No space left", StringComparison.Ordinal) == true;

    private string? LackOfReport(SolverProcess solver) => solver.ReportFailure switch
    {
        null => null,
        var why when IsForLackOfSpace(why) =>
            $"{ResultsFolder.NoReport}, since {DataFolder.FullDisk}. Delete some jobs or free space, then continue this one",
        var why => $"{why.TrimEnd('.')}. The other results are whole; continue the job to try again",
    };

    /// <summary>Each run of a study has a lock of its own.</summary>
    private bool IsBeingWritten()
    {
        string folder = options.ResultsOf(job.Id);
        return Directory.Exists(folder) && Directory.GetDirectories(folder).Append(folder).Any(ResultsFolder.IsLocked);
    }

    private Job Crashed(string how) => job with
    {
        Crashes = job.Crashes + 1,
        Status = job.Crashes + 1 < options.MostCrashes && !data.IsFull ? JobStatus.Queued : JobStatus.Failed,
        Message = $"{how} in attempt {job.Attempts}",
    };

    private Job Failed(string why) => job with { Status = JobStatus.Failed, Message = why };

    /// <summary>What the job becomes, if it must not go on.</summary>
    private Job? Interruption(SolverProcess? solver)
    {
        if (job.Wish != Wish.GoOn)
            return job with { Status = JobStatus.Cancelled };
        if (isLost || shutdown.IsCancellationRequested)
            return job with { Status = JobStatus.Queued };
        if (job.Spent > options.TimeLimit)
            return Failed($"it ran past the time limit of {options.TimeLimit.TotalSeconds} s; continue it, or raise --time-limit");
        if (solver is not null && IsTooLarge(solver))
            return Failed($"it used more than {options.MemoryBytes >> 20} MiB of memory; use a smaller case, or raise --memory");
        return null;
    }

    private bool IsTooLarge(SolverProcess solver) => solver.ResidentBytes() > options.MemoryBytes;

    private void Stop(SolverProcess solver)
    {
        solver.AskToStop();
        var deadline = clock.Elapsed + GraceToSave;
        bool MaySave() => !isLost && job.Wish != Wish.Discard && clock.Elapsed < deadline && !IsTooLarge(solver);
        while (!solver.WaitForExit(Beat) && MaySave())
            Renew(solver);
        solver.Kill();
    }

    private void Renew(SolverProcess? solver = null)
    {
        var (step, steps) = solver?.Progress ?? (job.Step, job.Steps);
        job = job with { Step = step, Steps = steps, Spent = spentBefore + clock.Elapsed };
        Try(() => store.Renew(job), renewed => job = job with { Wish = renewed.Wish });
    }

    private bool TryRelease() => Try(
        () => store.Release(job),
        released => log.AttemptEnded(released.Id, released.Attempts, released.Status, released.Message));

    /// <summary>Without the database, an attempt gives up before another worker can think its lease has run out.</summary>
    private bool Try(Func<Job?> change, Action<Job> then)
    {
        var before = clock.Elapsed;
        try
        {
            if (change() is { } changed)
                then(changed);
            else
                isLost = true;
            renewedAt = before;
            return true;
        }
        catch (DbException)
        {
            isLost |= clock.Elapsed - renewedAt > options.Lease - 2 * Beat;
            return false;
        }
    }
}
