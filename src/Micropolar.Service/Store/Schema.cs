namespace Micropolar.Service.Store;

internal static class Schema
{
    /// <summary>Any number, but the same in every release.</summary>
    private const int LockKey = 7204;

    /// <summary>Entry n takes the schema from version n to n + 1. Released entries never change.</summary>
    private static readonly string[] Migrations =
    [
        """
        CREATE TABLE jobs (
            id TEXT PRIMARY KEY, title TEXT NOT NULL, status TEXT NOT NULL, ranks INTEGER NOT NULL,
            bytes BIGINT NOT NULL, created BIGINT NOT NULL, step INTEGER NOT NULL DEFAULT 0, steps INTEGER NOT NULL,
            attempts INTEGER NOT NULL DEFAULT 0, crashes INTEGER NOT NULL DEFAULT 0, spent BIGINT NOT NULL DEFAULT 0,
            cancel INTEGER NOT NULL DEFAULT 0, lease TEXT, lease_until BIGINT NOT NULL DEFAULT 0, message TEXT);
        CREATE INDEX jobs_by_status ON jobs (status, created);
        CREATE INDEX jobs_by_age ON jobs (created, id)
        """,
        """
        ALTER TABLE jobs ADD COLUMN request TEXT NOT NULL DEFAULT '{}';
        ALTER TABLE jobs ADD COLUMN ended BIGINT NOT NULL DEFAULT 0;
        UPDATE jobs SET ended = created + spent
        """,
    ];

    /// <summary>In one transaction, which workers that start together take in turn.</summary>
    public static void Migrate(Database database)
    {
        using var connection = database.Open();
        List<int> Execute(string sql) => Database.Query(connection, sql, row => row.GetValue(0) is int or long ? row.GetInt32(0) : 0);
        Execute(database.IsPostgres ? $"BEGIN; SELECT CAST(pg_advisory_xact_lock({LockKey}) AS TEXT)" : "BEGIN IMMEDIATE");
        Execute("CREATE TABLE IF NOT EXISTS schema_version (version INTEGER NOT NULL)");
        int version = Execute("SELECT COALESCE(MAX(version), 0) FROM schema_version")[0];
        for (int next = version; next < Migrations.Length; next++)
            Execute($"{Migrations[next]}; INSERT INTO schema_version VALUES ({next + 1})");
        Execute("COMMIT");
        if (version > Migrations.Length)
        {
            throw new CaseException($"the job database has schema {version}, from a later version of Micropolar. "
                + "Use that version, or another database");
        }
    }
}
