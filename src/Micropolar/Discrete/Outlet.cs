using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>
/// An open boundary with a <see cref="Windkessel"/>. Within a step its pressure is P + offset + impedance · Q, and the outflow Q is that
/// of the unknown velocity, so no resistance is too large for the step. Collective.
/// </summary>
internal sealed class Outlet : ICoupling
{
    private readonly Discretization fem;
    private readonly Windkessel windkessel;
    private readonly Batch[] facets;
    private readonly CellFormulas given;

    /// <summary>⟨v, n⟩ for the owned unknowns that have it.</summary>
    private readonly (int Unknown, double Area)[] areas;
    private readonly double firstMean;

    /// <summary>How far P has risen since the start, and P_c in this step if nothing flowed out.</summary>
    private double rise, idle;

    /// <summary>How far P_c rises in this step for each unit of outflow.</summary>
    private double yielding;

    private Outlet(Discretization fem, int[] patches, Condition.Open open)
    {
        this.fem = fem;
        windkessel = open.Windkessel!;
        facets = fem.Fluid.BatchesOf(patches);
        given = new([open.Pressure.Components[0], 1]);
        firstMean = MeanOfGiven(0);

        var integrals = fem.NewField(fem.Flow.Velocity);
        new Load(Term.Source(fem.Geometry.Normal), facets, keep: false).AddTo(integrals, new(0));
        areas = [.. integrals.Owned.ToArray().Index().Where(entry => entry.Item != 0)];
    }

    private double Impedance => windkessel.Resistance + yielding;

    public static Outlet[] Of(Discretization fem, Equation equation) =>
        [.. from entry in equation.Conditions
            where entry.Condition is Condition.Open { Windkessel: not null }
            select new Outlet(fem, entry.Patches, (Condition.Open)entry.Condition)];

    public void AddTo(ISystemMatrix matrix, Field load, in Step step)
    {
        var (_, compliance, distal, stored) = windkessel;
        yielding = distal;
        if (stored is not null)
        {
            rise = MeanOfGiven(step.Time) - firstMean;
            yielding = 1 / (compliance * step.Rate + 1 / distal);
            idle = yielding * (compliance * fem.Pressure.Means.Of(step.Past[stored])[0] + rise / distal);
        }

        Push(rise - idle, load);
        matrix.Couplings.Add(this);
    }

    public void AddProduct(Field x, Field y) => Push(Impedance * Outflow(x), y);

    /// <summary>Takes the state from the velocity that was solved for.</summary>
    public void Follow(Level level)
    {
        double outflow = Outflow(level.Velocity);
        if (windkessel.Stored is { } stored)
            Array.Fill(level[stored].Values, idle + yielding * outflow);
        Wide excess = new(idle - rise + Impedance * outflow);
        fem.CellValues[windkessel.Excess] = _ => excess;
    }

    private double Outflow(Field velocity) => fem.Ranks.Sum(areas.Sum(entry => entry.Area * velocity.Values[entry.Unknown]));

    private void Push(double pressure, Field load)
    {
        foreach (var (unknown, area) in areas)
            load.Values[unknown] += pressure * area;
    }

    private double MeanOfGiven(double time)
    {
        Span<double> sums = [0, 0];
        given.Integrate(facets, new(time), sums);
        fem.Ranks.Sum(sums);
        return sums[0] / sums[1];
    }
}
