using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Physics.Magnetics;

/// <summary>
/// h = h_a + ∇φ with (∇φ, ∇ψ) = −(m, ∇ψ), and the equilibrium magnetization in it. ∇φ is projected into the space of m,
/// so that h can test the equation for m: the energy estimate rests on that. Collective.
/// </summary>
internal sealed class MagneticField : Owner, IEquation
{
    private readonly Discretization fem;
    private readonly TransportSolver potential, projection;
    private readonly Action<Level, Field> setApplied;
    private readonly CellFormulas? manufactured;
    private readonly Field charges, gradients;
    private readonly Sampler sampler = new();
    private readonly Integrator integrator = new();
    private readonly Scratch scratch = new();
    private readonly double tolerance;

    public MagneticField(Discretization fem, Magnetism constants, SolverContext context)
    {
        var space = fem.Velocity.Space;
        (this.fem, Constants, tolerance) = (fem, constants, 1e-4 * context.Settings.Tolerance);
        potential = Own(new TransportSolver("field", new(fem.Velocity, 1, Constraints.Pin(fem.Velocity)), context));
        projection = Own(new TransportSolver("field_projection", new(fem.Velocity, fem.Dimension, new(space, [])), context));
        potential.Matrix.Set(0, 1);
        projection.Matrix.Set(1, 0);
        setApplied = BoundaryValues.Prescribe(space, [.. Enumerable.Range(0, space.Owned)], constants.Applied);
        manufactured = fem.Case.Sources.TryGetValue(Quantity.Potential, out var source) ? new(source.Components) : null;
        (charges, gradients) = (new(space, 1), new(space, fem.Dimension));
        (Applied, Demagnetizing, Equilibrium, Lag) = (gradients.Blank(), gradients.Blank(), gradients.Blank(), gradients.Blank());
    }

    public Magnetism Constants { get; }

    /// <summary>μ0/ρ</summary>
    public double Strength => Constants.Mu0 / fem.Case.Material.Density;

    public bool IsInterior => Constants.Field == FieldModel.Interior;

    public Field Applied { get; }

    public Field Demagnetizing { get; }

    public Field Equilibrium { get; }

    /// <summary>m less its equilibrium.</summary>
    public Field Lag { get; }

    public LinearSolver Solver => potential;

    /// <summary>μ0/ρ times how long a disturbance of m lasts within a step.</summary>
    public double Response(in Step step) => Strength / (step.Rate + 1 / Constants.RelaxationTime);

    /// <summary>The field follows from m at once, so it never calls for another round.</summary>
    public SolveReport Solve(in Step step) => new(Update(step.Next), 0);

    /// <summary>Returns the iterations that it took.</summary>
    public int Update(Level level)
    {
        var (m, h) = (level[Quantity.Magnetization], level[Quantity.MagneticField]);
        setApplied(level, Applied);
        Applied.UpdateGhosts();
        int iterations = IsInterior ? Demagnetize(level) : 0;
        h.Combine(1, Applied, 1, Demagnetizing);
        FindEquilibrium(h, Equilibrium);
        Lag.Combine(1, m, -1, Equilibrium);
        return iterations;
    }

    public void FindEquilibrium(Field h, Field result)
    {
        for (int node = 0; node < h.Space.Local; node++)
        {
            double susceptibility = Constants.Susceptibility;
            if (Constants.Saturation is double saturation)
                susceptibility *= Langevin(3 * susceptibility / saturation * Math.Sqrt(Arrays.Dot(h[node], h[node])));
            for (int c = 0; c < h.Width; c++)
                result[node][c] = susceptibility * h[node][c];
        }
    }

    /// <summary>3 L(x)/x, which falls from 1.</summary>
    private static double Langevin(double x) => x < 0.03 ? 1 - x * x / 15 * (1 - 2 * x * x / 21) : 3 * (1 / Math.Tanh(x) - 1 / x) / x;

    private int Demagnetize(Level level)
    {
        var phi = level[Quantity.Potential];
        charges.Clear();
        foreach (var batch in fem.BilinearCells.Batches)
        {
            Samples m = sampler.Values(batch, level[Quantity.Magnetization]), flux = scratch.Gradients(1, fem.Dimension, batch.Points);
            var given = manufactured is null ? [] : manufactured.At(batch, level.Time).All;
            for (int i = 0; i < flux.All.Length; i++)
                flux.All[i] = (given.IsEmpty ? Wide.Zero : given[i]) - m.All[i];
            integrator.AddGradients(batch, flux, charges);
        }

        double size = fem.Velocity.Size(level[Quantity.Magnetization]);
        int iterations = potential.Solve(phi, charges, () => tolerance * size / fem.Velocity.Diameter).Iterations;

        gradients.Clear();
        foreach (var batch in fem.BilinearCells.Batches)
        {
            var slope = scratch.Values(fem.Dimension, batch.Points);
            sampler.Gradients(batch, phi).All.CopyTo(slope.All);
            integrator.AddValues(batch, slope, gradients);
        }

        return iterations + projection.Solve(Demagnetizing, gradients, () => tolerance * size).Iterations;
    }
}
