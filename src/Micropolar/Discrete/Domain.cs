using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Discrete;

/// <summary>
/// The cells that some fields live on, the fluid's or all, with their boundary and their space of the full degree. Collective.
/// </summary>
internal sealed class Domain : Owner
{
    public Domain(Mesh mesh, Case setup, ICommunicator ranks, bool hasPressure)
    {
        int DegreeFor(Shape shape) => Quadrature.DegreeFor(shape, setup.Degree) + mesh.DegreeOfMeasure;
        Mesh = mesh;
        Cells = Region.Cells(mesh, ranks.Rank, shape => Quadrature.OnCell(shape, DegreeFor(shape)));
        BilinearCells = Operators.CellsForProducts(mesh, ranks.Rank, setup.Degree);
        Dictionary<(Shape, int), Rule> rules = [];
        Rule RuleOn(Shape shape, int facet) =>
            rules.GetValueOrDefault((shape, facet))
            ?? (rules[(shape, facet)] = Quadrature.OnFacet(shape, facet, DegreeFor(shape)));
        var facets = mesh.Facets.ToLookup(facet => facet.Patch);
        Patches = [.. Enumerable.Range(0, mesh.PatchCount).Select(patch => Region.Facets(mesh, ranks.Rank, facets[patch], RuleOn))];

        var lowerCells = setup.IsMatrixFree && hasPressure ? Operators.CellsForProducts(mesh, ranks.Rank, setup.Degree - 1) : null;
        Lower = hasPressure ? Own(new Operators(new(mesh, setup.Degree - 1, ranks), Cells, productCells: lowerCells)) : null;
        var linear = Lower is { Space.Degree: 1 } ? Lower.Space : null;
        Operators = Own(
            new Operators(new(mesh, setup.Degree, ranks), Cells, linear, Lower?.Means.Pieces, setup.IsMatrixFree ? BilinearCells : null));
    }

    public Mesh Mesh { get; }

    public Region Cells { get; }

    /// <summary>The same cells with the fewer points that a product of two fields needs.</summary>
    public Region BilinearCells { get; }

    /// <summary>The facets of each patch of the boundary.</summary>
    public Region[] Patches { get; }

    public Operators Operators { get; }

    /// <summary>One degree lower.</summary>
    public Operators? Lower { get; }

    /// <summary>Room for the matrix of whichever equation is being solved.</summary>
    public SharedValues SystemValues => field ??= new(Operators);

    /// <summary>−(∂u/∂x, v) in a plane, as [entry, axis].</summary>
    public double[] NegativeSlopes => field ??= Operators.Forms.NegativeDivergence(BilinearCells, Operators.Pattern.NewValues(2), 2);

    public IEnumerable<BoundaryFacet> FacetsOf(int[] patches) => Mesh.Facets.Where(facet => patches.Contains(facet.Patch));

    /// <summary>The facets of some patches, or with null the cells.</summary>
    public Batch[] BatchesOf(int[]? patches) => patches is null ? Cells.Batches : [.. patches.SelectMany(patch => Patches[patch].Batches)];
}
