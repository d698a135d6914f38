using Micropolar.Equations;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>All fields at one time, with current ghosts.</summary>
internal sealed class Level(Discretization fem)
{
    private readonly Dictionary<Quantity, Field> fields = fem.Stored.Except(fem.Idle).ToDictionary(quantity => quantity, fem.NewField);

    public Discretization Fem => fem;

    public double Time { get; set; }

    public Field Velocity => fields[fem.Flow.Velocity];

    public Field Pressure => fields[fem.Flow.Pressure];

    /// <summary>The part of the pressure that <see cref="Pressure"/> leaves out, if the case has one.</summary>
    public Field? Head => Find(fem.Flow.Head);

    /// <summary>Whether the head is still part of the pressure, as in a checkpoint of format 1.</summary>
    public bool HasWholePressure { get; set; }

    /// <summary>All levels share an auxiliary field.</summary>
    public Field this[Quantity quantity] => Find(quantity)!;

    /// <summary>Null for a field that this case leaves at zero.</summary>
    public Field? Find(Quantity quantity) =>
        fields.GetValueOrDefault(quantity) ?? (quantity.Kind == Kind.Auxiliary || fem.Idle.Contains(quantity) ? fem.Auxiliary(quantity) : null);

    /// <summary>this = a·x + b·y</summary>
    public void Combine(double a, Level x, double b, Level y)
    {
        foreach (var (quantity, field) in fields)
            field.Combine(a, x[quantity], b, y[quantity]);
    }

    public void CopyFrom(Level other) => Combine(1, other, 0, other);
}
