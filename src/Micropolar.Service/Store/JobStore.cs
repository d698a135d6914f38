using System.Data.Common;

namespace Micropolar.Service.Store;

/// <summary>The queue. Every change is one statement, and those of an attempt hold only while it has the lease.</summary>
internal sealed class JobStore(Database database, TimeSpan lease)
{
    private const string Columns = "id, title, status, ranks, step, steps, attempts, message, created, bytes, crashes, spent, cancel, lease";

    private string LeaseEnd => $"{database.Now} + {(long)lease.TotalMilliseconds}";

    /// <summary>Null if the queue is full.</summary>
    public Job? Add(string id, string title, int ranks, int steps, long bytes, int mostQueued) => Change(
        $"INSERT INTO jobs (id, title, status, ranks, steps, bytes, created) SELECT @p0, @p1, 'queued', @p2, @p3, @p4, {database.Now} WHERE (SELECT COUNT(*) FROM jobs WHERE status = 'queued') < @p5",
        id, title, ranks, steps, bytes, mostQueued);

    public Job? Find(string id) => database.Query($"SELECT {Columns} FROM jobs WHERE id = @p0", Read, id).FirstOrDefault();

    /// <summary>The newest first.</summary>
    public List<Job> List(string? status, int limit, long offset) =>
        database.Query($"SELECT {Columns} FROM jobs WHERE @p0 IN ('', status) ORDER BY created DESC, id DESC LIMIT @p1 OFFSET @p2", Read, status ?? "", limit, offset);

    public Dictionary<string, long> Counts() => database.Query("SELECT status, COUNT(*) FROM jobs GROUP BY status", row => (row.GetString(0), row.GetInt64(1))).ToDictionary();

    /// <summary>
    /// Takes the oldest job that this worker could ever run, if it fits now: passing it over would starve large jobs.
    /// A job whose lease has run out has lost its worker, which counts as a crash.
    /// </summary>
    public Job? Claim((int Cores, long Bytes) total, (int Cores, long Bytes) free)
    {
        string available = $"(status = 'queued' OR (status = 'running' AND lease_until < {database.Now}))";
        return Change(
            $"""
            UPDATE jobs SET crashes = crashes + CASE status WHEN 'running' THEN 1 ELSE 0 END, status = 'running', attempts = attempts + 1, lease = @p0, lease_until = {LeaseEnd}
            WHERE id = (SELECT id FROM jobs WHERE {available} AND ranks <= @p1 AND bytes <= @p2 ORDER BY created, id LIMIT 1) AND {available} AND ranks <= @p3 AND bytes <= @p4
            """,
            Guid.NewGuid().ToString("N"), total.Cores, total.Bytes, free.Cores, free.Bytes);
    }

    /// <summary>Saves progress and extends the lease. Null if the lease is lost.</summary>
    public Job? Renew(Job job) =>
        Change($"UPDATE jobs SET step = @p2, steps = @p3, spent = @p4, lease_until = {LeaseEnd} WHERE id = @p0 AND lease = @p1", job.Id, job.Lease, job.Step, job.Steps, (long)job.Spent.TotalMilliseconds);

    /// <summary>Ends an attempt. Null if the lease is lost.</summary>
    public Job? Release(Job job) => Change(
        """
        UPDATE jobs SET status = CASE WHEN cancel = 1 AND @p2 = 'queued' THEN 'cancelled' ELSE @p2 END, message = NULLIF(@p3, ''),
            step = @p4, steps = @p5, crashes = @p6, attempts = @p7, spent = @p8, lease = NULL WHERE id = @p0 AND lease = @p1
        """,
        job.Id, job.Lease, job.Status, job.Message ?? "", job.Step, job.Steps, job.Crashes, job.Attempts, (long)job.Spent.TotalMilliseconds);

    /// <summary>A running job is only marked: its worker stops it.</summary>
    public Job? Cancel(string id) =>
        Change("UPDATE jobs SET cancel = 1, status = CASE status WHEN 'queued' THEN 'cancelled' ELSE status END WHERE id = @p0 AND status IN ('queued', 'running')", id) ?? Find(id);

    public Job? Remove(string id) => Change("DELETE FROM jobs WHERE id = @p0 AND status NOT IN ('queued', 'running')", id);

    private static Job Read(DbDataReader row) => new(
        row.GetString(0), row.GetString(1), row.GetString(2), row.GetInt32(3), row.GetInt32(4), row.GetInt32(5), row.GetInt32(6), row.GetValue(7) as string, DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(8)))
    {
        Bytes = row.GetInt64(9),
        Crashes = row.GetInt32(10),
        Spent = TimeSpan.FromMilliseconds(row.GetInt64(11)),
        WantsCancel = row.GetInt32(12) != 0,
        Lease = row.GetValue(13) as string,
    };

    private Job? Change(string sql, params object?[] values) => database.Query($"{sql} RETURNING {Columns}", Read, values).FirstOrDefault();
}
