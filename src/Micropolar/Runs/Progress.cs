using Micropolar.Stepping;

namespace Micropolar.Runs;

/// <param name="Step">Steps taken so far.</param>
/// <param name="Steps">All there will be; with adaptive steps, an estimate.</param>
/// <param name="Share">Of the whole run, from 0 to 1.</param>
/// <param name="Detail">The time, or in a steady solve the residual.</param>
internal readonly record struct Progress(int Step, int Steps, double Share, string Detail)
{
    /// <summary>Whether the share so far tells the time that is left. It does not where the run ends once it has converged.</summary>
    public bool HasPace { get; init; }

    public static Progress Of(Stepper stepper)
    {
        var (timeline, time, adaptive) = (stepper.Timeline, stepper.Fem.Case.Time, stepper.Control as AdaptiveSteps);
        if (stepper.Steady is { } steady)
        {
            // From rest there is nothing yet to compare a residual with.
            if (!double.IsFinite(steady.Excess) || steady.Rounds == 1 && !stepper.IsFinished)
                return new(timeline.Steps, 1, 0, $"round {steady.Rounds}");
            string residual = stepper.IsFinished ? "" : $", residual {steady.Excess:G2} times the allowed";
            double digits = -Math.Log10(0.1 * stepper.Fem.Case.Solver.Tolerance), left = Math.Log10(Math.Max(1, steady.Excess));
            return new(timeline.Steps, 1, stepper.IsFinished ? 1 : Math.Max(0, 1 - left / (digits + 3)), $"round {steady.Rounds}{residual}");
        }

        double now = timeline.Current.Time, remaining = stepper.IsFinished ? 0 : Math.Ceiling((time.End - now) / (adaptive?.Proposal ?? time.Step) - 1e-6);
        int steps = (int)Math.Min(int.MaxValue, timeline.Steps + remaining);
        return new(timeline.Steps, steps, stepper.IsFinished ? 1 : now / time.End, $"step {timeline.Steps}{(adaptive is null ? $" of {steps}" : "")}, t = {now:G4}")
        {
            HasPace = time.SteadyTolerance is null,
        };
    }
}
