using Micropolar.Formulas;

namespace Micropolar.Equations;

internal sealed record BoundaryCondition(Condition Condition, int[] Patches, string Origin);

/// <summary>What holds on a part of the boundary. A condition on the flux acts through a <see cref="Term"/> on its patches.</summary>
internal abstract record Condition
{
    /// <summary>Whether the boundary holds the field, or some of it, so that the equation's residual gives the flux.</summary>
    public bool Holds => this is Prescribed or Following or Slip;

    /// <summary>Whether a wall at rest that lets nothing through meets it.</summary>
    public bool IsAtRest => this is Prescribed { Values.IsZero: true } or Missing || (this is Flux flux && flux.Outward.AreZero());

    internal sealed record Prescribed(Data Values) : Condition;

    /// <summary>The nodal values are a share of some formulas in other fields.</summary>
    internal sealed record Following(double Share, Formula[] Whole) : Condition;

    /// <summary>ν0 ∂u/∂n − p n = −P n</summary>
    internal sealed record Open(Data Pressure, bool Backflow) : Condition;

    /// <summary>u·n = 0 and no tangential traction.</summary>
    internal sealed record Slip : Condition;

    /// <summary>The natural flux is given.</summary>
    internal sealed record Flux(Formula[] Outward) : Condition;

    /// <summary>The field passes from the fluid into a solid.</summary>
    internal sealed record Continuous : Condition;

    /// <summary>None is given. That is a mistake unless the patches lie on solids, which only the mesh can tell.</summary>
    internal sealed record Missing(string Mistake) : Condition;
}
