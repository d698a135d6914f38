namespace Micropolar.Cases;

internal sealed record BoundaryCondition(Condition Condition, int[] Patches);

internal abstract record Condition
{
    /// <summary>Whether it sets the nodal values, rather than a flux.</summary>
    public bool IsEssential => this is Prescribed or WallVorticity;

    /// <summary>Its formulas, if it has any.</summary>
    public Data? Given => this switch
    {
        Prescribed prescribed => prescribed.Values,
        Open open => open.Pressure,
        Flux flux => flux.Outward,
        _ => null,
    };

    internal sealed record Prescribed(Data Values) : Condition;

    /// <summary>ν0 ∂u/∂n − p n = −P n</summary>
    internal sealed record Open(Data Pressure, bool Backflow) : Condition;

    /// <summary>u·n = 0 and no tangential traction.</summary>
    internal sealed record Slip : Condition;

    /// <summary>The outward diffusive flux; null is none.</summary>
    internal sealed record Flux(Data? Outward) : Condition;

    /// <summary>w = n curl u</summary>
    internal sealed record WallVorticity(double Share) : Condition;
}
