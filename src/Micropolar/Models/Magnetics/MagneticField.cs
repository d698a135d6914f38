using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Models.Magnetics;

/// <summary>The field h, and what else follows from m at once. Collective.</summary>
internal sealed class MagneticField : Owner, IStage
{
    private readonly Discretization fem;
    private readonly MagneticFields fields;
    private readonly Demagnetization demagnetization;
    private readonly NodalData? exact;
    private readonly NodalFormulas equilibrium, forcePotential;
    private readonly FrontViscosity front;
    private readonly Field scalar;

    public MagneticField(Discretization fem, Magnetism magnetism, SolverContext context)
    {
        this.fem = fem;
        fields = magnetism.Fields;
        demagnetization = Own(new Demagnetization(fem, magnetism, context));
        var medium = magnetism.Medium;
        var space = Operators.Space;
        equilibrium = new(medium.Equilibrium, space);
        forcePotential = new([medium.Strength * (medium.Work + Relaxation.LagWork(fields, medium))], space);
        front = new(fem, magnetism, equilibrium);
        scalar = new(space, 1);
        exact = magnetism.ExactPotential is null ? null : NodalData.Everywhere(space, fem.Case.Exact[fields.Magnetization]);
    }

    public ISolver Solver => demagnetization.Solver;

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
        demagnetization.FillProperties(level);
        int iterations = demagnetization.FillField(level);
        equilibrium.Fill(level, level[fields.Equilibrium]);
        level[fields.Lag].Combine(1, level[fields.Magnetization], -1, level[fields.Equilibrium]);
        forcePotential.Fill(level, level[fem.Flow.ForcePotential]);
        if (fields.HasPotential)
            FindPressures(level);
        level[fields.Entering].CopyFrom(level[fields.Equilibrium]);
        exact?.Set(level.Time, level[fields.Entering]);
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
