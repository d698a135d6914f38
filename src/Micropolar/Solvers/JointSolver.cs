using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// Solves with a Jacobian that is known by its products, given a <see cref="JointMatrix"/> that is near it. The factorization acts from
/// the left, so the Krylov solver judges errors of the fields, and no weights between equations are needed. Collective.
/// </summary>
internal sealed class JointSolver(JointMatrix matrix, SolverContext context) : Owner
{
    private const string Prefix = "newton_";

    /// <summary>Unknowns up to which some dozens of factorizations are bearable.</summary>
    private const long MostIn2D = 1_500_000, MostIn3D = 40_000;

    /// <summary>The share of the free memory that it may take beside the factorizations of the single equations.</summary>
    private const double MemoryShare = 0.5;

    private const int MostIterations = 20;

    private readonly double[] scaled = new double[matrix.Size], solved = new double[matrix.Size];
    private readonly double[] right = new double[matrix.Size], direction = new double[matrix.Size], loads = new double[matrix.Size];
    private (LinearMap Product, double[] Units) problem;
    private AssembledSolver? inverse;
    private Ksp? krylov;

    /// <summary>Whether a factorization of the whole system fits, and the user has not chosen another way to solve the flow.</summary>
    public static bool Suits(long unknowns, long flowUnknowns, int dimension, string flowPrefix, SolverContext context)
    {
        var options = context.Options;
        if (context.Settings.Method == SolverMethod.Fieldsplit || options.NamesWholePreconditioner(flowPrefix))
            return false;

        double bytes = BytesOf(unknowns, flowUnknowns, dimension);
        bool isBearable = context.Settings.Method == SolverMethod.Direct || unknowns <= (dimension == 2 ? MostIn2D : MostIn3D);
        return options.ForSplit(flowPrefix) is null && isBearable && bytes < MemoryShare * context.FreeBytes;
    }

    /// <summary>The fill grows with the unknowns at each node, too.</summary>
    public static double BytesOf(double unknowns, double flowUnknowns, int dimension) =>
        Ladder.FactorizationBytes(unknowns, dimension) * unknowns / flowUnknowns;

    public void Factorize()
    {
        using var timing = context.Clock.Measure(Phase.Preconditioners);
        var rows = matrix.Rows();
        if (matrix.Ranks.Any(!double.IsFinite(Arrays.Dot(rows.Values, rows.Values))))
            throw new SolveException("the Jacobian has values that are not finite");
        var recipe = Recipes.Factorization(matrix.Parts[0].Space, matrix.Unknowns, pivoted: true);
        if (inverse is null)
            inverse = Own(new AssembledSolver(Prefix + "whole_", rows, recipe));
        else
            inverse.Update(rows);
    }

    /// <summary>Applies the factorization once.</summary>
    public void Invert(ReadOnlySpan<double> residual, Span<double> change)
    {
        using var timing = context.Clock.Measure(Phase.Krylov);
        Scale(residual, scaled);
        inverse!.Apply(scaled, solved);
        Scale(solved, change);
    }

    /// <summary>Improves a result of <see cref="Invert"/>.</summary>
    /// <param name="change">That result, and then the better one.</param>
    /// <param name="product">With the true Jacobian.</param>
    /// <param name="units">What each unknown is measured in.</param>
    /// <param name="accuracy">The error that may be left, as a share of the change.</param>
    public (KspOutcome Outcome, int Iterations) Refine(double[] change, LinearMap product, double[] units, double accuracy)
    {
        problem = (product, units);
        if (krylov is null)
        {
            krylov = Own(new Ksp(Prefix, Own(Mat.Shell(matrix.Size, matrix.Size, Multiply))));
            krylov.SetUp(Recipes.Krylov + new Recipe("pc_type none"));
        }

        Divide(change, right);
        double norm = Math.Sqrt(matrix.Ranks.Sum(Arrays.Dot(right, right)));
        if (!double.IsFinite(norm))
            return (KspOutcome.Breakdown, 0);
        if (norm == 0)
            return (KspOutcome.Converged, 0);
        krylov.SetTarget(accuracy * norm, MostIterations);
        var result = krylov.Solve(right, change);
        Arrays.Multiply(change, change, units);
        return result;
    }

    private void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        Arrays.Multiply(direction, x, problem.Units);
        problem.Product(direction, loads);
        Invert(loads, y);
        Divide(y, y);
    }

    private void Divide(ReadOnlySpan<double> change, Span<double> inUnits)
    {
        for (int i = 0; i < change.Length; i++)
            inUnits[i] = change[i] / problem.Units[i];
    }

    private void Scale(ReadOnlySpan<double> from, Span<double> to)
    {
        foreach (var (p, part) in matrix.Parts.Index())
        {
            var range = matrix.RangeOf(p);
            Arrays.Multiply(to[range], part.Scaling.ByUnknown, from[range]);
            part.Constraints?.Slide(to[range]);
        }
    }
}
