using System.Text.Json.Nodes;

namespace Micropolar.Runs;

internal enum RunStatus { Completed, Stopped, Failed }

/// <param name="Step">Steps taken so far.</param>
/// <param name="Steps">All there will be; with adaptive steps, an estimate.</param>
/// <param name="Share">Of the whole run, from 0 to 1.</param>
/// <param name="Detail">The time, or in a steady solve the residual.</param>
internal readonly record struct Progress(int Step, int Steps, double Share, string Detail);

/// <summary>Whoever watches a run. Every rank calls its own.</summary>
internal interface IRunObserver
{
    /// <summary>On any rank; the run then finishes its step, saves and stops.</summary>
    bool WantsStop { get; }

    /// <summary>Asked after every step, so that a report need not be made each time.</summary>
    bool WantsProgress { get; }

    void Inform(string message);

    void Warn(string message);

    void Report(Progress progress);

    /// <summary>All result files are written, and the folder is still locked.</summary>
    void Finish(string folder, RunStatus status);
}

internal sealed record RunOutcome(RunStatus Status, string Folder, JsonObject Summary, string? Failure);

/// <summary>A fault that the ranks could not agree on. If it <paramref name="isAlone"/>, the others are stuck and must be aborted.</summary>
internal sealed class RankFailure(string message, bool isAlone, Exception cause) : Exception(message, cause)
{
    public bool IsAlone => isAlone;
}
