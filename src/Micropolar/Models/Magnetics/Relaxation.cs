using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>Rosensweig's equations: m_t + (u·∇)m − α Δm = w × m − (m − m_eq)/T, f += μ0 (m·∇)h / ρ and g += μ0 m × h / ρ</summary>
internal sealed class Relaxation(CaseDraft draft, MagneticFields fields, Medium medium)
{
    private const double Tiny = 1e-200;

    private readonly Quantity u = draft.Flow.Velocity, w = draft.Flow.Spin, m = fields.Magnetization, h = fields.Field;
    private readonly Geometry geometry = draft.Geometry;
    private readonly double strength = medium.Strength;

    /// <summary>μ0/ρ times how long a disturbance of m lasts within a step.</summary>
    private Formula Response =>
        strength / (Symbols.Rate.Formula + 1 / Lagged(medium.RelaxationTime, part => part.Quantity == u || part.Quantity == w));

    /// <summary>Of the lag's force, the part that is a gradient while m only trails a field that is switched on or pulses.</summary>
    public static Formula LagWork(MagneticFields fields, Medium medium) => medium.WorkShare * Dot(fields.Lag.Values, fields.Applied.Values);

    public static Formula[] Change(Quantity field) => field.Values - field.At(When.Iterate);

    public static Term Artificial(Formula[] value, Formula[]? flux = null) =>
        new(Role.Other) { Value = value, Flux = flux ?? [], IsArtificial = true };

    /// <param name="written">The applied field without its dipoles, which have no curl.</param>
    public void AddEquations(Formula[] written)
    {
        draft.Equations.Add(Magnetization());
        AddKelvinForce(written);
        AddForceDamping();
        AddTorque();

        var demagnetizing = fields.HasPotential ? Square(Grad(fields.Potential)) : 0;
        var aligned = IfLess(Tiny, medium.Susceptibility, Square(m.Values) / medium.Susceptibility, 0);
        draft.Energies.Add(new("magnetic_energy", [0.5 * strength * (aligned + demagnetizing)]));
    }

    private Equation Magnetization()
    {
        var equation = new Equation("magnetization", m) { KeepsConstants = true, StartsInL2 = true };
        equation.Add(
            Term.Diffusion(medium.Diffusion * geometry.Grad(m.Values)),
            Term.Decay(1 / medium.RelaxationTime * (m.Values - fields.Equilibrium.Values)),
            new(Role.Other) { Value = -Cross(w.Values, m.Values) });

        // The demagnetizing field, taken from the last iterate, takes back between none and χ times any change in m.
        // Half of that on both sides of the equation makes the iteration contract.
        equation.Add(Artificial((fields.HasPotential ? medium.Susceptibility / 2 : 0) / medium.RelaxationTime * Change(m)));

        var inflow = Max(-Dot(u.Values, geometry.Normal), 0);
        equation.Add(Artificial(inflow * (m.Values - fields.Entering.Values)) with { Patches = draft.AllPatches });
        var alongFlow = geometry.Along(u.Values, m.Values - fields.Equilibrium.Values);
        equation.Add(Artificial([], fields.Viscosity.Formula * Outer(alongFlow, u.Values[..geometry.Dimension])));

        // An arbitrary field does not meet the condition of zero flux.
        if (draft.IsManufactured && !medium.Diffusion.IsZero && draft.Exact.TryGetValue(m, out var exact))
            equation.Conditions = [new(new Condition.Prescribed(exact), draft.AllPatches, exact.Origin)];
        return equation;
    }

    /// <summary>
    /// (m·∇)h = ∇Φ − Φ_χ ∇χ + (∇h)ᵀ (m − m_eq) + curl h × m, with Φ = ∫ m_eq d|h|. The first part can dwarf the others, so it goes
    /// into the head, and so does the <see cref="LagWork"/>.
    /// In the lag's part the demagnetizing field is written as its convection by v, whose work cancels that of the convection of m.
    /// That brings in a pressure, less its interpolant: which does no work, and would shift p.
    /// </summary>
    private void AddKelvinForce(Formula[] written)
    {
        var slopes = Transpose(geometry.Grad(h.Values));
        var lag = fields.Lag.Values;
        var beyondHead = geometry.GradOf(LagWork(fields, medium));
        foreach (var property in medium.Varying)
            beyondHead += medium.WorkPer(property) * geometry.GradOf(property.Value);
        draft.Momentum.Add(
            new(Role.Head) { Value = -strength * (geometry.Apply(slopes, fields.Equilibrium.Values) + beyondHead) },
            Term.Source(strength * (geometry.Apply(slopes, lag) - beyondHead), Role.BodyForce),
            Term.Source(strength * Cross(geometry.Curl(written), m.Values), Role.BodyForce));
        if (!fields.HasPotential)
            return;
        var pressure = Dot(lag, fields.Demagnetizing.Values) + fields.PressureOfMeans.Value - fields.SmoothPressure.Value;
        draft.Momentum.Add(new Term(Role.BodyForce) { Flux = -0.5 * strength * pressure * geometry.Identity, IsArtificial = true });
    }

    /// <summary>
    /// The flow carries m and so changes the force. Half of the largest such answer makes the iteration contract, and vanishes
    /// once it has. The discrete velocity also compresses m a little, which the demagnetizing field answers like a bulk viscosity.
    /// </summary>
    private void AddForceDamping()
    {
        var answer = Norm(Grad(m)) * Norm(Grad(h)) + (fields.HasPotential ? Square(Grad(m)) : 0);
        draft.Momentum.Add(Artificial(0.5 * Response * answer * Change(u)));
        if (fields.HasPotential)
            draft.Momentum.Add(Artificial([], 0.25 * Response * Square(m.Values) * geometry.Div(Change(u)) * geometry.Identity));
    }

    /// <summary>
    /// The equilibrium is parallel to h, so only the lag turns the particles, and a fast relaxation loses no digits. The damping
    /// is the torque with which the field answers a change of spin within the step. Spin about m meets no answer.
    /// </summary>
    private void AddTorque()
    {
        var aboutM = w.Width == 1 ? [] : Dot(m.Values, Change(w)) / (Square(m.Values) + Tiny) * m.Values;
        draft.AngularMomentum.Add(
            Term.Source(strength * Cross(fields.Lag.Values, h.Values)),
            Artificial(Response * Norm(m.Values) * Norm(h.Values) * (Change(w) - aboutM)));
    }
}
