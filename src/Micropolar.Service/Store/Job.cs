using System.Text.Json.Serialization;

namespace Micropolar.Service.Store;

internal static class JobStatus
{
    public const string Queued = "queued", Running = "running", Completed = "completed", Failed = "failed", Cancelled = "cancelled";

    public static readonly string[] All = [Queued, Running, Completed, Failed, Cancelled];
}

/// <summary>A row of the job table. What is not ignored is what the API shows.</summary>
internal sealed record Job(string Id, string Title, string Status, int Ranks, int Step, int Steps, int Attempts, string? Message, DateTimeOffset Created)
{
    /// <summary>The memory that it is expected to need.</summary>
    [JsonIgnore]
    public long Bytes { get; init; }

    [JsonIgnore]
    public int Crashes { get; init; }

    /// <summary>How long its attempts have run.</summary>
    [JsonIgnore]
    public TimeSpan Spent { get; init; }

    [JsonIgnore]
    public bool WantsCancel { get; init; }

    /// <summary>Names the attempt that may change it.</summary>
    [JsonIgnore]
    public string? Lease { get; init; }

    [JsonIgnore]
    public bool IsOver => Status is not (JobStatus.Queued or JobStatus.Running);
}
