using System.Diagnostics;

namespace Micropolar.Algebra;

internal enum Phase { Assembly, Preconditioners, Krylov, Residuals, Guesses, Diagnostics, Output }

/// <summary>Seconds by phase. Time in an inner phase does not count for the outer one.</summary>
internal sealed class Clock
{
    private readonly double[] seconds = new double[Enum.GetValues<Phase>().Length];
    private Phase? current;
    private long since;

    public double this[Phase phase] => seconds[(int)phase];

    public void Reset() => Array.Clear(seconds);

    public Scope Measure(Phase phase) => new(this, SwitchTo(phase));

    private Phase? SwitchTo(Phase? phase)
    {
        var (before, now) = (current, Stopwatch.GetTimestamp());
        if (before is { } ended)
            seconds[(int)ended] += (double)(now - since) / Stopwatch.Frequency;
        (current, since) = (phase, now);
        return before;
    }

    public readonly struct Scope(Clock clock, Phase? outer) : IDisposable
    {
        public void Dispose() => clock.SwitchTo(outer);
    }
}
