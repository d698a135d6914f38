using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Formulas;
using Micropolar.Reading;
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
    private readonly Geometry geometry;

    public FlowModel(CaseDraft draft, Elements elements, Func<Material> readMaterial)
    {
        this.draft = draft;
        this.elements = elements;
        this.readMaterial = readMaterial;
        u = draft.Flow.Velocity;
        w = draft.Flow.Spin;
        geometry = draft.Geometry;

        var gradient = geometry.UpToAxis.Grad(u.Values);
        var strain = gradient + Transpose(gradient);
        draft.Offer("speed", 1, () => [Norm(u.Values)]);
        draft.Offer("pressure", 1, () => [draft.Density * (draft.Flow.Pressure.Value + draft.Flow.Head.Value)]);
        draft.Offer("vorticity", w.Width, () => Vorticity);
        draft.Offer("shear_rate", 1, () => [Sqrt(0.5 * Square(strain))]);
        draft.Offer("normal", draft.Width, () => geometry.Normal);
        draft.Offer("wall_shear_stress", 1, () => [Norm(WallShear()).Untagged()]);
        draft.Offer("wall_shear_stress", draft.Width, () => [.. WallShear().Select(component => component.Untagged())]);
    }

    public Material Material => field ??= readMaterial();

    private Formula[] Vorticity => geometry.UpToAxis.Curl(u.Values);

    /// <summary>(∇f)ᵀ − div f I. It has no divergence, so with a constant factor it acts only on the boundary.</summary>
    private static Formula[] Turning(Geometry geometry, Quantity field) =>
        Transpose(geometry.Grad(field.Values)) - (field.Width > 1 ? geometry.Div(field.Values) : 0) * geometry.Identity;

    /// <summary>σ less ν0 ∇u − p I</summary>
    private Formula[] RestOfStress(Geometry within, When spin) =>
        (Material.Nu - Material.NuR) * Turning(within, u) + 2 * Material.NuR * within.Skew(w.At(spin));

    public void AddEquations()
    {
        draft.Equations.Add(Momentum());
        draft.Equations.Add(AngularMomentum());
        draft.Pictured.Add(new("vorticity", Vorticity));
        draft.Pictured.Add(new("wall_shear_stress", WallShear()));
        NamedFormulas[] viscosities = [new("nu", [Material.Nu]), new("nu_r", [Material.NuR])];
        var varying = viscosities.Where(viscosity => !viscosity.Components[0].IsConstant);
        draft.Pictured.AddRange(varying.Select(viscosity => viscosity with { IsMapped = true }));
        if (elements.IsStabilized)
            Stabilization.AddTo(draft, Material, elements.Degree);
        if (!Material.NuR.IsZero && !draft.IsManufactured)
            draft.Parts.Add(new WallLayer(new(Material, elements.Degree), isTreated: elements.Layers == Layers.Auto));
        draft.Parts.Add(new PlaneSlipWalls());
        WarnOfUndampedSpin();
    }

    /// <summary>u_t + (u·∇)u − div σ + drag u = f, with σ = ν0 ∇u − p I + (ν − ν_r) ((∇u)ᵀ − div u I) + 2 ν_r ε w</summary>
    private Equation Momentum()
    {
        var momentum = new Equation("flow", u) { RestOfFlux = RestOfStress(geometry, When.Star), EnergyName = "kinetic_energy" };
        momentum.Add(
            Term.Diffusion(Material.Nu0 * geometry.Grad(u.Values)),
            Term.Decay(draft.SourceCoefficient("drag", Bound.NotNegative) * u.Values),
            new(Role.Pressure) { Flux = -draft.Flow.Pressure.Value * geometry.Identity },
            new(Role.Head) { Flux = -draft.Flow.Head.Value * geometry.Identity });
        draft.AddSource(momentum, "force", Role.BodyForce);
        new FlowConditions(draft, Material).AddToMomentum(momentum);

        // U* keeps a divergence that the projection takes out later. Through the convection's ½ (div U*) U it would act on the
        // flow explicitly, which is unstable once the flow crosses a cell in a step.
        if (draft.Time.ProjectsOnce)
            momentum.Add(new Term(Role.Other) { Value = 0.5 * draft.Flow.Expansion.Value * u.Values, IsArtificial = true });
        return momentum;
    }

    /// <summary>
    /// j (w_t + (u·∇)w) − div Σ + 4 ν_r w = 2 ν_r curl u + g, with Σ = c1 ∇w + c2 div w I + (c_d − c_a) ((∇w)ᵀ − div w I)
    /// </summary>
    private Equation AngularMomentum()
    {
        // A spin that only points round an axis has no divergence, and its turning acts on no wall.
        bool isVector = w.Width > 1;
        bool turns = isVector || (geometry.Revolution is not null && !(Material.Cd - Material.Ca).IsConstant);
        var spin = new Equation("spin", w)
        {
            Inertia = Material.J,
            RestOfFlux = turns ? (Material.Cd - Material.Ca) * Turning(geometry, w) : [],
            Demands = Material.Demands,
            IsUpwinded = elements.IsStabilized,
            EnergyName = "spin_energy",
        };
        spin.Add(
            Term.Diffusion(Material.C1 * geometry.Grad(w.Values)),
            Term.Diffusion(isVector ? Material.C2 * geometry.Div(w.Values) * geometry.Identity : []),
            Term.Decay(4 * Material.NuR * w.Values),
            Term.Decay(-2 * Material.NuR * geometry.Curl(u.Values)));
        draft.AddSource(spin, "torque");
        new FlowConditions(draft, Material).AddToSpin(spin, draft.Momentum, elements.Degree);
        return spin;
    }

    /// <summary>The part along the wall of what the fluid exerts on it, density included.</summary>
    private Formula[] WallShear()
    {
        var whole = geometry.UpToAxis;
        var normal = geometry.Normal;
        var stress = Material.Nu0 * whole.Grad(u.Values) + RestOfStress(whole, When.Latest);
        var traction = whole.Apply(stress, normal) + draft.Flow.MissedTraction.Values;
        return -draft.Density * (traction - Dot(traction, normal) * normal);
    }

    /// <summary>
    /// c1 |∇w|² + c2 (div w)² is positive at each point only if c1 + 3 c2 is. Where walls hold the spin, c1 + c2 is enough.
    /// </summary>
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
