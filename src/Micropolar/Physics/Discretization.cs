using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics;

/// <summary>A case on this rank's mesh: the Taylor-Hood spaces and the matrices that never change. Collective.</summary>
internal sealed class Discretization : Owner
{
    public Discretization(Case setup, ICommunicator ranks)
    {
        (Case, Ranks, Mesh) = (setup, ranks, setup.Mesh.Build(ranks));
        Cells = Region.Cells(Mesh, ranks.Rank, shape => Quadrature.OnCell(shape, Quadrature.DegreeFor(shape, setup.Degree)));
        BilinearCells = Region.Cells(Mesh, ranks.Rank, shape => Quadrature.OnCell(shape, 2 * setup.Degree));
        Dictionary<(Shape, int), Rule> rules = [];
        Rule RuleOn(Shape shape, int facet) =>
            rules.GetValueOrDefault((shape, facet)) ?? (rules[(shape, facet)] = Quadrature.OnFacet(shape, facet, Quadrature.DegreeFor(shape, setup.Degree)));
        var facets = Mesh.Facets.ToLookup(facet => facet.Patch);
        Patches = [.. Enumerable.Range(0, Mesh.PatchCount).Select(patch => Region.Facets(Mesh, ranks.Rank, facets[patch], RuleOn))];

        Pressure = Own(new Operators(new(Mesh, setup.Degree - 1, ranks), Cells));
        Velocity = Own(new Operators(new(Mesh, setup.Degree, ranks), Cells, setup.Degree == 2 ? Pressure.Space : null, Pressure.Means.Pieces));
        Divergence = new(Velocity, Pressure, Pressure.Space.OwnedNodesOn(FacetsOf(PatchesWhere(Quantity.Velocity, condition => condition is Condition.Open))), Patches);
        Convection = new(Velocity, setup.Magnetism is not null ? 3 : setup.Time.Scheme == Scheme.Bdf2 ? 2 : 1);
        Stored =
        [
            .. setup.Shown,
            .. setup.Magnetism?.Field == FieldModel.Interior ? [Quantity.Potential] : Array.Empty<Quantity>(),
            .. setup.Time.Splitting == Splitting.Projection ? [Quantity.Correction] : Array.Empty<Quantity>(),
            .. setup.HasHead ? [Quantity.Head] : Array.Empty<Quantity>(),
        ];
    }

    public Case Case { get; }

    public ICommunicator Ranks { get; }

    public Mesh Mesh { get; }

    public int Dimension => Mesh.Dimension;

    public Region Cells { get; }

    /// <summary>The same cells with the fewer points that a product of two fields needs.</summary>
    public Region BilinearCells { get; }

    /// <summary>The facets of each patch of the boundary.</summary>
    public Region[] Patches { get; }

    /// <summary>Of the full degree, for every field but the pressure.</summary>
    public Operators Velocity { get; }

    public Operators Pressure { get; }

    public Divergence Divergence { get; }

    public Convection Convection { get; }

    /// <summary>Collective when first used.</summary>
    public Head Head => field ??= new(Velocity);

    public Interpolation ToLowerDegree => field ??= new(Velocity.Space, Pressure.Space);

    private Interpolation ToFullDegree => field ??= new(Pressure.Space, Velocity.Space);

    /// <summary>Room for the matrix of whichever equation is being solved.</summary>
    public SharedValues SystemValues => field ??= new(Velocity.Pattern);

    /// <summary>The fields of a <see cref="Level"/>.</summary>
    public Quantity[] Stored { get; }

    public long Unknowns => Case.Quantities.Sum(quantity => OperatorsOf(quantity).Space.GlobalCount * quantity.Width(Dimension));

    public Operators OperatorsOf(Quantity quantity) => quantity is Quantity.Pressure or Quantity.Correction ? Pressure : Velocity;

    public Field NewField(Quantity quantity) => new(OperatorsOf(quantity).Space, quantity.Width(Dimension));

    /// <summary>A field as results show it: the pressure with its head.</summary>
    public Field Whole(Level level, Quantity quantity)
    {
        if (quantity != Quantity.Pressure || level.Head is not { } head)
            return level[quantity];
        var whole = head.Blank();
        ToFullDegree.Apply(level.Pressure, whole);
        whole.Combine(1, whole, 1, head);
        return whole;
    }

    /// <summary>Collective: what errors and changes of a field are compared with. The zero of a temperature means nothing, so its spread counts.</summary>
    public double SizeOf(Quantity quantity, Field field)
    {
        const double Rounding = 1e-10;
        double size = Velocity.Size(field);
        return quantity == Quantity.Temperature ? Math.Max(Velocity.Spread(field), Rounding * size) : size;
    }

    public int[] PatchesWhere(Quantity quantity, Func<Condition, bool> holds) => [.. Case.Conditions[quantity].Where(entry => holds(entry.Condition)).SelectMany(entry => entry.Patches)];

    public IEnumerable<BoundaryFacet> FacetsOf(int[] patches) => Mesh.Facets.Where(facet => patches.Contains(facet.Patch));

    public Batch[] BatchesOf(IEnumerable<int> patches) => [.. patches.SelectMany(patch => Patches[patch].Batches)];
}
