using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Mhd;

/// <summary>At a low magnetic Reynolds number: J = σ (−∇V + u × B), div J = 0 and f += J × B / ρ</summary>
internal sealed class MhdModel : IModel
{
    private readonly CaseDraft draft;
    private readonly RegionalTable table;
    private readonly Quantity u;

    /// <summary>Null in a plane, where the current flows across it.</summary>
    private readonly Quantity? voltage;

    private MhdModel(CaseDraft draft)
    {
        this.draft = draft;
        table = draft.Table("mhd");
        u = draft.Flow.Velocity;
        voltage = draft.Width == 3
            ? draft.Declare(new("voltage", 1, draft.Geometry) { ReachesSolids = true, HasArbitraryZero = true })
            : null;
        draft.Offer("current", draft.Geometry.SpinWidth, () => [.. (Conductivity * Drive).Select(part => part.Untagged())]);
        draft.Offer("joule_heating", 1, () => [(Conductivity * Square(Drive)).Untagged()]);
    }

    private Formula Conductivity =>
        field ??= table.OwnInSolids("conductivity", RegionalTable.Checked(table["conductivity"], Bound.NotNegative), Bound.NotNegative);

    private Formula[] Induction => field ??= table.Vector("field", draft, draft.Width);

    /// <summary>−∇V + u × B</summary>
    private Formula[] Drive => Cross(u.Values, Induction) - (voltage is null ? [] : draft.Geometry.GradOf(voltage.Value));

    public static IEnumerable<IModel> Find(CaseDraft draft) => draft.Top["mhd"].Exists ? [new MhdModel(draft)] : [];

    public void AddEquations()
    {
        using var mhd = table;
        if (!table["field"].Exists)
            table["field"].Expected("the applied induction, as a vector", 0);

        // Lagged, so that the system of velocity and voltage stays linear and symmetric.
        Formula Old(Formula formula) => Lagged(formula, part => part.Quantity == u || part.Quantity == voltage, keepsTags: true);
        var sigma = Old(Conductivity) / draft.Density;
        var induction = Array.ConvertAll(Induction, Old);
        var induced = sigma * Cross(u.Values, induction);
        var equation = voltage is null ? null : Charge(voltage, sigma, induced);
        bool hasElectrodes = equation is not null
            && !equation.Conditions.All(entry => entry.Condition is Condition.Continuous or { IsAtRest: true });
        var role = hasElectrodes ? Role.Supply : Role.Dissipation;

        draft.Momentum.Add(new Term(role) { Value = -Cross(induced, induction) });
        if (voltage is null)
            draft.RefuseCondition(
                "voltage", "without a third component of velocity the current flows across the mesh's plane, at no voltage; remove this");
        else
            draft.Momentum.Add(new Term(role) { Value = Cross(sigma * draft.Geometry.GradOf(voltage.Value), induction), IsTied = true });
        if (hasElectrodes)
            ShowToHead(Array.ConvertAll(Cross(sigma * Drive, induction), part => Lagged(part, _ => true)));
        draft.Parts.Add(new Conduction(voltage, Conductivity / draft.Density, new(Induction, table["field"].Origin)));
        draft.Pictured.Add(new("current", Conductivity * Drive) { IsMapped = true, ReachesSolids = true });
    }

    /// <summary>
    /// Two terms that cancel. The head takes the mean of the first, which on curved cells the pressure could not balance.
    /// </summary>
    private void ShowToHead(Formula[] force) => draft.Momentum.Add(
        Term.Source(force, Role.BodyForce) with { IsArtificial = true },
        Term.Source(-force) with { IsArtificial = true });

    /// <summary>div J / ρ = 0</summary>
    private Equation Charge(Quantity potential, Formula sigma, Formula[] induced)
    {
        var equation = new Equation("voltage", potential)
        {
            Inertia = 0,
            ReportsFlux = true,
            FluxName = "current",
            FluxUnit = draft.Density,
        };
        equation.Add(
            Term.Diffusion(sigma * Grad(potential)),
            new(Role.Other) { Flux = -induced[..potential.Dimension], IsTied = true });
        draft.AddScalarConditions(equation, isInsulatedByDefault: true);
        draft.Equations.Add(equation);
        return equation;
    }
}
