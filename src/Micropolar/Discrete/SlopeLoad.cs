using System.Runtime.Intrinsics;
using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// The kernel that a <see cref="Load"/> falls into if it is constants times the slopes of one field in a plane, as a curl is.
/// There a stored matrix takes half as long as quadrature.
/// </summary>
internal sealed class SlopeLoad(Domain domain, Quantity quantity, When when, Vector128<double>[] factors)
{
    /// <summary>Null for any other term.</summary>
    public static SlopeLoad? Of(Term term, Domain domain)
    {
        bool isStored = domain is { Operators.IsMatrixFree: false, Lower: not null, Mesh: { Dimension: 2, Revolution: null } };
        var values = Array.ConvertAll(term.Value, part => part.Untagged());
        Variable[] read = [.. Formula.VariablesOf(values)];
        if (!isStored || term.Flux.Length > 0 || read is not [FieldVariable { Quantity: var quantity, When: var when }, ..])
            return null;
        bool isOnSpace = quantity is { Width: <= 2, HasLowerDegree: false, ReachesSolids: false, HasArbitraryZero: false };
        bool areSlopes = read.All(part => part is FieldVariable { Order: 1 } slope && slope.Quantity == quantity && slope.When == when);
        if (!isOnSpace || !areSlopes || !values.All(IsHomogeneous))
            return null;

        double Factor(Formula value, int component, int axis) => value.Partial(quantity.Variable(when, component, axis)).Value;
        return new(domain, quantity, when, [.. from value in values
                                               from component in Enumerable.Range(0, quantity.Width)
                                               select Vector128.Create(Factor(value, component, 0), Factor(value, component, 1))]);
    }

    /// <summary>The stored slopes are negative, which takes the term to the right side.</summary>
    public void AddTo(Field load, in State state)
    {
        if (state.FieldOf(quantity, when) is { } field)
            Sparse.AddSlopeProducts(domain.Operators.Pattern, domain.NegativeSlopes, factors, field, load);
    }

    private static bool IsHomogeneous(Formula value) => value.AsLinear() is not null && value.Substitute(_ => 0).IsZero;
}
