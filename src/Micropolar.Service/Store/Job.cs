using System.Text.Json.Serialization;

namespace Micropolar.Service.Store;

internal static class JobStatus
{
    public const string Queued = "queued", Running = "running", Completed = "completed", Failed = "failed", Cancelled = "cancelled";

    public static readonly string[] All = [Queued, Running, Completed, Failed, Cancelled];
}

/// <summary>What has been asked of a job: to stop while it runs, or to vanish once it is over. The numbers are stored.</summary>
internal enum Wish { GoOn = 0, SaveAndStop = 1, Discard = 2, Vanish = 3 }

/// <summary>A row of the job table. What is not ignored is what the API shows. A study's steps are its runs.</summary>
internal sealed record Job(
    string Id, string Title, string Status, int Ranks, int Step, int Steps, int Attempts, string? Message, DateTimeOffset Created)
{
    public string Command => Order.Command;

    /// <summary>Only in the reply to a request: the parameters and files that had no effect.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Ignored { get; init; }

    [JsonIgnore]
    public Order Order { get; init; } = new();

    /// <summary>The memory that it is expected to need.</summary>
    [JsonIgnore]
    public long Bytes { get; init; }

    [JsonIgnore]
    public int Crashes { get; init; }

    /// <summary>How long its attempts have run since it was submitted or continued.</summary>
    [JsonIgnore]
    public TimeSpan Spent { get; init; }

    [JsonIgnore]
    public Wish Wish { get; init; }

    /// <summary>Names the attempt that may change it.</summary>
    [JsonIgnore]
    public string? Lease { get; init; }

    [JsonIgnore]
    public bool IsOver => Status is not (JobStatus.Queued or JobStatus.Running);
}

/// <summary>What the janitor knows of a job. It has an age once it is over.</summary>
internal sealed record JobAge(string Id, int Attempts, Wish Wish, TimeSpan? Age);

/// <summary>What the check of a case has found.</summary>
internal sealed record JobSize(string Title, int Steps, long Bytes);
