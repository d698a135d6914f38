using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Petsc;
using Micropolar.Results;
using Micropolar.Stepping;

namespace Micropolar.Runs;

/// <summary>Words for what to try when a run fails.</summary>
internal static class Advice
{
    public static string For(Stepper stepper, SolveException error)
    {
        string fault = error.Message;
        var setup = stepper.Fem.Case;
        var timeline = stepper.Timeline;
        List<string> remedies = [];
        if (fault.Contains("not finite", StringComparison.Ordinal))
            remedies.Add("a look at the formulas near that time");
        if (setup.Solver.Petsc.Count > 0)
            remedies.Add("a run without the PETSc options");
        remedies.Add(stepper.Steady is null ? "a shorter time.step" : "a run in time, since the flow may have no stable steady state");
        if (setup.Time.Order > 1)
            remedies.Add($"scheme = \"bdf{setup.Time.Order - 1}\"");
        if (!setup.IsStabilized)
            remedies.Add("space.stabilize = true");
        if (setup.Momentum.Conditions.Any(entry => entry.Condition is Condition.Open { Backflow: false }))
            remedies.Add("backflow = true on the open boundaries");
        remedies.Add(setup.Solver.Method == SolverMethod.Direct ? "a finer mesh" : "a finer mesh, or solver.method = \"direct\"");
        string remedy = error.Remedy ?? "Try " + string.Join("; ", remedies);
        if (error.HasSpoiltResults)
        {
            return $"by step {timeline.Steps}, t = {timeline.Current.Time:G6}: {fault}. {remedy}. "
                + "The results are kept, but the later ones are wrong";
        }

        string place = stepper.Steady is null
            ? $"step {timeline.Steps + 1}, from t = {timeline.Current.Time:G6}"
            : "the steady solve (step 1)";
        return $"{place}: {fault}. {remedy}. The results up to the last good state are kept";
    }

    public static string For(Exception error) => error switch
    {
        OutOfMemoryException => "the memory ran out. Use fewer cells, more machines, or solver.method = \"fieldsplit\"",
        PetscMissingException or StorageException => error.Message,
        PetscException => $"{error.Message}. If you gave PETSc options, check them",
        IOException or UnauthorizedAccessException => $"{error.Message.TrimEnd('.')}. Check the free space and the permissions",
        _ => $"internal error ({error.GetType().Name}): {error.Message} "
            + "Please report it with the case; MICROPOLAR_TRACE=1 shows where it arose",
    };
}
