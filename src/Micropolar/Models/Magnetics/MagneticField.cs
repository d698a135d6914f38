using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// h = h_a + ∇φ with (∇φ, ∇ψ) = −(m, ∇ψ), and what else follows from m. ∇φ is projected into the space of m,
/// so that h can test the equation for m: the energy estimate rests on that. Collective.
/// </summary>
internal sealed class MagneticField : Owner, IStage
{
    /// <summary>Forces take derivatives of h, so it is solved for more closely than the rest.</summary>
    private const double Closer = 1e-4;

    private readonly Discretization fem;
    private readonly MagneticFields fields;
    private readonly TransportSolver potential, projection;
    private readonly NodalData applied;
    private readonly NodalData? exact;
    private readonly NodalFormulas equilibrium, forcePotential;
    private readonly Load charges, slopes;
    private readonly FrontViscosity front;
    private readonly Field scalar, vector;
    private readonly double tolerance;

    public MagneticField(Discretization fem, Magnetism constants, SolverContext context)
    {
        this.fem = fem;
        fields = constants.Fields;
        tolerance = Closer * context.Settings.Tolerance;
        var (operators, space, m) = (Operators, Operators.Space, fields.Magnetization);
        potential = Own(new TransportSolver("field", operators.NewMatrix(1, Constraints.Pin(operators)), context));
        projection = Own(new TransportSolver("field_projection", operators.NewMatrix(fem.Dimension, new(space, [])), context));
        potential.Matrix.Set(0, 1);
        projection.Matrix.Set(1, 0);
        applied = NodalData.Everywhere(space, constants.Applied);
        equilibrium = new(fields.Equilibrium.Meaning!, space);
        forcePotential = new([constants.ForcePotential], space);
        front = new(fem, constants, equilibrium);
        scalar = new(space, 1);
        vector = new(space, fem.Dimension);

        // In a manufactured case the potential's equation gets a source too.
        exact = constants.ExactPotential is null ? null : NodalData.Everywhere(space, fem.Case.Exact[m]);
        var source = constants.ExactPotential is { } phi ? fem.Case.Exact[m].Components + Grad([phi], fem.Dimension) : [];
        charges = new(Term.Diffusion(m.Values - source), fem.Fluid.BilinearCells.Batches);
        slopes = new(Term.Source(Grad(fields.Potential)), fem.Fluid.BilinearCells.Batches);
    }

    public ISolver Solver => potential;

    private Operators Operators => fem.Fluid.Operators;

    public void Start(Level level) => Update(level);

    /// <summary>The field follows from m at once, so it never calls for another round.</summary>
    public SolveReport Solve(in Step step)
    {
        int iterations = Update(step.Next);
        front.Follow(step);
        return new(iterations, 0);
    }

    /// <summary>Returns the iterations that it took.</summary>
    private int Update(Level level)
    {
        applied.Set(level.Time, level[fields.Applied]);
        level[fields.Applied].UpdateGhosts();
        int iterations = fields.IsInterior ? Demagnetize(level) : 0;
        level[fields.Field].Combine(1, level[fields.Applied], 1, level[fields.Demagnetizing]);
        equilibrium.Fill(level, level[fields.Equilibrium]);
        level[fields.Lag].Combine(1, level[fields.Magnetization], -1, level[fields.Equilibrium]);
        forcePotential.Fill(level, level[fem.Flow.ForcePotential]);
        if (fields.IsInterior)
            FindPressures(level);
        level[fields.Entering].CopyFrom(level[fields.Equilibrium]);
        exact?.Set(level.Time, level[fields.Entering]);
        return iterations;
    }

    private int Demagnetize(Level level)
    {
        double size = Operators.Size(level[fields.Magnetization]);
        scalar.Clear();
        charges.AddTo(scalar, State.Of(level));
        int iterations = potential.Solve(level[fields.Potential], scalar, () => tolerance * size / Operators.Diameter).Iterations;

        vector.Clear();
        slopes.AddTo(vector, State.Of(level));
        iterations += projection.Solve(level[fields.Demagnetizing], vector, () => tolerance * size).Iterations;
        return iterations;
    }

    private void FindPressures(Level level)
    {
        Field lag = level[fields.Lag], h = level[fields.Demagnetizing], ofMeans = level[fields.PressureOfMeans];
        double[] meanLag = Operators.Means.Of(lag), meanH = Operators.Means.Of(h);
        for (int node = 0; node < lag.Space.Local; node++)
        {
            int first = Operators.Means.PieceOf[node] * lag.Width;
            ofMeans.Values[node] = Arrays.Dot(h[node], meanLag.AsSpan(first)) - Arrays.Dot(lag[node], meanH.AsSpan(first));
            scalar.Values[node] = Arrays.Dot(lag[node], h[node]) + ofMeans.Values[node];
        }

        fem.ToLowerDegree.Apply(scalar, level[fields.SmoothPressure]);
    }
}
