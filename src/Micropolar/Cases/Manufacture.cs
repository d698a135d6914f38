using Micropolar.Formulas;
using static Micropolar.Cases.Calculus;
using static Micropolar.Cases.Quantity;

namespace Micropolar.Cases;

/// <summary>The sources for which the exact fields solve the equations.</summary>
internal static class Manufacture
{
    /// <summary>The exact demagnetizing <paramref name="potential"/> is zero unless given: its equation gets a source too.</summary>
    public static Case Complete(Case given, Data? potential, string origin)
    {
        var (calculus, material) = (new Calculus(given.Dimension), given.Material);
        var (u, p, w) = (given.Exact[Velocity].Components, given.Exact[Pressure].Components, given.Exact[Spin].Components);
        Formula[] Carried(Formula[] f) => Combine((given.Time.Scheme == Scheme.Steady ? 0 : 1, Rate(f)), (1, Convection(u, f)));

        Dictionary<Quantity, Formula[]> sources = new()
        {
            [Velocity] = Combine((1, Carried(u)), (-material.Nu0, calculus.Laplacian(u)), (1, calculus.Gradient(p)), (-2 * material.NuR, Curl(w))),
            [Spin] = Combine(
                (material.J, Carried(w)),
                (-material.C1, calculus.Laplacian(w)),
                (given.Dimension == 3 ? -material.C2 : 0, calculus.Gradient(Divergence(w))),
                (4 * material.NuR, w),
                (-2 * material.NuR, Curl(u))),
        };

        if (given.Heat is { } heat)
        {
            var theta = given.Exact[Temperature].Components;
            sources[Temperature] = Combine((1, Carried(theta)), (-heat.Diffusivity, calculus.Laplacian(theta)));
            sources[Velocity] = Combine((1, sources[Velocity]), (-1, Times(theta[0] - heat.Reference, heat.Buoyancy.Components)));
        }

        if (given.Magnetism is { } magnetism)
        {
            var (m, coupling) = (given.Exact[Magnetization].Components, magnetism.Mu0 / material.Density);
            var demagnetizing = calculus.Gradient(magnetism.Field == FieldModel.Interior ? potential?.Components ?? [0] : [0]);
            var h = Combine((1, magnetism.Applied.Components), (1, demagnetizing));
            var relaxation = Combine((1, m), (-1, Equilibrium(magnetism, h)));
            sources[Magnetization] = Combine((1, Carried(m)), (-magnetism.Diffusion, calculus.Laplacian(m)), (-1, Cross(w, m)), (1 / magnetism.RelaxationTime, relaxation));
            sources[Potential] = Combine((1, m), (1, demagnetizing));
            sources[Velocity] = Combine((1, sources[Velocity]), (-coupling, Convection(m, h)));
            sources[Spin] = Combine((1, sources[Spin]), (-coupling, Cross(m, h)));
            given = magnetism.Diffusion > 0 ? WithExactMagnetizationOnBoundary(given) : given;
        }

        return given with { Sources = sources.ToDictionary(pair => pair.Key, pair => new Data(pair.Value, origin)) };
    }

    /// <summary>An arbitrary field does not meet the condition of zero flux.</summary>
    private static Case WithExactMagnetizationOnBoundary(Case given)
    {
        BoundaryCondition everywhere = new(new Condition.Prescribed(given.Exact[Magnetization]), [.. Enumerable.Range(0, given.Mesh.Outline.PatchCount)]);
        var conditions = given.Conditions.SelectMany(group => group.Select(entry => (group.Key, Entry: entry))).Append((Key: Magnetization, Entry: everywhere));
        return given with { Conditions = conditions.ToLookup(pair => pair.Key, pair => pair.Entry) };
    }

    private static Formula[] Equilibrium(Magnetism magnetism, Formula[] h)
    {
        if (magnetism.Saturation is not double saturation)
            return Times(magnetism.Susceptibility, h);
        var x = 3 * magnetism.Susceptibility / saturation * Formula.Apply(Operation.Sqrt, Dot(h, h));
        var share = Formula.Apply(Operation.If, Formula.Apply(Operation.Less, x, 1e-2), 1 - x * x / 15, 3 * (1 / Formula.Apply(Operation.Tanh, x) - 1 / x) / x);
        return Times(magnetism.Susceptibility * share, h);
    }
}
