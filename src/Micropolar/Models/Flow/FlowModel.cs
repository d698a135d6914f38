using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
using Micropolar.Toml;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Flow;

/// <summary>What [space] and [mesh] choose for the flow.</summary>
internal sealed record Elements(int Degree, bool IsStabilized, Layers Layers);

/// <summary>The micropolar Navier-Stokes equations, which every case has.</summary>
internal sealed class FlowModel : IModel
{
    private readonly CaseDraft draft;
    private readonly Elements elements;
    private readonly Func<Material> readMaterial;
    private readonly Quantity u, w;
    private readonly Formula[] identity, normal;

    public FlowModel(CaseDraft draft, Elements elements, Func<Material> readMaterial)
    {
        this.draft = draft;
        this.elements = elements;
        this.readMaterial = readMaterial;
        u = draft.Flow.Velocity;
        w = draft.Flow.Spin;
        identity = Identity(draft.Dimension);
        normal = Symbols.Normal(draft.Dimension);

        var strain = Grad(u) + Transpose(Grad(u));
        draft.Offer("speed", 1, () => [Norm(u.Values)]);
        draft.Offer("pressure", 1, () => [draft.Density * (draft.Flow.Pressure.Value + draft.Flow.Head.Value)]);
        draft.Offer("vorticity", w.Width, () => Curl(u.Values));
        draft.Offer("shear_rate", 1, () => [Sqrt(0.5 * Square(strain))]);
        draft.Offer("normal", draft.Dimension, () => normal);
        draft.Offer("wall_shear_stress", 1, () => [Norm(WallShear()).Untagged()]);
        draft.Offer("wall_shear_stress", draft.Dimension, () => [.. WallShear().Select(component => component.Untagged())]);
    }

    public Material Material => field ??= readMaterial();

    /// <summary>(∇f)ᵀ − div f I. It has no divergence, so with a constant factor it acts only on the boundary.</summary>
    private Formula[] Turning(Quantity field) => Transpose(Grad(field)) - Div(field.Values) * identity;

    /// <summary>σ less ν0 ∇u − p I</summary>
    private Formula[] RestOfStress(When spin) => (Material.Nu - Material.NuR) * Turning(u) + 2 * Material.NuR * Skew(w.At(spin));

    public void AddEquations()
    {
        draft.Equations.AddRange([Momentum(), AngularMomentum()]);
        draft.Pictured.Add(new("vorticity", Curl(u.Values)));
        draft.Pictured.Add(new("wall_shear_stress", WallShear()));
        NamedFormulas[] viscosities = [new("nu", [Material.Nu]), new("nu_r", [Material.NuR])];
        var varying = viscosities.Where(viscosity => !viscosity.Components[0].IsConstant);
        draft.Pictured.AddRange(varying.Select(viscosity => viscosity with { IsMapped = true }));
        if (elements.IsStabilized)
            Stabilization.AddTo(draft, Material, elements.Degree);
        if (!Material.NuR.IsZero && !draft.IsManufactured)
            draft.Parts.Add(new WallLayer(new(Material, elements.Degree), isTreated: elements.Layers == Layers.Auto));
        WarnOfUndampedSpin();
    }

    /// <summary>u_t + (u·∇)u − div σ + drag u = f, with σ = ν0 ∇u − p I + (ν − ν_r) ((∇u)ᵀ − div u I) + 2 ν_r ε w</summary>
    private Equation Momentum()
    {
        var momentum = new Equation("flow", u) { RestOfFlux = RestOfStress(When.Star), EnergyName = "kinetic_energy" };
        momentum.Add(
            Term.Diffusion(Material.Nu0 * Grad(u)),
            Term.Decay(draft.SourceCoefficient("drag", Bound.NotNegative) * u.Values),
            new(Role.Pressure) { Flux = -draft.Flow.Pressure.Value * identity },
            new(Role.Head) { Flux = -draft.Flow.Head.Value * identity });
        draft.AddSource(momentum, "force", Role.BodyForce);
        draft.AddConditions(momentum, ReadVelocity, AtRest(u));
        foreach (var (condition, patches, _) in momentum.Conditions)
        {
            if (condition is Condition.Open open)
                momentum.Add(OpenBoundary(open) with { Patches = patches });
        }

        // U* keeps a divergence that the projection takes out later. Through the convection's ½ (div U*) U it would act on the
        // flow explicitly, which is unstable once the flow crosses a cell in a step.
        if (draft.Flow.Correction.Kind == Kind.Hidden)
            momentum.Add(new Term(Role.Other) { Value = 0.5 * draft.Flow.Expansion.Value * u.Values, IsArtificial = true });
        return momentum;
    }

    /// <summary>j (w_t + (u·∇)w) − div Σ + 4 ν_r w = 2 ν_r curl u + g, with Σ = c1 ∇w + c2 div w I + (c_d − c_a) ((∇w)ᵀ − div w I)</summary>
    private Equation AngularMomentum()
    {
        bool isVector = w.Width > 1;
        var spin = new Equation("spin", w)
        {
            Inertia = Material.J,
            RestOfFlux = isVector ? (Material.Cd - Material.Ca) * Turning(w) : [],
            Demands = Material.Demands,
            IsUpwinded = elements.IsStabilized,
            EnergyName = "spin_energy",
        };
        spin.Add(
            Term.Diffusion(Material.C1 * Grad(w)),
            Term.Diffusion(isVector ? Material.C2 * Div(w.Values) * identity : []),
            Term.Decay(4 * Material.NuR * w.Values),
            Term.Decay(-2 * Material.NuR * Curl(u.Values)));
        draft.AddSource(spin, "torque");
        draft.AddConditions(spin, ReadSpin, AtRest(w));
        return spin;
    }

    /// <summary>⟨(P − head) n, v⟩, and with backflow ½ ⟨(U*·n)₋ u, v⟩, which takes back the energy that inflow carries in.</summary>
    private Term OpenBoundary(Condition.Open open)
    {
        var given = open.Pressure.Components[0].Tagged(new Coefficient(open.Pressure.Origin, Bound.Finite));
        var excess = Head.Excess(given, draft.Flow);
        Formula inflow = open.Backflow ? Max(-Dot(u.At(When.Star), normal), 0) : 0;
        return new(Role.Supply) { Value = excess * normal + 0.5 * inflow * u.Values };
    }

    /// <summary>The part along the wall of what the fluid exerts on it, density included.</summary>
    private Formula[] WallShear()
    {
        var traction = Apply(Material.Nu0 * Grad(u) + RestOfStress(When.Latest), normal) + draft.Flow.MissedTraction.Values;
        return -draft.Density * (traction - Dot(traction, normal) * normal);
    }

    private Condition.Prescribed AtRest(Quantity field) => new(new(Zeros(field.Width), draft.Top["region"].Origin));

    private Condition? ReadVelocity(Entry entry)
    {
        if (entry.Value is List<Setting>)
            return null;
        if (entry.Value is not SettingTable)
        {
            Condition slip = new Condition.Slip();
            return entry.Is("open") ? new Condition.Open(new([0], entry.Origin), false)
                : entry.Is("slip") ? slip
                : entry.Expected("a vector such as [0, 0], \"open\", \"slip\", \"exact\" or { pressure = P }", slip);
        }

        using var open = entry.Table();
        var pressure = open["pressure"].Exists ? open["pressure"].Formula() / draft.Density : 0;
        return new Condition.Open(new([pressure], open["pressure"].Origin), open["backflow"].Flag());
    }

    private Condition? ReadSpin(Entry entry)
    {
        Condition free = new Condition.Flux([]);
        if (entry.Value is not SettingTable)
        {
            bool isOtherWord = entry.Is("open") || entry.Is("slip") || (w.Width > 1 && entry.Value is string);
            return entry.Is("free") ? free : isOtherWord ? entry.Expected("a value, \"free\", \"exact\" or { vorticity = n }", free) : null;
        }

        using var table = entry.Table();
        double share = table["vorticity"].Number();
        return share is < 0 or > 0.5 ? table["vorticity"].Expected("a number from 0 to 0.5", free) : new Condition.Following(share, Curl(u.Values));
    }

    /// <summary>c1 |∇w|² + c2 (div w)² is positive at each point only if c1 + 3 c2 is. Where walls hold the spin, c1 + c2 is enough.</summary>
    private void WarnOfUndampedSpin()
    {
        bool isFree = draft.AngularMomentum.Conditions.Any(entry => entry.Condition is Condition.Flux);
        if (w.Width > 1 && isFree && Material.C1 + 3 * Material.C2 is { IsConstant: true, Value: < 0 })
        {
            draft.Warnings.Add($"{draft.Top["material"].Origin}: with c_a above 2 c_d + 1.5 c_0, a boundary with spin = \"free\" can feed "
                + "the spin without bound; prescribe the spin there, or raise c_0");
        }
    }
}
