using System.Data.Common;
using System.Diagnostics;
using Micropolar.Results;
using Micropolar.Service.Store;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Work;

/// <summary>One try at a claimed job: it runs the solver, keeps the lease, enforces the budget and records the outcome.</summary>
internal sealed class Attempt(Job claimed, JobStore store, ServiceOptions options, ILogger log, CancellationToken shutdown)
{
    private static readonly TimeSpan Beat = TimeSpan.FromMilliseconds(400), GraceToCancel = TimeSpan.FromSeconds(2);

    /// <summary>How long a solver has to finish its step and save when the service stops.</summary>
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

        while (!isLost && !TryRelease())
            Thread.Sleep(Beat);
        if (isLost)
            log.LeaseLost(job.Id);
    }

    private Job Conduct()
    {
        if (job.Crashes >= options.MostCrashes)
            return job with { Status = JobStatus.Failed, Attempts = job.Attempts - 1, Message = $"it crashed or lost its worker {job.Crashes} times" };
        // The lease keeps workers apart. The folder's lock also keeps out a solver that has outlived its worker's lease.
        while (ResultsFolder.IsLocked(options.ResultsOf(job.Id)) && Interruption(null) is null)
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
            Stop(solver, outcome.Status == JobStatus.Queued ? GraceToSave : GraceToCancel);
        Renew(solver);
        return solver.ExitCode switch
        {
            0 => job with { Status = JobStatus.Completed, Message = null },
            _ when outcome is not null => job with { Status = outcome.Status, Message = outcome.Message },
            2 or 3 when solver.Errors != "" && !solver.Errors.Contains(ResultsFolder.Busy, StringComparison.Ordinal) => job with { Status = JobStatus.Failed, Message = solver.Errors },
            _ => Crashed($"the solver ended with status {solver.ExitCode}"),
        };
    }

    private Job Crashed(string how) =>
        job with { Crashes = job.Crashes + 1, Status = job.Crashes + 1 < options.MostCrashes ? JobStatus.Queued : JobStatus.Failed, Message = $"{how} in attempt {job.Attempts}" };

    /// <summary>What the job becomes, if it must not go on.</summary>
    private Job? Interruption(SolverProcess? solver) =>
        job.WantsCancel ? job with { Status = JobStatus.Cancelled }
        : isLost || shutdown.IsCancellationRequested ? job with { Status = JobStatus.Queued }
        : job.Spent > options.TimeLimit ? job with { Status = JobStatus.Failed, Message = $"it ran past the time limit of {options.TimeLimit.TotalSeconds} s; use a smaller case, or raise --time-limit" }
        : solver?.ResidentBytes() > options.MemoryBytes ? job with { Status = JobStatus.Failed, Message = $"it used more than {options.MemoryBytes >> 20} MiB of memory; use a smaller case, or raise --memory" }
        : null;

    private void Stop(SolverProcess solver, TimeSpan grace)
    {
        solver.AskToStop();
        for (var deadline = clock.Elapsed + grace; !isLost && clock.Elapsed < deadline && !solver.WaitForExit(Beat);)
            Renew(solver);
        solver.Kill();
    }

    private void Renew(SolverProcess? solver = null)
    {
        var (step, steps) = solver?.Progress ?? (job.Step, job.Steps);
        job = job with { Step = step, Steps = steps, Spent = spentBefore + clock.Elapsed };
        Try(() => store.Renew(job), renewed => job = job with { WantsCancel = renewed.WantsCancel });
    }

    private bool TryRelease() => Try(() => store.Release(job), released => log.AttemptEnded(released.Id, released.Attempts, released.Status, released.Message));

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
