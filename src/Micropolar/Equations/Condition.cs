using Micropolar.Formulas;

namespace Micropolar.Equations;

internal sealed record BoundaryCondition(Condition Condition, int[] Patches, string Origin);

/// <summary>What holds on a part of the boundary. A condition on the flux acts through a <see cref="Term"/> on its patches.</summary>
internal abstract record Condition
{
    /// <summary>Whether the boundary holds the field, or some of it, so that the equation's residual gives the flux.</summary>
    public bool Holds => this is Prescribed or Following or Slip or Mirror or FlowRate;

    /// <summary>What it prescribes as formulas in position and time, if anything.</summary>
    public Data? Given => (this as Prescribed)?.Values ?? (this as FlowRate)?.Inflow;

    /// <summary>Whether a wall at rest that lets nothing through meets it.</summary>
    public bool IsAtRest => this is Prescribed { Values.IsZero: true } or Missing || (this is Flux flux && flux.Outward.AreZero());

    internal sealed record Prescribed(Data Values) : Condition;

    /// <summary>The nodal values are a share of some formulas in other fields.</summary>
    internal sealed record Following(double Share, Formula[] Whole) : Condition;

    /// <summary>ν0 ∂u/∂n − p n = −P n</summary>
    internal sealed record Open(Data Pressure, bool Backflow, Windkessel? Windkessel = null) : Condition;

    /// <summary>So much flows in, with the profile of developed flow.</summary>
    internal sealed record FlowRate(Data Inflow) : Condition;

    /// <summary>u·n = 0, and a tangential traction of −friction · u.</summary>
    internal sealed record Slip(Formula Friction, bool IsMirror = false) : Condition;

    /// <summary>Of a spin on a mirror plane: it points along the normal.</summary>
    internal sealed record Mirror : Condition;

    /// <summary>The natural flux is given.</summary>
    internal sealed record Flux(Formula[] Outward) : Condition;

    /// <summary>The field passes from the fluid into a solid.</summary>
    internal sealed record Continuous : Condition;

    /// <summary>None is given. That is a mistake unless the patches lie on solids, which only the mesh can tell.</summary>
    internal sealed record Missing(string Mistake) : Condition;
}

/// <summary>What lies beyond an outlet, per unit density: the pressure there is P_c + R Q, with C dP_c/dt = Q − (P_c − P)/D.</summary>
/// <param name="Resistance">R</param>
/// <param name="Compliance">C</param>
/// <param name="DistalResistance">D</param>
/// <param name="Stored">If there is a compliance: how far P_c has risen, as a uniform field.</param>
internal sealed record Windkessel(double Resistance, double Compliance, double DistalResistance, Quantity? Stored)
{
    /// <summary>The outlet's pressure less P.</summary>
    public CellVariable Excess { get; } = new("outlet pressure");
}
