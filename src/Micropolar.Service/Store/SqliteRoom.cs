using System.Data.Common;

namespace Micropolar.Service.Store;

/// <summary>
/// Keeps SQLite writable while others read, and on a full disk. Its write-ahead log lets readers be, and is used again from its
/// start without shrinking. So both files are grown in advance, and one connection stays open, since the last to close removes the log.
/// </summary>
internal sealed class SqliteRoom(Database database) : IDisposable
{
    /// <summary>The log is used again at a fifth of the room, so that a slow reader may put that off.</summary>
    public const int PagesInLog = 50;

    private const int SparePages = 5 * PagesInLog, BytesPerPage = 4096;

    private readonly DbConnection kept = database.Open();

    public void Make()
    {
        Execute("PRAGMA journal_mode = WAL");
        try
        {
            Execute($"BEGIN IMMEDIATE; CREATE TABLE room AS SELECT zeroblob({SparePages * BytesPerPage}) AS spare; COMMIT");
        }
        catch (DbException)
        {
            // The disk is full already. The room from the last start is still there.
        }

        Execute("DROP TABLE IF EXISTS room");
    }

    /// <summary>Leaves jobs.db whole by itself, and the log in place for the next start.</summary>
    public void Dispose() => Execute("PRAGMA wal_checkpoint(FULL)");

    private void Execute(string sql) => Database.Query(kept, sql, _ => 0);
}
