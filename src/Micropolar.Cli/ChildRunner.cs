using System.Collections.Concurrent;
using System.Diagnostics;
using Micropolar.Cli.Commands;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Studies;
using Micropolar.Toml;

namespace Micropolar.Cli;

/// <summary>Runs each trial of a study as a process of its own, and passes a request to stop on to them.</summary>
internal sealed class ChildRunner : ITrialRunner, IDisposable
{
    private readonly ConcurrentDictionary<int, bool> running = [];
    private readonly int ranks;
    private readonly string? launcher;
    private readonly bool json;

    public ChildRunner(int capacity, int ranks, string? launcher, bool json)
    {
        Capacity = capacity;
        this.ranks = ranks;
        this.launcher = launcher;
        this.json = json;
        Signals = new(_ => Array.ForEach([.. running.Keys], child => StopSignals.Send(child, StopSignals.Terminate)));
    }

    public int Capacity { get; }

    public StopSignals Signals { get; }

    public bool WantsStop => Signals.Code != 0;

    public TrialFailure? Run(string casePath, IEnumerable<string> overrides, string folder, EarlierResults earlier, string? neighbour)
    {
        string[] arguments =
        [
            "run", casePath, "--out", folder, earlier == EarlierResults.Resume ? "--resume" : "--overwrite",
            .. PetscRuntime.IsSealed ? [ServeCommand.SealedFlag] : Array.Empty<string>(),
            .. neighbour is null ? [] : new[] { "--neighbour", neighbour },
            .. overrides.Select(setting => $"--set={setting}"),
        ];
        var start = Launcher.Tethered(Launcher.Words(launcher, ranks, arguments));
        start.RedirectStandardError = true;
        using var child = Process.Start(start)!;
        running[child.Id] = true;
        // A signal that came while it was starting has missed it.
        if (WantsStop)
            StopSignals.Send(child.Id, StopSignals.Terminate);
        List<string> errors = [];
        while (child.StandardError.ReadLine() is { } line)
        {
            if (line.StartsWith("error: ", StringComparison.Ordinal))
                errors.Add(line["error: ".Length..]);
            else if (IsWarningOfItsOwn(line) || IsProgress(line))
                Terminal.Say($"{Path.GetFileName(folder)}: {line.Trim()}");
        }

        child.WaitForExit();
        running.TryRemove(child.Id, out _);
        if (child.ExitCode == ExitCode.Done || WantsStop)
            return null;
        return errors.Count > 0
            ? new(string.Join(' ', errors), IsBadInput: child.ExitCode == ExitCode.BadInput)
            : new($"its process ended with status {child.ExitCode}", IsBadInput: false);
    }

    public void Warn(string message) => Terminal.Warn(message);

    public void Inform(string message, int completed, int all)
    {
        Terminal.Say(message);
        if (json)
            ConsoleObserver.TellProgram(completed, all);
    }

    public void Dispose() => Signals.Dispose();

    /// <summary>The study warns once of a name that no run reads.</summary>
    private static bool IsWarningOfItsOwn(string line) =>
        line.StartsWith("warning: ", StringComparison.Ordinal) && !line.Contains(NameUses.Unread, StringComparison.Ordinal);

    private static bool IsProgress(string line) =>
        line.EndsWith(" left", StringComparison.Ordinal) && line.Contains('%', StringComparison.Ordinal);
}
