using Micropolar.Cases;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Stepping;

namespace Micropolar.Runs;

/// <summary>Words for where a run stands, and for what to try when it fails.</summary>
internal static class Advice
{
    public static Progress ProgressOf(Stepper stepper)
    {
        var (timeline, time) = (stepper.Timeline, stepper.Fem.Case.Time);
        if (stepper.Steady is { } steady)
        {
            double digits = -Math.Log10(0.1 * stepper.Fem.Case.Solver.Tolerance), left = Math.Log10(Math.Max(1, steady.Excess));
            return new(timeline.Steps, 1, Math.Max(0, 1 - left / (digits + 3)), $"round {steady.Rounds}, residual {steady.Excess:G2} times the allowed");
        }

        double now = timeline.Current.Time, remaining = stepper.IsFinished ? 0 : Math.Ceiling((time.End - now) / (stepper.Control?.Proposal ?? time.Step) - 1e-6);
        int steps = (int)Math.Min(int.MaxValue, timeline.Steps + remaining);
        return new(timeline.Steps, steps, stepper.IsFinished ? 1 : now / time.End, $"step {timeline.Steps}{(stepper.Control is null ? $" of {steps}" : "")}, t = {now:G4}");
    }

    public static string For(Stepper stepper, string fault)
    {
        var (setup, timeline) = (stepper.Fem.Case, stepper.Timeline);
        List<string> remedies = [];
        if (fault.Contains("not finite", StringComparison.Ordinal))
            remedies.Add("a look at the formulas near that time");
        if (setup.Solver.Petsc.Count > 0)
            remedies.Add("a run without the PETSc options");
        remedies.Add(stepper.Steady is null ? "a shorter time.step" : "a run in time, since the flow may have no stable steady state");
        if (setup.Time.Scheme == Scheme.Bdf2)
            remedies.Add("scheme = \"bdf1\"");
        if (setup.Conditions[Quantity.Velocity].Any(entry => entry.Condition is Condition.Open { Backflow: false }))
            remedies.Add("backflow = true on the open boundaries");
        remedies.Add(setup.Solver.Method == SolverMethod.Direct ? "a finer mesh" : "a finer mesh, or solver.method = \"direct\"");
        string place = stepper.Steady is null ? $"step {timeline.Steps + 1}, from t = {timeline.Current.Time:G6}" : "the steady solve (step 1)";
        return $"{place}: {fault}. Try {string.Join("; ", remedies)}. The results up to the last good state are kept";
    }

    public static string For(Exception error) => error switch
    {
        OutOfMemoryException => "the memory ran out. Use fewer cells, more machines, or solver.method = \"fieldsplit\"",
        PetscMissingException or StorageException => error.Message,
        PetscException => $"{error.Message}. If you gave PETSc options, check them",
        IOException or UnauthorizedAccessException => $"{error.Message.TrimEnd('.')}. Check the free space and the permissions",
        _ => $"internal error ({error.GetType().Name}): {error.Message} Please report it with the case; MICROPOLAR_TRACE=1 shows where it arose",
    };
}
