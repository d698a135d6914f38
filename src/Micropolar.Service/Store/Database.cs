using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Micropolar.Service.Store;

/// <summary>SQLite or PostgreSQL, behind the little SQL in which they differ. Parameters are @p0, @p1 and so on.</summary>
internal sealed class Database
{
    /// <summary>Short waits, so that a worker learns of a lost database while its lease lasts.</summary>
    private const string PostgresDefaults = "Timeout=5;Command Timeout=10;GSS Encryption Mode=Disable";

    private readonly Func<DbConnection> connect;
    private readonly Lock writing = new();

    public Database(string? postgres, string dataFolder)
    {
        IsPostgres = postgres is not null;
        string settings = postgres is null
            ? new SqliteConnectionStringBuilder { DataSource = Path.Combine(dataFolder, "jobs.db") }.ToString()
            : PostgresSettings(postgres);
        connect = () => IsPostgres ? new NpgsqlConnection(settings) : new SqliteConnection(settings);
    }

    public bool IsPostgres { get; }

    /// <summary>Milliseconds since 1970 by the database's clock, so that the workers' clocks need not agree.</summary>
    public string Now => IsPostgres
        ? "CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)"
        : "CAST(unixepoch('subsec') * 1000 AS BIGINT)";

    public static List<T> Query<T>(DbConnection connection, string sql, Func<DbDataReader, T> read, params object?[] values)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (i, value) in values.Index())
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{i}";
            parameter.Value = value ?? DBNull.Value;
            command.Parameters.Add(parameter);
        }

        using var reader = command.ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
            rows.Add(read(reader));
        // Disposal would run the remaining statements too, but hide their errors.
        while (reader.NextResult())
            continue;
        return rows;
    }

    public DbConnection Open()
    {
        var connection = connect();
        connection.Open();
        if (!IsPostgres)
            Query(connection, $"PRAGMA wal_autocheckpoint = {SqliteRoom.PagesInLog}", _ => 0);
        return connection;
    }

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] values)
    {
        using var connection = Open();
        return Query(connection, sql, read, values);
    }

    /// <summary>SQLite has one writer at a time, and one that finds it busy sleeps long. So this process's writers queue here.</summary>
    public List<T> Change<T>(string sql, Func<DbDataReader, T> read, params object?[] values)
    {
        if (IsPostgres)
            return Query(sql, read, values);
        lock (writing)
            return Query(sql, read, values);
    }

    /// <summary>Takes Npgsql's keywords or a postgres:// URL.</summary>
    public static string PostgresSettings(string given)
    {
        try
        {
            bool isUrl = PostgresUrl.IsOne(given.Trim());
            var settings = new NpgsqlConnectionStringBuilder(isUrl ? PostgresDefaults : $"{PostgresDefaults};{given}");
            if (isUrl)
                PostgresUrl.ReadInto(settings, given.Trim());
            return string.IsNullOrEmpty(settings.Host) ? throw new ArgumentException("It names no host.") : settings.ToString();
        }
        catch (ArgumentException)
        {
            throw new CaseException("--database is no PostgreSQL connection; "
                + "write \"Host=HOST;Database=NAME;Username=USER;Password=…\" or postgres://USER:PASSWORD@HOST/NAME");
        }
    }
}
