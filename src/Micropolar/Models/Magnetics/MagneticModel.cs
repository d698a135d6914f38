using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>Reads [magnetic]: a ferrofluid that follows its <see cref="Relaxation"/>, or the mean over a <see cref="Cycle"/>.</summary>
internal sealed class MagneticModel : IModel
{
    private readonly CaseDraft draft;
    private readonly RegionalTable table;
    private readonly MagneticFields fields;
    private readonly Quantity? torque;

    private MagneticModel(CaseDraft draft)
    {
        this.draft = draft;
        table = draft.Table("magnetic");
        fields = new(draft, table["field"].Choice<FieldModel>(FieldModel.Interior), table["period"].Exists);
        if (table["period"].Exists)
            torque = draft.Declare(
                new("magnetic_torque", draft.Geometry.SpinWidth, draft.Geometry) { Kind = Kind.Derived, Unit = draft.Density });

        // Other models read these names before this one adds its equations.
        if (fields.Model == FieldModel.Full && table.HasSolids)
        {
            fields.Field.MeaningInSolids = () => FieldInSolids;
            fields.Magnetization.MeaningInSolids = () => Solids.Magnetization(FieldInSolids);
        }
    }

    private Data Written => field ??= AppliedField.Written(table["applied"], draft);

    private Data Applied => field ??= AppliedField.WithDipoles(Written, table, draft);

    private Solids Solids => field ??= new(draft, table);

    private double Period => table["period"].Positive();

    /// <summary>Over a cycle, results show phase zero.</summary>
    private Formula[] AppliedInResults => torque is null ? Applied.Components : Cycle.AtPhase(Applied.Components, Period, share: 0);

    private Formula[] FieldInSolids => AppliedInResults + draft.Geometry.GradOf(fields.Potential.Value);

    public static IEnumerable<IModel> Find(CaseDraft draft) => draft.Top["magnetic"].Exists ? [new MagneticModel(draft)] : [];

    public void AddEquations()
    {
        using var magnetic = table;
        var medium = new Medium(draft, table, fields, Solids);
        var potential = draft.ExactTable["potential"].Exists ? draft.ExactTable["potential"].Formula() : 0;
        var cycle = torque is null ? null : new Cycle(draft, table["period"], Applied, medium, torque);
        draft.Parts.Add(new Magnetism(fields, medium, Applied, table["field"].Origin)
        {
            ExactPotential = draft.IsManufactured ? potential : null,
            Cycle = cycle,
        });
        WarnOfDefaults();
        AddNoises(medium);
        if (cycle is not null)
        {
            cycle.AddTerms(Written.Components);
            return;
        }

        fields.Applied.Meaning = Applied.Components;
        fields.Demagnetizing.Meaning = draft.Geometry.GradOf(fields.HasPotential ? potential : 0);
        fields.Field.Meaning = fields.Applied.Values + fields.Demagnetizing.Values;
        fields.Equilibrium.Meaning = medium.Equilibrium;
        fields.Lag.Meaning = fields.Magnetization.Values - fields.Equilibrium.Values;
        new Relaxation(draft, fields, medium).AddEquations(Written.Components);
    }

    private void AddNoises(Medium medium)
    {
        double noise = medium.Strength / (medium.Susceptibility is { IsConstant: true, Value: > 0 and var constant } ? constant : 1);
        draft.Noises.Add(new(draft.Flow.Velocity, fields.Magnetization, noise));
        if (draft.AngularMomentum.Inertia is { IsConstant: true } j)
            draft.Noises.Add(new(draft.Flow.Spin, fields.Magnetization, noise / j.Value));
    }

    private void WarnOfDefaults()
    {
        if (!table["field"].Exists && !draft.IsManufactured)
        {
            draft.Warnings.Add($"{table["field"].Origin}: the default, \"interior\", weakens a uniform field to 1/(1 + χ) in every shape, "
                + "which is right only across a flat layer. "
                + "For a body in air, mesh the air and give \"full\"; or write \"interior\" to keep it");
        }

        if (torque is null && draft.Time.Scheme == Scheme.Steady && Formula.Parts(Applied.Components).Contains(Formula.T))
        {
            draft.Warnings.Add($"{Applied.Origin}: the field depends on t, and a steady solve holds it as it is at t = 0. "
                + "For the mean flow under a field that turns or oscillates, add magnetic.period");
        }
    }
}
