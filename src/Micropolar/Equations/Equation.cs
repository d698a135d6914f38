using Micropolar.Fem.Meshes;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Equations;

/// <summary>Inertia (φ_t + u·∇φ) + terms = 0 for one field, with its conditions on the boundary.</summary>
/// <param name="name">In results, and as the prefix of PETSc's options.</param>
/// <param name="field">Its unknown.</param>
internal sealed class Equation(string name, Quantity field)
{
    private List<Term> terms = [];

    public string Name => name;

    public Quantity Field => @field;

    public Formula Inertia { get; init; } = 1;

    /// <summary>In the order of the file, with each patch in at most one.</summary>
    public BoundaryCondition[] Conditions { get; set; } = [];

    /// <summary>Added to the prescribed values on some patches.</summary>
    public (int[] Patches, Formula[] Values)[] Slips { get; set; } = [];

    /// <summary>Whether a layer spoils the gradients at its walls, so that the residual must mend the local flux.</summary>
    public bool HasWallLayers { get; set; }

    public IReadOnlyList<Term> Terms => terms;

    /// <summary>
    /// The true flux less that of the terms. It acts in the cells and on slip walls, while the other natural conditions keep the
    /// meaning that the terms give them.
    /// </summary>
    public Formula[] RestOfFlux
    {
        get => Rest[0].Flux;
        init => Rest = Field.Geometry.InPlane(Term.Diffusion(value), Field.Width);
    }

    /// <summary>The same as terms.</summary>
    public Term[] Rest { get; private init; } = [new(Role.Dissipation)];

    /// <summary>Whether it has no time derivative, so that its field follows the others at once.</summary>
    public bool IsInstant => Inertia.IsZero;

    /// <summary>Facets of this rank on which the field is zero, unless a condition prescribes it.</summary>
    public BoundaryFacet[] ZeroFacets { get; set; } = [];

    /// <summary>Tagged formulas that no term has, but that must keep to their bounds too.</summary>
    public Formula[] Demands { get; init; } = [];

    /// <summary>Whether its convection must leave a constant alone, because the field's mean may dwarf its spread.</summary>
    public bool KeepsConstants { get; init; }

    /// <summary>Whether it gets <see cref="Streamlines.Upwinding"/> once all its terms are known.</summary>
    public bool IsUpwinded { get; init; }

    /// <summary>If ½ Inertia |φ|² is part of the stored energy, its column in the history.</summary>
    public string? EnergyName { get; init; }

    /// <summary>Whether results give its flux through each boundary.</summary>
    public bool ReportsFlux { get; init; }

    public string FluxName { get; init; } = $"{name}_flux";

    /// <summary>What a flux is multiplied by for the user.</summary>
    public double FluxUnit { get; init; } = 1;

    /// <summary>Whether initial data enters by an L² projection also where the others' is elliptic.</summary>
    public bool StartsInL2 { get; init; }

    /// <summary>The value of a field that [initial] leaves out.</summary>
    public double DefaultValue { get; init; }

    /// <summary>The flux into the domain that the weak form leaves on the boundary.</summary>
    public Formula[] NaturalFlux => Through(term => term.Role != Role.Head);

    /// <summary>Whether all its slip walls are known to be planes.</summary>
    public bool SlipsOnPlanes { get; set; }

    /// <summary>There the equation has the rest of the flux too.</summary>
    public Formula[] FluxOnSlipWalls => NaturalFlux + RestOnSlipWalls;

    /// <summary>What a natural condition leaves out of the whole flux.</summary>
    public Formula[] UnnaturalFlux => Through(term => term.Role == Role.Head) + Apply(RestOfFlux, Normal);

    /// <summary>All of the flux into the domain: for the momentum, the traction σn.</summary>
    public Formula[] WholeFlux => NaturalFlux + UnnaturalFlux;

    /// <summary>Every formula that it evaluates.</summary>
    public IEnumerable<Formula> Formulas => terms.SelectMany(term => term.All).Concat(RestOfFlux).Append(Inertia);

    /// <summary>Whether a field of zero meets the equation and its conditions, whatever the other fields are.</summary>
    public bool KeepsZero =>
        Conditions.All(entry => entry.Condition.IsAtRest)
        && terms.SelectMany(term => term.All).All(part => Without(part.Untagged(), [Field]).IsZero);

    private Formula[] Normal => Symbols.Normal(Field.Dimension);

    private bool HasConstantRest => Rest.Length == 1 && RestOfFlux.All(entry => entry.AsLinear() is not null);

    /// <summary>Along a plane, (∇u)ᵀn is the slope of u·n = 0. What is left of the field's own part is normal, and does no work.</summary>
    private Formula[] RestOnSlipWalls => SlipsOnPlanes && HasConstantRest
        ? Array.ConvertAll(Apply(RestOfFlux, Normal), part => Without(part, [Field]))
        : Apply(RestOfFlux, Normal);

    public void Add(params Term[] more) => terms.AddRange(more
        .SelectMany(term => Field.Geometry.InPlane(term, Field.Width))
        .Select(term => term.Map(Field.ReachesSolids ? part => part : InFluid))
        .Where(term => !term.IsZero));

    /// <summary>One that can be changed, while this stays as the case states it.</summary>
    public Equation Copy()
    {
        var copy = (Equation)MemberwiseClone();
        copy.terms = [.. terms];
        return copy;
    }

    public int[] PatchesWhere(Func<Condition, bool> holds) =>
        [.. Conditions.Where(entry => holds(entry.Condition)).SelectMany(entry => entry.Patches)];

    /// <summary>All that is assembled, but for the convection and a time derivative of constant inertia.</summary>
    public List<Term> WeakForm()
    {
        Term[] storage = Inertia.IsConstant ? [] : [new(Role.Other) { Value = Inertia * Field.TimeDerivative }];
        var all = terms.Where(term => term is { Role: not (Role.Pressure or Role.Head), IsTied: false })
            .Concat(storage)
            .Concat(TermsOfRest());
        return [.. all.Where(term => !term.IsZero && term.Patches is not [])];
    }

    /// <summary>
    /// (R, ∇v) − ⟨R n, v⟩ with the boundary less its slip walls. With constant coefficients the second derivatives in div R cancel,
    /// and the same is −(div R, v) + ⟨R n, v⟩ on the slip walls, as the paper has it.
    /// </summary>
    private Term[] TermsOfRest()
    {
        if (RestOfFlux.AreZero())
            return [];
        if (HasConstantRest)
        {
            Formula[] divergence = [.. Field.Geometry.DivOfRows(RestOfFlux).Select(entry => entry.AsLinear()!)];
            int[] slipWalls = PatchesWhere(condition => condition is Condition.Slip);
            return [Term.Decay(-divergence), new(Role.Supply) { Value = RestOnSlipWalls, Patches = slipWalls }];
        }

        var traction = Apply(RestOfFlux, Normal);
        return [.. Rest, Term.Source(traction) with { Patches = PatchesWhere(condition => condition is not Condition.Slip) }];
    }

    private Formula[] Through(Func<Term, bool> counts) => terms
        .Where(term => !term.IsArtificial && counts(term))
        .Aggregate(Zeros(Field.Width), (sum, term) => sum + Apply(term.Flux, Normal));
}
