using System.Data.Common;
using System.Text.Json;

namespace Micropolar.Service.Store;

/// <summary>The queue. Every change is one statement, and those of an attempt hold only while it has the lease.</summary>
internal sealed class JobStore(Database database, TimeSpan lease)
{
    private const string Columns =
        "id, title, status, ranks, step, steps, attempts, message, created, bytes, crashes, spent, cancel, lease, request";

    private const string IsOver = "status NOT IN ('queued', 'running')";
    private const string Waiting = "(SELECT COUNT(*) FROM jobs WHERE status = 'queued')";

    private TaskCompletionSource nextMove = NewSignal();

    /// <summary>
    /// Completes when this process next changes a job's status, so ask for it before reading. Only polling shows other workers' changes.
    /// </summary>
    public Task NextMove => Volatile.Read(ref nextMove).Task;

    private string LeaseEnd => $"{database.Now} + {(long)lease.TotalMilliseconds}";

    private string Abandoned => $"(status = 'running' AND lease_until < {database.Now})";

    /// <summary>Null if the queue is full.</summary>
    public Job? Add(string id, Order order, int ranks, JobSize size, int mostQueued) => Move(
        $"""
        INSERT INTO jobs (id, title, status, ranks, steps, bytes, created, request)
        SELECT @p0, @p1, 'queued', @p2, @p3, @p4, {database.Now}, @p5 WHERE {Waiting} < @p6
        """,
        id, size.Title, ranks, size.Steps, size.Bytes, JsonSerializer.Serialize(order), mostQueued);

    /// <summary>
    /// Puts a job that is over back in the queue, with its limits renewed.
    /// Null if it is not over, if it is being removed, or if the queue is full.
    /// </summary>
    public Job? Continue(string id, Order order, int ranks, JobSize size, int mostQueued) => Move(
        $"""
        UPDATE jobs SET status = 'queued', cancel = 0, crashes = 0, spent = 0, message = NULL,
            title = @p1, ranks = @p2, steps = @p3, bytes = @p4, request = @p5
        WHERE id = @p0 AND {IsOver} AND cancel <> {(int)Wish.Vanish} AND {Waiting} < @p6
        """,
        id, size.Title, ranks, size.Steps, size.Bytes, JsonSerializer.Serialize(order), mostQueued);

    public Job? Find(string id) => database.Query($"SELECT {Columns} FROM jobs WHERE id = @p0", Read, id).FirstOrDefault();

    /// <summary>The newest first.</summary>
    public List<Job> List(string? status, int limit, long offset) => database.Query(
        $"SELECT {Columns} FROM jobs WHERE @p0 IN ('', status) ORDER BY created DESC, id DESC LIMIT @p1 OFFSET @p2",
        Read, status ?? "", limit, offset);

    /// <summary>Every job, and how long it has been over, if it is. Those that ended first come first.</summary>
    public List<JobAge> Ages() => database.Query(
        $"SELECT id, attempts, cancel, CASE WHEN {IsOver} THEN {database.Now} - ended END FROM jobs ORDER BY ended, id",
        row => new JobAge(
            Id: row.GetString(0),
            Attempts: row.GetInt32(1),
            Wish: (Wish)row.GetInt32(2),
            Age: row.IsDBNull(3) ? null : TimeSpan.FromMilliseconds(row.GetInt64(3))));

    public Dictionary<string, long> Counts() =>
        database.Query("SELECT status, COUNT(*) FROM jobs GROUP BY status", row => (row.GetString(0), row.GetInt64(1))).ToDictionary();

    /// <summary>
    /// Takes the oldest job that this worker could ever run, if it fits now: passing it over would starve large jobs.
    /// A job whose lease has run out has lost its worker, which counts as a crash.
    /// </summary>
    public Job? Claim((int Cores, long Bytes) total, (int Cores, long Bytes) free, bool takesQueued)
    {
        string available = takesQueued ? $"(status = 'queued' OR {Abandoned})" : Abandoned;
        return Move(
            $"""
            UPDATE jobs SET crashes = crashes + CASE status WHEN 'running' THEN 1 ELSE 0 END,
                status = 'running', attempts = attempts + 1, lease = @p0, lease_until = {LeaseEnd}
            WHERE id = (SELECT id FROM jobs WHERE {available} AND ranks <= @p1 AND bytes <= @p2 ORDER BY created, id LIMIT 1)
                AND {available} AND ranks <= @p3 AND bytes <= @p4
            """,
            Guid.NewGuid().ToString("N"), total.Cores, total.Bytes, free.Cores, free.Bytes);
    }

    /// <summary>An abandoned job that this worker could never claim goes back to the queue, where it can be cancelled.</summary>
    public void RequeueTooLarge(int cores, long bytes) => Move(
        $"""
        UPDATE jobs SET status = CASE WHEN cancel > 0 THEN 'cancelled' ELSE 'queued' END,
            crashes = crashes + 1, lease = NULL, ended = {database.Now}
        WHERE {Abandoned} AND (ranks > @p0 OR bytes > @p1)
        """,
        cores, bytes);

    /// <summary>Saves progress and extends the lease. Null if the lease is lost.</summary>
    public Job? Renew(Job job) => Change(
        $"UPDATE jobs SET step = @p2, steps = @p3, spent = @p4, lease_until = {LeaseEnd} WHERE id = @p0 AND lease = @p1",
        job.Id, job.Lease, job.Step, job.Steps, (long)job.Spent.TotalMilliseconds);

    /// <summary>Ends an attempt. Null if the lease is lost.</summary>
    public Job? Release(Job job) => Move(
        $"""
        UPDATE jobs SET status = CASE WHEN cancel > 0 AND @p2 = 'queued' THEN 'cancelled' ELSE @p2 END, message = NULLIF(@p3, ''),
            step = @p4, steps = @p5, crashes = @p6, attempts = @p7, spent = @p8, lease = NULL, ended = {database.Now}
        WHERE id = @p0 AND lease = @p1
        """,
        job.Id, job.Lease, job.Status, job.Message ?? "",
        job.Step, job.Steps, job.Crashes, job.Attempts, (long)job.Spent.TotalMilliseconds);

    /// <summary>A running job is only marked: its worker stops it.</summary>
    public Job? Cancel(string id, Wish wish) => Move(
        $"""
        UPDATE jobs SET cancel = @p1, ended = {database.Now}, status = CASE status WHEN 'queued' THEN 'cancelled' ELSE status END
        WHERE id = @p0 AND NOT {IsOver} AND cancel < @p1
        """,
        id, (int)wish) ?? Find(id);

    /// <summary>
    /// False unless the job is over. A mark keeps it from being continued while its files go.
    /// The row goes last, so that the janitor finds a removal that has failed.
    /// </summary>
    public bool Remove(string id, Action<string> removeFiles)
    {
        if (Change($"UPDATE jobs SET cancel = {(int)Wish.Vanish} WHERE id = @p0 AND {IsOver}", id) is null)
            return false;
        removeFiles(id);
        Change("DELETE FROM jobs WHERE id = @p0", id);
        return true;
    }

    private static Job Read(DbDataReader row)
    {
        string Text(string column) => row.GetString(row.GetOrdinal(column));
        int Count(string column) => row.GetInt32(row.GetOrdinal(column));
        long Large(string column) => row.GetInt64(row.GetOrdinal(column));
        var created = DateTimeOffset.FromUnixTimeMilliseconds(Large("created"));
        string? message = row["message"] as string;
        return new(
            Text("id"), Text("title"), Text("status"), Count("ranks"), Count("step"), Count("steps"), Count("attempts"), message, created)
        {
            Order = JsonSerializer.Deserialize<Order>(Text("request"))!,
            Bytes = Large("bytes"),
            Crashes = Count("crashes"),
            Spent = TimeSpan.FromMilliseconds(Large("spent")),
            Wish = (Wish)Count("cancel"),
            Lease = row["lease"] as string,
        };
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>A change that others wait for.</summary>
    private Job? Move(string sql, params object?[] values)
    {
        var job = Change(sql, values);
        if (job is not null)
            Interlocked.Exchange(ref nextMove, NewSignal()).SetResult();
        return job;
    }

    private Job? Change(string sql, params object?[] values) =>
        database.Change($"{sql} RETURNING {Columns}", Read, values).FirstOrDefault();
}
