using System.Data.Common;
using Micropolar.Service.Store;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Micropolar.Service.Work;

/// <summary>Claims jobs while they fit this machine's budget. When the service stops, its jobs save and go back to the queue.</summary>
internal sealed class Worker(JobStore store, DataFolder data, ServiceOptions options, ILogger<Worker> log) : BackgroundService
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    private readonly List<(Job Job, Task Work)> running = [];

    public int BusyCores { get; private set; }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        bool isReachable = true, wasFull = false;
        while (!stoppingToken.IsCancellationRequested)
        {
            var moved = store.NextMove;
            running.RemoveAll(attempt => attempt.Work.IsCompleted);
            BusyCores = running.Sum(attempt => attempt.Job.Ranks);
            try
            {
                var free = (Cores: options.Cores - BusyCores, Bytes: options.MemoryBytes - running.Sum(attempt => attempt.Job.Bytes));
                // On a full disk every waiting job would fail in turn.
                bool isFull = data.IsFull;
                if (isFull && !wasFull)
                    log.DiskFull();
                wasFull = isFull;
                var job = free.Cores > 0 ? store.Claim((options.Cores, options.MemoryBytes), free, takesQueued: !isFull) : null;
                isReachable = true;
                if (job is not null)
                {
                    running.Add((job, Start(new(job, store, data, options, log, stoppingToken))));
                    continue;
                }
            }
            catch (Exception error) when (error is DbException or IOException)
            {
                if (isReachable)
                    log.DatabaseUnreachable(error.Message);
                isReachable = false;
            }

            await Task.WhenAny([Task.Delay(Poll, stoppingToken), moved, .. running.Select(attempt => attempt.Work)]);
        }

        await Task.WhenAll(running.Select(attempt => attempt.Work));
    }

    /// <summary>A child dies with the thread that started it, so each attempt has a thread of its own.</summary>
    private static Task Start(Attempt attempt) =>
        Task.Factory.StartNew(attempt.Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
