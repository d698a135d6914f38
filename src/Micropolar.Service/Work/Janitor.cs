using System.Data.Common;
using System.Diagnostics;
using Micropolar.Service.Store;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Work;

/// <summary>Removes jobs that are over and too old or too many, and what a kill left behind.</summary>
internal sealed class Janitor(JobStore store, DataFolder data, ServiceOptions options, ILogger<Janitor> log) : BackgroundService
{
    /// <summary>Rounds are this far apart, or as far as it takes for them to cost 1% of a core.</summary>
    private static readonly TimeSpan LeastRest = TimeSpan.FromSeconds(2);
    private const int RestPerWork = 100;

    /// <summary>Of the jobs that are over, whose files change only with another attempt.</summary>
    private Dictionary<(string Id, int Attempts), long> settledBytes = [];

    /// <summary>Why this round and the one before have failed. A failure that lasts is logged once.</summary>
    private HashSet<string> failures = [], lastFailures = [];

    /// <summary>Of all jobs' files, at the last round.</summary>
    public long Bytes { get; private set; }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            long start = Stopwatch.GetTimestamp();
            try
            {
                Try(Tidy);
                store.RequeueTooLarge(options.Cores, options.MemoryBytes);
            }
            catch (DbException)
            {
                // The worker reports a lost database.
            }

            lastFailures = failures;
            failures = [];
            var rest = RestPerWork * Stopwatch.GetElapsedTime(start);
            double seconds = Math.Clamp(rest.TotalSeconds, LeastRest.TotalSeconds, TimeSpan.SecondsPerMinute);
            await Task.WhenAny(Task.Delay(TimeSpan.FromSeconds(seconds), stoppingToken));
        }
    }

    /// <summary>One folder that cannot be removed must not keep the others.</summary>
    private void Try(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (failures.Add(error.Message) && !lastFailures.Contains(error.Message))
                log.TidyingFailed(error.Message);
        }
    }

    private void Tidy()
    {
        var jobs = store.Ages();
        foreach (string name in data.Leftovers(jobs.Select(job => job.Id).ToHashSet(), id => store.Find(id) is not null))
        {
            Try(() =>
            {
                data.RemoveLeftover(name);
                log.Removed(name, "a kill left it behind");
            });
        }

        var over = jobs.FindAll(job => job.Age is not null);
        settledBytes = over.Select(job => (job.Id, job.Attempts))
            .ToDictionary(key => key, key => settledBytes.TryGetValue(key, out long known) ? known : data.BytesOf(key.Id));
        long bytes = settledBytes.Values.Sum() + jobs.Where(job => job.Age is null).Sum(job => data.BytesOf(job.Id));

        // A job that is to go counts as gone even if its folder stays, so that no later job goes in its place.
        long keptBytes = bytes;
        foreach (var job in over.OrderByDescending(job => job.Wish == Wish.Vanish))
        {
            if (ReasonToRemove(job, keptBytes) is not { } reason)
                continue;
            long size = settledBytes[(job.Id, job.Attempts)];
            keptBytes -= size;
            Try(() =>
            {
                if (!store.Remove(job.Id, data.Remove))
                    return;
                bytes -= size;
                log.Removed(job.Id, reason);
            });
        }

        Bytes = bytes;
    }

    private string? ReasonToRemove(JobAge job, long keptBytes) =>
        job.Age > options.KeptTime ? "it is older than --keep-days"
        : keptBytes > options.KeptBytes ? "the jobs take more than --keep-size"
        : job.Wish == Wish.Vanish ? "an earlier removal did not finish"
        : null;
}
