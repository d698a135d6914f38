using Micropolar.Formulas;

namespace Micropolar.Equations;

/// <summary>Derives from an equation's terms the source for which exact fields solve it.</summary>
internal sealed class Manufacture(IReadOnlyDictionary<Quantity, Data> exact, Quantity velocity, bool isSteady)
{
    /// <summary>The wind is zero where <paramref name="isFluid"/> is.</summary>
    public Formula[] SourceOf(Equation equation, Formula isFluid)
    {
        var field = equation.Field;
        Formula[] values = exact[field].Components;
        Formula InSolidsToo(Formula formula) => field.ReachesSolids ? Exact(formula, isFluid) : Exact(formula, 1);

        Formula[] rate = isSteady ? [] : [.. values.Select(component => component.Differentiate(Formula.T))];
        Formula[] wind = [.. velocity.Values.Select(InSolidsToo)];
        var terms = equation.Terms.Where(term => term is { Patches: null, IsArtificial: false });
        var sum = equation.Rest.Concat(terms).Aggregate((a, b) => a + b).Map(InSolidsToo);
        var inertial = InSolidsToo(equation.Inertia) * (rate + field.Geometry.Along(wind, values));
        return inertial + sum.Value - field.Geometry.DivOfRows(sum.Flux);
    }

    private Formula Exact(Formula formula, Formula isFluid) => formula.Untagged().Substitute(variable =>
    {
        if (variable is not FieldVariable part)
            return null;
        var quantity = part.Quantity;
        var value = exact.TryGetValue(quantity, out var data)
            ? data.Components[part.Component]
            : Exact(quantity.Meaning?[part.Component] ?? 0, isFluid: 1);
        foreach (int axis in new[] { part.Axis, part.Second }.Take(part.Order))
            value = value.Differentiate(Formula.Coordinates[axis]);
        return quantity.ReachesSolids ? value : isFluid * value;
    });
}
