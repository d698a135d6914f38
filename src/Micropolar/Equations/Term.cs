using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Equations;

/// <summary>What a term means for the balance of energy, and so who sees it.</summary>
internal enum Role
{
    /// <summary>Its power is part of the dissipation.</summary>
    Dissipation,

    /// <summary>It brings energy from outside.</summary>
    Supply,

    /// <summary>A supply to the momentum, whose mean goes into the head.</summary>
    BodyForce,

    /// <summary>The balance leaves it to the remainder.</summary>
    Other,

    /// <summary>The pressure's, which the solver of the flow adds itself.</summary>
    Pressure,

    /// <summary>The head's, which is in the forces on boundaries, or a force that it balances. The two cancel in the equation.</summary>
    Head,
}

/// <summary>
/// ∫ Value·v + Flux:∇v on the left of an equation. The residual, the Jacobian, the manufactured source, the flux through the
/// boundary and the power all follow from this one statement.
/// </summary>
internal sealed record Term(Role Role)
{
    /// <summary>One formula for each component, or none.</summary>
    public Formula[] Value { get; init; } = [];

    /// <summary>[component, axis], or none.</summary>
    public Formula[] Flux { get; init; } = [];

    /// <summary>The part of the boundary that it is integrated over, or null for the cells.</summary>
    public int[]? Patches { get; init; }

    /// <summary>Whether it only serves the discretization, and vanishes for an exact solution.</summary>
    public bool IsArtificial { get; init; }

    /// <summary>
    /// Whether it comes of vectors turning about an axis. It then grows towards the axis, and is neither drag nor a force.
    /// </summary>
    public bool IsHoop { get; init; }

    /// <summary>
    /// Whether it joins the velocity and a field without a time derivative, so that the solver of the flow adds it itself.
    /// </summary>
    public bool IsTied { get; init; }

    /// <summary>A formula that is zero wherever the term is, if that is in most cells. Assembly skips them.</summary>
    public Formula? Gate { get; init; }

    public Formula[] All => [.. Value, .. Flux];

    public bool IsZero => All.AreZero();

    public static Term operator +(Term a, Term b) => a with { Value = a.Value + b.Value, Flux = a.Flux + b.Flux };

    public static Term operator -(Term a, Term b) => a with { Value = a.Value - b.Value, Flux = a.Flux - b.Flux };

    /// <summary>(density, v) on the right.</summary>
    public static Term Source(Formula[] density, Role role = Role.Supply) => new(role) { Value = -density };

    /// <summary>(flux, ∇v) on the left.</summary>
    public static Term Diffusion(Formula[] flux) => new(Role.Dissipation) { Flux = flux };

    /// <summary>(density, v) on the left.</summary>
    public static Term Decay(Formula[] density) => new(Role.Dissipation) { Value = density };

    /// <summary>Parts that come out as zero are dropped.</summary>
    public Term Map(Func<Formula, Formula> change)
    {
        Formula[] Mapped(Formula[] part)
        {
            Formula[] changed = [.. part.Select(change)];
            return changed.AreZero() ? [] : changed;
        }

        return this with { Value = Mapped(Value), Flux = Mapped(Flux) };
    }

    /// <summary>The integrand with the field itself as the test function.</summary>
    public Formula Power(Quantity field) => Dot(Value, field.Values) + Dot(Flux, Grad(field));
}
