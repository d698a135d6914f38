using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Measures;

/// <summary>
/// The ψ whose gradient is nearest to (−u_y, u_x), times the radius about an axis. Along the boundary the misfit counts far more, so
/// walls are streamlines and an obstacle finds its own level. It is zero on the axis, or else at the lowest node of each piece.
/// About an axis the misfit is that of the velocity, so that the large values far from it do not drown those near it. Collective.
/// </summary>
internal sealed class StreamFunction : Owner
{
    private const double BoundaryWeight = 1e3, Tolerance = 1e-8;

    /// <summary>Of the size of ψ: what it may miss of the flux through a patch.</summary>
    private const double MostLostFlux = 0.03;

    private readonly Discretization fem;
    private readonly Transport equation;
    private readonly TransportSolver solver;
    private readonly CellFormulas lostFlux;

    /// <summary>Of the pieces that touch no axis, as far as this rank owns them.</summary>
    private readonly int[] lowestNodes;

    public StreamFunction(Discretization fem, Quantity psi, SolverContext context)
    {
        this.fem = fem;
        var u = fem.Flow.Velocity.Values;
        var radius = fem.Geometry.Revolution is { Radial: var radial } ? Formula.Apply(Operation.Abs, Formula.Coordinates[radial]) : 1;
        Formula[] wanted = [-radius * u[1], radius * u[0]];
        var normal = Symbols.Normal(2);
        Formula[] tangent = [-normal[1], normal[0]];
        var stated = new Equation("stream_function", psi) { Inertia = 0 };
        var weight = 1 / (radius * radius);
        var misfit = Dot(Grad(psi) - wanted, tangent);
        var alongBoundary = BoundaryWeight * Symbols.Height.Formula * weight * misfit * tangent;
        lostFlux = new([fem.Geometry.Revolution is null ? misfit : misfit / (Math.Tau * radius)]);
        stated.Add(
            Term.Diffusion(weight * Grad(psi)),
            Term.Diffusion(-weight * wanted),
            Term.Diffusion(alongBoundary) with { Patches = [.. Enumerable.Range(0, fem.Fluid.Patches.Length)] });
        equation = new(fem, stated);
        solver = Own(new TransportSolver(stated.Name, equation.Matrix, context));
        lowestNodes = LowestNodes();
    }

    private Operators Operators => fem.Fluid.Operators;

    /// <summary>The solution stands without it, so one that cannot be found is only not finite.</summary>
    public void Update(Level level)
    {
        var psi = level[equation.Quantity];
        if (!double.IsFinite(Operators.Size(psi)))
            psi.Clear();
        try
        {
            equation.AssembleAt(level);
            double reach = fem.Geometry.Revolution is { Radial: var radial } ? Operators.Bounds.Extent[radial] : 1;
            double allowed = Tolerance * reach * Operators.Size(level.Velocity) / Operators.Diameter;
            solver.Solve(psi, equation.Load, () => allowed);
            Operators.Means.Subtract(psi, LevelsOf(psi));
            if (!IsSingleValued(level, allowed * Operators.Diameter))
                Array.Fill(psi.Values, double.NaN);
        }
        catch (SolveException)
        {
            Array.Fill(psi.Values, double.NaN);
        }
    }

    /// <summary>It is not where fluid wells out of an obstacle, or crosses a periodic channel.</summary>
    private bool IsSingleValued(Level level, double noise)
    {
        double[] lost = new double[fem.Fluid.Patches.Length];
        for (int patch = 0; patch < lost.Length; patch++)
            lostFlux.Integrate(fem.Fluid.Patches[patch].Batches, State.Of(level), lost.AsSpan(patch));
        fem.Ranks.Sum(lost);
        double most = MostLostFlux * Operators.Size(level[equation.Quantity]) + noise;
        return Array.TrueForAll(lost, flux => Math.Abs(flux) <= most);
    }

    private double[] LevelsOf(Field psi)
    {
        double[] levels = new double[Operators.Means.Count];
        foreach (int node in lowestNodes)
            levels[Operators.Means.PieceOf[node]] = psi.Values[node];
        fem.Ranks.Sum(levels);
        return levels;
    }

    /// <summary>Of several that are as low, the leftmost.</summary>
    private int[] LowestNodes()
    {
        const double Tilt = 1e-4 * Math.PI;
        var (space, pieces) = (Operators.Space, Operators.Means.PieceOf);
        double HeightOf(int node) => (space.Positions[node] - Operators.Bounds.Lower).Dot(new(Tilt, 1, 0));
        int[] nodes = [.. Enumerable.Range(0, space.Owned).Where(node => equation.Boundary.IsPinned[pieces[node]])];
        foreach (var order in new Func<int, double>[] { HeightOf, node => space.GlobalNumbers[node] })
        {
            double[] least = Array.ConvertAll(equation.Boundary.IsPinned, _ => double.MaxValue);
            foreach (int node in nodes)
                least[pieces[node]] = Math.Min(least[pieces[node]], order(node));
            fem.Ranks.Min(least);
            nodes = Array.FindAll(nodes, node => order(node) == least[pieces[node]]);
        }

        return nodes;
    }
}
