using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>A later time, and the weight with which the applied field of that time is mixed in.</summary>
internal readonly record struct Outlook(double Time, double Weight);

/// <summary>
/// h = h_a + ∇φ with (∇φ + m, ∇ψ) = 0, in the fluid or in all regions. ∇φ is projected into the space of m, so that h can test the
/// equation for m: the energy estimate rests on that. Collective.
/// </summary>
internal sealed class Demagnetization : Owner
{
    /// <summary>Forces take derivatives of h, so it is solved for more closely than the rest.</summary>
    private const double Closer = 1e-4;

    private readonly MagneticFields fields;
    private readonly Operators fluid;
    private readonly Transport charges;
    private readonly TransportSolver potential, projection;
    private readonly NodalData applied;
    private readonly (Quantity Field, NodalMeans Values, CoefficientCheck Check)[] properties;
    private readonly Load slopes;
    private readonly Field load;

    public Demagnetization(Discretization fem, Magnetism magnetism, SolverContext context)
    {
        fields = magnetism.Fields;
        fluid = fem.Fluid.Operators;
        Tolerance = Closer * context.Settings.Tolerance;
        int width = fields.Field.Width;
        charges = new(fem, EquationOf(fem, magnetism));
        potential = Own(new TransportSolver("field", charges.Matrix, context));
        Constraints onAxis = new(fluid.Space, [], BoundaryValues.HeldOnAxis(fluid.Space, width), width);
        projection = Own(new TransportSolver("field_projection", fluid.NewMatrix(width, onAxis), context));
        projection.Matrix.Set(1, 0);
        applied = NodalData.Everywhere(fluid.Space, magnetism.Applied);
        slopes = new(Term.Source(fem.Geometry.GradOf(fields.Potential.Value)), fem.Fluid.BilinearCells.Batches);
        load = new(fluid.Space, width);
        properties = [.. magnetism.Medium.Varying.Select(field =>
            (field, new NodalMeans(field.Meaning!, fluid), new CoefficientCheck(field.Meaning!, _ => true)))];
    }

    public ISolver Solver => potential;

    /// <summary>As a share of the field.</summary>
    public double Tolerance { get; }

    private Field LaterField => field ??= load.Blank();

    private Field LaterCharges => field ??= charges.Load.Blank();

    public void FillProperties(Level level)
    {
        foreach (var (field, values, check) in properties)
        {
            values.Fill(State.Of(level), level[field]);
            if (!double.IsFinite(fluid.Size(level[field])) && check.Find(fluid.Cells.Batches, State.Of(level), fluid.Ranks) is { } fault)
                throw new SolveException(fault) { Remedy = "Keep the formula within its range, as with max(…)" };
        }
    }

    /// <summary>From the level's time and magnetization. Returns the iterations that it took.</summary>
    public int FillField(Level level, Outlook outlook = default)
    {
        applied.Set(level.Time, level[fields.Applied]);
        if (outlook.Weight > 0)
        {
            applied.Set(outlook.Time, LaterField);
            level[fields.Applied].Combine(1 - outlook.Weight, level[fields.Applied], outlook.Weight, LaterField);
        }

        level[fields.Applied].UpdateGhosts();
        int iterations = fields.HasPotential ? Demagnetize(level, outlook) : 0;
        level[fields.Field].Combine(1, level[fields.Applied], 1, level[fields.Demagnetizing]);
        return iterations;
    }

    private static Equation EquationOf(Discretization fem, Magnetism magnetism)
    {
        var (fields, medium) = (magnetism.Fields, magnetism.Medium);
        int d = fem.Dimension;
        var equation = new Equation("field", fields.Potential) { Inertia = 0 };
        var permeability = 1 + medium.Solids.Susceptibility;
        equation.Add(Term.Diffusion(permeability * Grad(fields.Potential)), Term.Diffusion(fields.Magnetization.Values[..d]));

        // A manufactured case gets a source here too.
        if (magnetism.ExactPotential is { } exact)
        {
            var source = fem.Case.IsFluid * fem.Case.Exact[fields.Magnetization].Components[..d] + permeability * Grad([exact], d);
            equation.Add(Term.Diffusion(-source));
            return equation;
        }

        if (fields.Model == FieldModel.Full)
        {
            var ofSolids = medium.Solids.Magnetization(magnetism.Applied.Components);
            equation.Add(Term.Diffusion(ofSolids[..d]), new Exterior(fem, medium).Decay(fields.Potential));
        }

        // Where the field crosses a mirror, its potential is odd.
        var parities = fem.Mirrors.ParitiesOf(magnetism.Sources.Components, magnetism.Cycle?.Period);
        var odd = fem.Mirrors.FacetsWhere(parities, Parity.Normal);
        equation.ZeroFacets = Array.FindAll(odd, facet => fem.OperatorsOf(fields.Potential).Space.Covers(facet.Block));
        return equation;
    }

    /// <summary>Only solids make them depend on the applied field.</summary>
    private void AssembleCharges(Level level, Outlook outlook)
    {
        if (outlook.Weight <= 0 || fields.Model != FieldModel.Full)
        {
            charges.AssembleAt(level);
            return;
        }

        double time = level.Time;
        level.Time = outlook.Time;
        charges.AssembleAt(level);
        LaterCharges.CopyFrom(charges.Load);
        level.Time = time;
        charges.AssembleAt(level);
        charges.Load.Combine(1 - outlook.Weight, charges.Load, outlook.Weight, LaterCharges);
    }

    private int Demagnetize(Level level, Outlook outlook)
    {
        double size = fluid.Size(level[fields.Magnetization]);
        AssembleCharges(level, outlook);
        double Allowed() => Tolerance * size / charges.Operators.Diameter;
        int iterations = potential.Solve(level[fields.Potential], charges.Load, Allowed).Iterations;

        load.Clear();
        slopes.AddTo(load, State.Of(level));
        return iterations + projection.Solve(level[fields.Demagnetizing], load, () => Tolerance * size).Iterations;
    }
}
