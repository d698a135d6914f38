using Micropolar.Equations;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>All fields at one time, with current ghosts.</summary>
internal sealed class Level
{
    private readonly Quantity[] quantities;
    private readonly Field[] fields;

    public Level(Discretization fem)
    {
        Fem = fem;
        quantities = [.. fem.Stored.Except(fem.Idle)];
        fields = Array.ConvertAll(quantities, fem.NewField);
    }

    public Discretization Fem { get; }

    public double Time { get; set; }

    public Field Velocity => this[Fem.Flow.Velocity];

    public Field Pressure => this[Fem.Flow.Pressure];

    /// <summary>The part of the pressure that <see cref="Pressure"/> leaves out, if the case has one.</summary>
    public Field? Head => Find(Fem.Flow.Head);

    /// <summary>Collective. The size of the head less its mean, or zero without one.</summary>
    public double HeadSpread => Head is { } head ? Fem.Fluid.Operators.Spread(head) : 0;

    /// <summary>Collective. The size of a ferrofluid's stresses over its density. In a uniform field no pressure shows them.</summary>
    public double MagneticStress => Fem.Case.MagneticStress(cause => Fem.OperatorsOf(cause).Size(this[cause]));

    /// <summary>Whether the head is still part of the pressure, as in a checkpoint of format 1.</summary>
    public bool HasWholePressure { get; set; }

    /// <summary>All levels share an auxiliary field.</summary>
    public Field this[Quantity quantity] => Find(quantity)!;

    /// <summary>Null for a field that this case leaves at zero.</summary>
    public Field? Find(Quantity quantity)
    {
        if (quantity.IndexIn(quantities) is int index and >= 0)
            return fields[index];
        return quantity.Kind == Kind.Auxiliary || Fem.Idle.Contains(quantity) ? Fem.Auxiliary(quantity) : null;
    }

    /// <summary>this = a·x + b·y</summary>
    public void Combine(double a, Level x, double b, Level y)
    {
        foreach (var (quantity, field) in quantities.Zip(fields))
            field.Combine(a, x[quantity], b, y[quantity]);
    }

    public void CopyFrom(Level other) => Combine(1, other, 0, other);
}
