using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>A linear system that <see cref="Newton"/> sets up and solves, again and again.</summary>
/// <param name="Assemble">About the unknowns as they stand.</param>
/// <param name="Solve">Until the residual has fallen by the given factor, or is small enough.</param>
/// <param name="Residual">The norm that <see cref="SolveReport.FirstNorm"/> is in.</param>
internal sealed record Linearized(Action Assemble, Func<double, SolveReport> Solve, Func<double> Residual);

/// <summary>Newton's method for one equation in its own unknowns, with steps halved until the residual falls. Collective.</summary>
internal sealed class Newton(Transport equation)
{
    /// <summary>A linear solve far beyond this would gain less than the linearization loses.</summary>
    private const double InnerReduction = 1e-4;

    private const int MostSteps = 40, MostHalvings = 8;

    private Field[]? before;

    /// <summary>Its excess and first norm are those of the guess. A linear equation takes one solve.</summary>
    public SolveReport Solve(Linearized system, in Step step, params Field[] unknowns)
    {
        system.Assemble();
        if (equation.IsLinear)
            return system.Solve(step.Reduction);
        before ??= Array.ConvertAll(unknowns, field => field.Blank());
        SolveReport? total = null;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            foreach (var (copy, field) in before.Zip(unknowns))
                copy.CopyFrom(field);
            var report = system.Solve(Math.Max(step.Reduction, InnerReduction));
            total = total is { } sum ? sum with { Iterations = sum.Iterations + report.Iterations } : report;
            if (report.Iterations == 0 || Search(system, report, unknowns) <= step.Reduction * total.Value.FirstNorm)
                return total.Value;
        }

        // An outer iteration goes on from here, and judges the whole.
        return step.Reduction > 0
            ? total!.Value
            : throw new SolveException($"Newton's method on the {equation.Equation.Name} equation did not converge");
    }

    /// <summary>Returns the new residual, and leaves the system assembled about the new unknowns.</summary>
    private double Search(Linearized system, SolveReport last, Field[] unknowns)
    {
        for (int halvings = 0; ; halvings++)
        {
            bool isLast = halvings == MostHalvings;
            try
            {
                system.Assemble();
                double norm = system.Residual();
                if (norm < last.FirstNorm || isLast)
                    return norm;
            }
            catch (SolveException) when (!isLast)
            {
                // A step that is too long may take a coefficient out of its range.
            }

            foreach (var (old, field) in before!.Zip(unknowns))
                field.Combine(0.5, field, 0.5, old);
        }
    }
}
