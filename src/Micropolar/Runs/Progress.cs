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

    public static Progress Of(Stepper stepper) => stepper.Steady is null ? InTime(stepper) : OfSteadySolve(stepper);

    /// <summary>By the digits that the residual has yet to lose, out of those of the tolerance and a few more.</summary>
    private static Progress OfSteadySolve(Stepper stepper)
    {
        const double ExtraDigits = 3;
        var steady = stepper.Steady!;
        var progress = new Progress(stepper.Timeline.Steps, Steps: 1, Share: 0, $"round {steady.Rounds}");

        // From rest there is nothing yet to compare a residual with.
        if (!double.IsFinite(steady.Excess) || steady.Rounds == 1 && !stepper.IsFinished)
            return progress;
        if (stepper.IsFinished)
            return progress with { Share = 1 };
        double digits = ExtraDigits - Math.Log10(0.1 * stepper.Fem.Case.Solver.Tolerance);
        double left = Math.Log10(Math.Max(1, steady.Excess));
        return progress with
        {
            Share = Math.Max(0, 1 - left / digits),
            Detail = $"{progress.Detail}, residual {steady.Excess:G2} times the allowed",
        };
    }

    private static Progress InTime(Stepper stepper)
    {
        const double Rounding = 1e-6;
        var time = stepper.Fem.Case.Time;
        var adaptive = stepper.Control as AdaptiveSteps;
        int taken = stepper.Timeline.Steps;
        double now = stepper.Timeline.Current.Time;
        double length = adaptive?.Proposal ?? time.Step;
        double remaining = stepper.IsFinished ? 0 : Math.Ceiling((time.End - now) / length - Rounding);
        int steps = (int)Math.Min(int.MaxValue, taken + remaining);
        string ofAll = adaptive is null ? $" of {steps}" : "";
        return new(taken, steps, stepper.IsFinished ? 1 : now / time.End, $"step {taken}{ofAll}, t = {now:G4}")
        {
            HasPace = time.SteadyTolerance is null,
        };
    }
}
