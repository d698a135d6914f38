using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

internal enum FieldModel { Interior, Applied }

/// <summary>Rosensweig's ferrofluid: m_t + (u·∇)m − α Δm = w × m − (m − m_eq)/T, f += μ0 (m·∇)h / ρ and g += μ0 m × h / ρ</summary>
internal sealed class MagneticModel : IModel
{
    private readonly CaseDraft draft;
    private readonly Section table;
    private readonly MagneticFields fields;
    private readonly Quantity u, w, m, h;
    private readonly double strength, susceptibility, relaxationTime;

    private MagneticModel(CaseDraft draft)
    {
        this.draft = draft;
        table = draft.Top["magnetic"].Table();
        fields = new(draft, table["field"].Choice<FieldModel>(FieldModel.Interior) == FieldModel.Interior);
        (u, w) = (draft.Flow.Velocity, draft.Flow.Spin);
        (m, h) = (fields.Magnetization, fields.Field);
        strength = table["mu_0"].Positive() / draft.Density;
        susceptibility = table["susceptibility"].Positive();
        relaxationTime = table["relaxation_time"].Positive();
    }

    /// <summary>μ0/ρ times how long a disturbance of m lasts within a step.</summary>
    private Formula Response => strength / (Symbols.Rate.Formula + 1 / relaxationTime);

    public static IEnumerable<IModel> Find(CaseDraft draft) => draft.Top["magnetic"].Exists ? [new MagneticModel(draft)] : [];

    public void AddEquations()
    {
        using var magnetic = table;
        var potential = draft.ExactTable["potential"].Exists ? draft.ExactTable["potential"].Formula() : 0;
        var written = AppliedField.Written(table, draft);
        var applied = AppliedField.WithDipoles(written, table, draft);
        var (equilibrium, work, workShare) = Equilibrium();
        var lagWork = workShare * Dot(fields.Lag.Values, fields.Applied.Values);
        Magnetism constants = new(fields, strength * (work + lagWork), table["diffusion"].NotNegative(0), applied, draft.IsManufactured ? potential : null);
        fields.Applied.Meaning = constants.Applied.Components;
        fields.Demagnetizing.Meaning = Grad([fields.IsInterior ? potential : 0], draft.Dimension);
        fields.Field.Meaning = fields.Applied.Values + fields.Demagnetizing.Values;
        fields.Equilibrium.Meaning = equilibrium;
        fields.Lag.Meaning = m.Values - fields.Equilibrium.Values;
        draft.Parts.Add(constants);

        draft.Equations.Add(Magnetization(constants.Diffusion));
        AddKelvinForce(written.Components, Grad([lagWork], draft.Dimension));
        AddForceDamping();
        AddTorque();

        var demagnetizing = fields.IsInterior ? Square(Grad(fields.Potential)) : 0;
        draft.Energies.Add(new("magnetic_energy", [0.5 * strength * (Square(m.Values) / susceptibility + demagnetizing)]));
        draft.Noises.Add(new(u, m, strength / susceptibility));
        if (draft.AngularMomentum.Inertia is { IsConstant: true } j)
            draft.Noises.Add(new(w, m, strength / susceptibility / j.Value));
    }

    private static Formula[] Change(Quantity field) => field.Values - field.At(When.Iterate);

    private static Term Artificial(Formula[] value, Formula[]? flux = null) =>
        new(Role.Other) { Value = value, Flux = flux ?? [], IsArtificial = true };

    /// <summary>m_eq, which is χ h, or with a saturation χ h times 3 L(x)/x, which falls from 1; ∫ m_eq d|h|; and that over m_eq·h.</summary>
    private (Formula[] Value, Formula Work, Formula WorkShare) Equilibrium()
    {
        const double SeriesBelow = 0.03;
        var linearWork = 0.5 * susceptibility * Square(h.Values);
        if (!table["saturation"].Exists)
            return (susceptibility * h.Values, linearWork, 0.5);
        var x = 3 * susceptibility / table["saturation"].Positive() * Norm(h.Values);
        var share = IfLess(x, SeriesBelow, 1 - x * x / 15 * (1 - 2 * x * x / 21), 3 * (1 / Formula.Apply(Operation.Tanh, x) - 1 / x) / x);

        // ∫ L dx = ln(sinh x / x), written so that it cannot overflow.
        var integral = x + Formula.Apply(Operation.Log, (1 - Formula.Apply(Operation.Exp, -2 * x)) / (2 * x));
        var workShare = IfLess(x, SeriesBelow, 1 - x * x / 30, 6 * integral / (x * x));
        return (susceptibility * share * h.Values, workShare * linearWork, 0.5 * workShare / share);
    }

    private Equation Magnetization(double diffusion)
    {
        var equation = new Equation("magnetization", m) { KeepsConstants = true, StartsInL2 = true };
        equation.Add(
            Term.Diffusion(diffusion * Grad(m)),
            Term.Decay(1 / relaxationTime * (m.Values - fields.Equilibrium.Values)),
            new(Role.Other) { Value = -Cross(w.Values, m.Values) });

        // The demagnetizing field, taken from the last iterate, takes back between none and χ times any change in m.
        // Half of that on both sides of the equation makes the iteration contract.
        equation.Add(Artificial((fields.IsInterior ? susceptibility / 2 : 0) / relaxationTime * Change(m)));

        var inflow = Max(-Dot(u.Values, Symbols.Normal(draft.Dimension)), 0);
        equation.Add(Artificial(inflow * (m.Values - fields.Entering.Values)) with { Patches = draft.AllPatches });
        var alongFlow = Apply(Grad(m) - Grad(fields.Equilibrium), u.Values);
        equation.Add(Artificial([], fields.Viscosity.Formula * Outer(alongFlow, u.Values)));

        // An arbitrary field does not meet the condition of zero flux.
        if (draft.IsManufactured && diffusion > 0 && draft.Exact.TryGetValue(m, out var exact))
            equation.Conditions = [new(new Condition.Prescribed(exact), draft.AllPatches, exact.Origin)];
        return equation;
    }

    /// <summary>
    /// (m·∇)h = ∇ ∫ m_eq d|h| + (∇h)ᵀ (m − m_eq) + curl h × m. The first part can dwarf the others, so it goes into the head.
    /// So does what is a gradient of the second while m only trails a field that is switched on or pulses.
    /// In the second the demagnetizing field is written as its convection by v, whose work cancels that of the convection of m.
    /// That brings in a pressure, less its interpolant: which does no work, and would shift p.
    /// </summary>
    private void AddKelvinForce(Formula[] written, Formula[] lagGradient)
    {
        var (slopes, lag) = (Transpose(Grad(h)), fields.Lag.Values);
        draft.Momentum.Add(
            new(Role.Head) { Value = -strength * (Apply(slopes, fields.Equilibrium.Values) + lagGradient) },
            Term.Source(strength * (Apply(slopes, lag) - lagGradient), Role.BodyForce),
            Term.Source(strength * Cross(Curl(written), m.Values), Role.BodyForce));
        if (!fields.IsInterior)
            return;
        var pressure = Dot(lag, fields.Demagnetizing.Values) + fields.PressureOfMeans.Value - fields.SmoothPressure.Value;
        draft.Momentum.Add(new Term(Role.BodyForce) { Flux = -0.5 * strength * pressure * Identity(draft.Dimension), IsArtificial = true });
    }

    /// <summary>
    /// The flow carries m and so changes the force. Half of the largest such answer makes the iteration contract, and vanishes
    /// once it has. The discrete velocity also compresses m a little, which the demagnetizing field answers like a bulk viscosity.
    /// </summary>
    private void AddForceDamping()
    {
        var answer = Norm(Grad(m)) * Norm(Grad(h)) + (fields.IsInterior ? Square(Grad(m)) : 0);
        draft.Momentum.Add(Artificial(0.5 * Response * answer * Change(u)));
        if (fields.IsInterior)
            draft.Momentum.Add(Artificial([], 0.25 * Response * Square(m.Values) * Div(Change(u)) * Identity(draft.Dimension)));
    }

    /// <summary>
    /// The equilibrium is parallel to h, so only the lag turns the particles, and a fast relaxation loses no digits. The damping
    /// is the torque with which the field answers a change of spin within the step. Spin about m meets no answer.
    /// </summary>
    private void AddTorque()
    {
        const double Tiny = 1e-200;
        var aboutM = w.Width == 1 ? [] : Dot(m.Values, Change(w)) / (Square(m.Values) + Tiny) * m.Values;
        draft.AngularMomentum.Add(
            Term.Source(strength * Cross(fields.Lag.Values, h.Values)),
            Artificial(Response * Norm(m.Values) * Norm(h.Values) * (Change(w) - aboutM)));
    }
}
