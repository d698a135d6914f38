using Micropolar.Equations;
using Micropolar.Reading;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Heat;

/// <summary>capacity (θ_t + u·∇θ) − div(κ ∇θ) = s in fluid and solids, and f += buoyancy (θ* − reference)</summary>
internal sealed class HeatModel(CaseDraft draft) : IModel
{
    private readonly Quantity theta =
        draft.Declare(new("temperature", 1, draft.Geometry) { ReachesSolids = true, HasArbitraryZero = true });

    public static IEnumerable<IModel> Find(CaseDraft draft)
    {
        if (draft.Top["heat"].Exists)
            return [new HeatModel(draft)];
        if (draft.SourceEntry("heat").Exists)
            draft.SourceEntry("heat").Report("a heat source needs the heat equation; add a [heat] table with its diffusivity");
        return [];
    }

    public void AddEquations()
    {
        using var table = draft.Table("heat");
        double reference = table["reference"].Number(0);
        var heat = new Equation("heat", theta)
        {
            Inertia = table.Scalar("capacity", Bound.Positive, fallback: 1, inSolids: true),
            DefaultValue = reference,
            KeepsConstants = true,
            IsUpwinded = true,
            ReportsFlux = true,
        };
        heat.Add(Term.Diffusion(table.Scalar("diffusivity", Bound.Positive, inSolids: true) * Grad(theta)));
        draft.AddSource(heat, "heat");
        draft.AddScalarConditions(heat);
        draft.Equations.Add(heat);

        var buoyancy = table.MirroredVector("buoyancy", draft);
        draft.Momentum.Add(Term.Source((theta.At(When.Star)[0] - reference) * buoyancy, Role.BodyForce));
    }
}
