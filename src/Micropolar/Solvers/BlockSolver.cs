using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Petsc;
using Micropolar.Preconditioners;

namespace Micropolar.Solvers;

/// <summary>
/// Solves with a <see cref="BlockMatrix"/>, by a complete or incomplete factorization that it keeps while that pays. Collective.
/// </summary>
internal sealed class BlockSolver(string name, BlockMatrix matrix, SolverContext context) : ISolver, IDisposable
{
    /// <summary>Iterations that a kept factorization gets, and that any other preconditioner does.</summary>
    private const int FactoredPatience = 12, Patience = 300;

    /// <summary>The Krylov solver's weights of the rows, and those that the factorization was made with.</summary>
    private double[] weights = [], keptWeights = [];
    private readonly double[] reweighted = new double[matrix.Size];
    private AssembledSolver? inverse;
    private Mat? shell;
    private Ksp? krylov;

    public string Name => name;

    public int Builds { get; private set; }

    public Strength? Preconditioner { get; private set; }

    private string Prefix => name + "_";

    private long Unknowns => matrix.Space.GlobalCount * matrix.Count;

    private bool MayFactorize => Ladder.FactorizationBytes(Unknowns, matrix.Space.Mesh.Dimension) < context.FreeBytes;

    /// <summary>Solves weights · (A x) = right until <paramref name="aim"/> is left, and returns the iterations.</summary>
    /// <param name="rowWeights">Zero for fixed unknowns.</param>
    /// <param name="right">Weighted.</param>
    /// <param name="x">The result.</param>
    /// <param name="aim">The norm of the weighted residual.</param>
    public int Solve(double[] rowWeights, double[] right, double[] x, double aim)
    {
        weights = rowWeights;
        bool isFresh = inverse is null;
        if (isFresh)
            Build(FirstChoice());
        for (int total = 0; ; isFresh = true)
        {
            bool isDirect = Preconditioner!.Value.IsDirect();
            using (context.Clock.Measure(Phase.Krylov))
            {
                krylov!.SetTarget(aim, isDirect ? FactoredPatience : Patience);
                var (outcome, iterations) = krylov.Solve(right, x);
                total += iterations;

                // What a new factorization leaves is rounding, and the caller judges the true residual.
                if (outcome == KspOutcome.Converged || (isFresh && isDirect && outcome != KspOutcome.Breakdown))
                    return total;
            }

            if (isFresh && (isDirect || !MayFactorize))
                throw new SolveException($"the {name} solver did not converge after {total} iterations");
            Build(isFresh ? Strength.Factorization : Preconditioner.Value);
        }
    }

    public void Dispose()
    {
        krylov?.Dispose();
        shell?.Dispose();
        inverse?.Dispose();
    }

    /// <summary>Only a complete factorization keeps the totals that a steady closed reactor starts with.</summary>
    private Strength FirstChoice()
    {
        bool pays = context.IsSteady || Unknowns <= Ladder.FactorizationPays(matrix.Space.Mesh.Dimension, matrix.Space.Ranks.Size);
        bool factorizes = context.Settings.Method == SolverMethod.Direct || (pays && MayFactorize);
        return factorizes ? Strength.Factorization : Strength.Incomplete;
    }

    private void Build(Strength strength)
    {
        using var timing = context.Clock.Measure(Phase.Preconditioners);
        keptWeights = EvenWeights();
        var rows = matrix.Rows(keptWeights);
        if (strength == Preconditioner)
        {
            inverse!.Update(rows);
        }
        else
        {
            inverse?.Dispose();
            inverse = null;
            var recipe = strength.IsDirect() ? Recipes.Factorization(matrix.Space, Unknowns, pivoted: false) : Recipes.Incomplete();
            inverse = new(Prefix + TransportInverse.Part, rows, recipe);
        }

        Preconditioner = strength;
        Builds++;
        if (krylov is not null)
            return;
        shell = Mat.Shell(matrix.Size, matrix.Size, (x, y) => matrix.Multiply(x, weights, y));
        krylov = new(Prefix, shell);
        krylov.UseShell("all species together", matrix.Size, Precondition);
        krylov.SetUp(Recipes.Krylov);
    }

    private double[] EvenWeights()
    {
        double[] unit = new double[matrix.Size];
        for (int row = 0; row < unit.Length; row++)
            unit[row] = weights[row] == 0 ? 0 : 1 / matrix.LargestInRow(row);
        return unit;
    }

    private void Precondition(ReadOnlySpan<double> residual, Span<double> change)
    {
        for (int row = 0; row < reweighted.Length; row++)
            reweighted[row] = weights[row] == 0 ? 0 : residual[row] / weights[row] * keptWeights[row];
        inverse!.Apply(reweighted, change);
    }
}
