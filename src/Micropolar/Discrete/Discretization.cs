using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>A case on this rank's mesh: the Taylor-Hood spaces and the matrices that never change. Collective.</summary>
internal sealed class Discretization : Owner
{
    private readonly Dictionary<Quantity, Field> auxiliary = [];
    private readonly Dictionary<Domain, Convection> convections = [];
    private readonly Dictionary<BoundaryCondition, Inlet> inlets = [];

    public Discretization(Case setup, ICommunicator ranks)
    {
        Case = setup;
        Ranks = ranks;
        Mesh = setup.Mesh.Build(ranks) with { SharesNodesByLot = setup.IsMatrixFree };
        Stored = [.. setup.Stored];
        Idle = [.. setup.Idle];
        Fluid = Own(new Domain(Mesh.Fluid(), setup, ranks, hasPressure: true));
        Everywhere = Mesh.Blocks[^1].IsSolid ? Own(new Domain(Mesh, setup, ranks, hasPressure: false)) : Fluid;
        var openings = Fluid.FacetsOf(setup.Momentum.PatchesWhere(condition => condition is Condition.Open));
        Divergence = new(Fluid.Operators, Geometry.Width, Pressure, Pressure.Space.OwnedNodesOn(openings), Fluid.Patches);
    }

    public Case Case { get; }

    public FlowFields Flow => Case.Flow;

    public ICommunicator Ranks { get; }

    /// <summary>With its solids.</summary>
    public Mesh Mesh { get; }

    public int Dimension => Mesh.Dimension;

    public Geometry Geometry => Case.Geometry;

    public Domain Fluid { get; }

    /// <summary>The same as <see cref="Fluid"/> if there are no solids.</summary>
    public Domain Everywhere { get; }

    public Bounds Bounds => Everywhere.Operators.Bounds;

    public Operators Pressure => Fluid.Lower!;

    public Divergence Divergence { get; }

    /// <summary>Collective when first used.</summary>
    public Head Head => field ??= new(Fluid.Operators, Geometry.Width);

    /// <summary>Collective when first used.</summary>
    public Mirrors Mirrors => field ??= new(this);

    public Transfer ToLowerDegree => field ??= new(Fluid.Operators.Space, Pressure.Space, Fluid.Cells);

    /// <summary>The fields of a <see cref="Level"/>.</summary>
    public Quantity[] Stored { get; }

    /// <summary>Those of them that stay zero. All levels share one copy, and no step works on them.</summary>
    public Quantity[] Idle { get; }

    /// <summary>Where the variables of cells get their values. One that is not here is zero.</summary>
    public Dictionary<Variable, Func<Batch, Wide>> CellValues { get; } = [];

    public long Unknowns => Case.Solved.Sum(quantity => OperatorsOf(quantity).Space.GlobalCount * quantity.Width);

    private Transfer ToFullDegree => field ??= new(Pressure.Space, Fluid.Operators.Space, Fluid.Cells);

    public Domain DomainOf(Quantity quantity) => quantity.ReachesSolids ? Everywhere : Fluid;

    public Operators OperatorsOf(Quantity quantity) => quantity.HasLowerDegree ? Pressure : DomainOf(quantity).Operators;

    public Field NewField(Quantity quantity) => new(OperatorsOf(quantity).Space, quantity.Width);

    public Field Auxiliary(Quantity quantity) => auxiliary.GetValueOrDefault(quantity) ?? (auxiliary[quantity] = NewField(quantity));

    /// <summary>Collective when first used for a condition.</summary>
    public Inlet InletOf(BoundaryCondition entry) => inlets.GetValueOrDefault(entry) ?? (inlets[entry] = new(this, entry));

    /// <summary>It keeps as many matrices as the flow has winds, and one more for each try at the new level.</summary>
    public Convection ConvectionOn(Domain domain)
    {
        if (convections.TryGetValue(domain, out var known))
            return known;
        int winds = Case.IsImplicitlyCoupled && Case.Time.Scheme != Scheme.Steady ? 3 : Case.Time.Scheme == Scheme.Bdf2 ? 2 : 1;
        return convections[domain] = new(domain.Operators, Fluid.Cells, domain == Fluid ? winds : 1);
    }

    /// <summary>A field as results show it: the pressure with its head.</summary>
    public Field Whole(Level level, Quantity quantity)
    {
        if (quantity != Flow.Pressure || level.Head is not { } head)
            return level[quantity];
        var whole = head.Blank();
        ToFullDegree.Apply(level.Pressure, whole);
        whole.Combine(1, whole, 1, head);
        return whole;
    }

    /// <summary>The same, always at the full degree.</summary>
    public Field Raised(Level level, Quantity quantity)
    {
        if (!quantity.HasLowerDegree || level.Head is not null)
            return Whole(level, quantity);
        var raised = new Field(Fluid.Operators.Space, 1);
        ToFullDegree.Apply(level[quantity], raised);
        return raised;
    }

    /// <summary>Collective: what errors and changes of a field are compared with.</summary>
    public double SizeOf(Quantity quantity, Field field)
    {
        const double Rounding = 1e-10;
        var operators = OperatorsOf(quantity);
        double size = operators.Size(field);
        return quantity.HasArbitraryZero ? Math.Max(operators.Spread(field), Rounding * size) : size;
    }

    /// <summary>Collective: the size of a field's time derivative.</summary>
    public double RateOf(Quantity quantity, in Step step) =>
        OperatorsOf(quantity).Distance(step.Rate, step.Next[quantity], 1, step.Past[quantity]);
}
