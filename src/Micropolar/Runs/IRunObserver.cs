namespace Micropolar.Runs;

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
