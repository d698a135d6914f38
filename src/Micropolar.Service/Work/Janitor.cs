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

    /// <summary>Of all jobs' files, at the last round.</summary>
    public long Bytes { get; private set; }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        string? lastFailure = null;
        while (!stoppingToken.IsCancellationRequested)
        {
            long start = Stopwatch.GetTimestamp();
            try
            {
                Tidy();
                store.RequeueTooLarge(options.Cores, options.MemoryBytes);
                lastFailure = null;
            }
            catch (Exception error) when (error is DbException or IOException or UnauthorizedAccessException)
            {
                // The worker reports a lost database.
                if (error is not DbException && error.Message != lastFailure)
                    log.TidyingFailed(lastFailure = error.Message);
            }

            var rest = RestPerWork * Stopwatch.GetElapsedTime(start);
            double seconds = Math.Clamp(rest.TotalSeconds, LeastRest.TotalSeconds, TimeSpan.SecondsPerMinute);
            await Task.WhenAny(Task.Delay(TimeSpan.FromSeconds(seconds), stoppingToken));
        }
    }

    private void Tidy()
    {
        var jobs = store.Ages();
        foreach (string name in data.RemoveLeftovers(jobs.Select(job => job.Id).ToHashSet(), id => store.Find(id) is not null))
            log.Removed(name, "a kill left it behind");

        settledBytes = jobs.Where(job => job.Age is not null).Select(job => (job.Id, job.Attempts))
            .ToDictionary(key => key, key => settledBytes.TryGetValue(key, out long known) ? known : data.BytesOf(key.Id));
        long bytes = settledBytes.Values.Sum() + jobs.Where(job => job.Age is null).Sum(job => data.BytesOf(job.Id));
        foreach (var (id, attempts, age) in jobs.Where(job => job.Age is not null))
        {
            string? reason = age > options.KeptTime ? "it is older than --keep-days"
                : bytes > options.KeptBytes ? "the jobs take more than --keep-size"
                : null;
            if (reason is null || store.Remove(id) is null)
                continue;
            data.Remove(id);
            bytes -= settledBytes[(id, attempts)];
            log.Removed(id, reason);
        }

        Bytes = bytes;
    }
}
