using System.Text.Json.Nodes;

namespace Micropolar.Runs;

internal enum RunStatus { Completed, Stopped, Failed }

internal sealed record RunOutcome(RunStatus Status, string Folder, JsonObject Summary, string? Failure);

/// <summary>
/// A fault that the ranks could not agree on. If it <paramref name="isAlone"/>, the others are stuck and must be aborted.
/// </summary>
internal sealed class RankFailure(string message, bool isAlone, Exception cause) : Exception(message, cause)
{
    public bool IsAlone => isAlone;
}
