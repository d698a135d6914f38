namespace Micropolar;

/// <summary>Bad input, found before any solving. Each line of the message is one mistake, with its place and its remedy.</summary>
public sealed class CaseException : Exception
{
    internal CaseException(string message) : base(message) { }
}

/// <summary>A solve that failed, in the same way on every rank.</summary>
public sealed class SolveException : Exception
{
    internal SolveException(string message, Exception? cause = null) : base(message, cause) { }

    /// <summary>A sentence on what to do, where the cause is known.</summary>
    internal string? Remedy { get; init; }

    /// <summary>Whether the fault lies in steps that were already accepted, rather than in the next one.</summary>
    internal bool HasSpoiltResults { get; init; }
}
