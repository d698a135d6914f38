using Micropolar.Equations;
using Micropolar.Reading;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Tests.Models;

/// <summary>The time that the fluid has spent in the domain: a_t + u·∇a − div(D ∇a) = 1</summary>
internal sealed class AgeModel(CaseDraft draft) : IModel
{
    private readonly Quantity age = draft.Declare(new("age", width: 1, draft.Geometry));

    public static IEnumerable<IModel> Find(CaseDraft draft) => draft.Top["ageing"].Exists ? [new AgeModel(draft)] : [];

    public void AddEquations()
    {
        using var table = draft.Table("ageing");
        var diffusivity = table.Scalar("diffusivity", Bound.Positive);

        var equation = new Equation("age", age) { KeepsConstants = true, ReportsFlux = true };
        equation.Add(Term.Diffusion(diffusivity * Grad(age)));
        equation.Add(Term.Source([1]));
        draft.AddScalarConditions(equation);
        draft.Equations.Add(equation);
    }
}
