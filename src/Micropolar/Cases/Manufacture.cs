using Micropolar.Formulas;
using static Micropolar.Cases.Calculus;

namespace Micropolar.Cases;

/// <summary>The sources for which the exact fields solve the equations.</summary>
internal static class Manufacture
{
    public static Dictionary<Quantity, Data> Sources(Case given, string origin)
    {
        var (calculus, material) = (new Calculus(given.Dimension), given.Material);
        var (u, p, w) = (given.Exact[Quantity.Velocity].Components, given.Exact[Quantity.Pressure].Components, given.Exact[Quantity.Spin].Components);
        Formula[] Carried(Formula[] f) => Combine((given.Time.Scheme == Scheme.Steady ? 0 : 1, Rate(f)), (1, Convection(u, f)));

        var force = Combine((1, Carried(u)), (-material.Nu0, calculus.Laplacian(u)), (1, calculus.Gradient(p)), (-2 * material.NuR, Curl(w)));
        var torque = Combine(
            (material.J, Carried(w)),
            (-material.C1, calculus.Laplacian(w)),
            (given.Dimension == 3 ? -material.C2 : 0, calculus.Gradient(Divergence(w))),
            (4 * material.NuR, w),
            (-2 * material.NuR, Curl(u)));
        return new() { [Quantity.Velocity] = new(force, origin), [Quantity.Spin] = new(torque, origin) };
    }
}
