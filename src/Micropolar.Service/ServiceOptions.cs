using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Micropolar.Service;

internal sealed partial record ServiceOptions
{
    /// <summary>Within a job's folder.</summary>
    public const string Input = "input", Results = "results", CaseName = "case.toml", CasePath = $"{Input}/{CaseName}";

    public required string Data { get; init; }

    public required string[] Urls { get; init; }

    /// <summary>PostgreSQL's; null for SQLite in the data folder.</summary>
    public required string? Database { get; init; }

    public required string? Token { get; init; }

    /// <summary>For all of this worker's jobs together.</summary>
    public required int Cores { get; init; }

    /// <summary>For all of this worker's jobs together, and so for any one.</summary>
    public required long MemoryBytes { get; init; }

    /// <summary>For one job, over all its attempts.</summary>
    public required TimeSpan TimeLimit { get; init; }

    /// <summary>A job fails when this many attempts have crashed or lost their worker.</summary>
    public required int MostCrashes { get; init; }

    public required TimeSpan Lease { get; init; }

    public required long MostUploadBytes { get; init; }

    public required int MostQueued { get; init; }

    /// <summary>How long a job stays once it is over. Null for ever.</summary>
    public required TimeSpan? KeptTime { get; init; }

    /// <summary>Beyond this, for all jobs' files together, those that ended first are removed.</summary>
    public required long? KeptBytes { get; init; }

    /// <summary>
    /// How to start the solver with some arguments, as a process group that dies with the calling thread.
    /// Given ranks, it is a job.
    /// </summary>
    public required Func<string[], int?, ProcessStartInfo> Solver { get; init; }

    /// <summary>Asks a child to stop, or kills its group.</summary>
    public required Action<int, bool> Signal { get; init; }

    public string Jobs => Path.Combine(Data, "jobs");

    public string FolderOf(string job) => Path.Combine(Jobs, job);

    public string InputOf(string job) => Path.Combine(FolderOf(job), Input);

    public string ResultsOf(string job) => Path.Combine(FolderOf(job), Results);

    /// <summary>A solver's message, with the files named as they were sent, and remedies that a client has.</summary>
    public static string AsSent(string message) => CommandLineRemedy()
        .Replace(message, remedy => char.IsUpper(remedy.Value[0]) ? "Submit a new job" : "submit a new job")
        .Replace(CasePath, CaseName, StringComparison.Ordinal)
        .Replace($"mesh.file: {Input}/", "mesh.file: ", StringComparison.Ordinal);

    /// <summary>
    /// The solver in a job's folder, with the memory budget and none of the service's secrets.
    /// Libraries look for their settings in the working folder, so that is never the one with the uploads.
    /// </summary>
    public ProcessStartInfo SolverIn(string folder, string[] arguments, int? ranks = null)
    {
        var start = Solver(arguments, ranks);
        start.WorkingDirectory = folder;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{MemoryBytes:X}";
        start.Environment.Remove("MICROPOLAR_TOKEN");
        start.Environment.Remove("MICROPOLAR_DATABASE");
        start.Environment.Remove("PGPASSWORD");
        return start;
    }

    [GeneratedRegex("""
        (start|run)\ again\ (in\ another\ folder\ with\ --out|with\ --overwrite)
        | choose\ another\ folder\ with\ --out(,\ or\ replace\ the\ runs\ with\ --overwrite)?
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase)]
    private static partial Regex CommandLineRemedy();
}
