using Microsoft.Extensions.Logging;

namespace Micropolar.Service;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Job {Job} accepted")]
    public static partial void Accepted(this ILogger log, string job);

    [LoggerMessage(2, LogLevel.Information, "Job {Job} attempt {Attempt} started")]
    public static partial void AttemptStarted(this ILogger log, string job, int attempt);

    [LoggerMessage(3, LogLevel.Information, "Job {Job} attempt {Attempt} left it {Status}: {Reason}")]
    public static partial void AttemptEnded(this ILogger log, string job, int attempt, string status, string? reason);

    [LoggerMessage(4, LogLevel.Warning, "Job {Job} is given up here, since its lease is lost")]
    public static partial void LeaseLost(this ILogger log, string job);

    [LoggerMessage(5, LogLevel.Warning, "The database cannot be reached: {Reason}")]
    public static partial void DatabaseUnreachable(this ILogger log, string reason);

    [LoggerMessage(6, LogLevel.Information, "Job {Job} removed: {Reason}")]
    public static partial void Removed(this ILogger log, string job, string reason);

    [LoggerMessage(7, LogLevel.Warning, "Old jobs cannot be removed: {Reason}")]
    public static partial void TidyingFailed(this ILogger log, string reason);

    [LoggerMessage(8, LogLevel.Warning, "The disk of the data folder is full, so no job starts")]
    public static partial void DiskFull(this ILogger log);
}
