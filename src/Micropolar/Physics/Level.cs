using Micropolar.Cases;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics;

/// <summary>All fields at one time, with current ghosts.</summary>
internal sealed class Level
{
    private static long stamps;
    private readonly Field?[] fields = new Field?[Enum.GetValues<Quantity>().Length];

    public Level(Discretization fem)
    {
        Quantities = fem.Stored;
        foreach (var quantity in Quantities)
            fields[(int)quantity] = fem.NewField(quantity);
        Touch();
    }

    public Quantity[] Quantities { get; }

    public double Time { get; set; }

    /// <summary>Changes whenever the velocity does, so that its convection matrix can be kept.</summary>
    public long Stamp { get; private set; }

    public Field Velocity => this[Quantity.Velocity];

    public Field Pressure => this[Quantity.Pressure];

    /// <summary>The part of the pressure that <see cref="Pressure"/> leaves out, if the case has one.</summary>
    public Field? Head => fields[(int)Quantity.Head];

    /// <summary>Whether the head is still part of the pressure, as in a checkpoint of format 1.</summary>
    public bool HasWholePressure { get; set; }

    public Field Spin => this[Quantity.Spin];

    public Field this[Quantity quantity] => fields[(int)quantity]!;

    public void Touch() => Stamp = Interlocked.Increment(ref stamps);

    /// <summary>this = a·x + b·y</summary>
    public void Combine(double a, Level x, double b, Level y)
    {
        foreach (var quantity in Quantities)
            this[quantity].Combine(a, x[quantity], b, y[quantity]);
        Touch();
    }

    public void CopyFrom(Level other) => Combine(1, other, 0, other);
}
