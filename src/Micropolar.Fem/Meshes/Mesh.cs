namespace Micropolar.Fem.Meshes;

/// <summary>Something wrong with a mesh or its file; the message has the cause and the remedy.</summary>
internal sealed class MeshException(string message) : Exception(message);

/// <summary>A named part of the boundary. Boundaries may overlap; a patch is a set of facets that all belong to the same ones.</summary>
internal sealed record Boundary(string Name, int? Tag, int[] Patches)
{
    /// <summary>The name of the facets that a file puts in no group.</summary>
    public const string Unnamed = "unnamed";

    /// <summary>The same for facets between fluid and solid.</summary>
    public const string Interface = "interface";

    /// <summary>One for each name, with the patches of all that have it.</summary>
    public static Boundary[] Merged(IEnumerable<Boundary> boundaries) =>
        [.. boundaries.GroupBy(boundary => boundary.Name)
            .Select(parts => parts.First() with { Patches = [.. parts.SelectMany(part => part.Patches)] })];
}

/// <summary>A named set of cells. Groups may overlap; a zone is a set of cells that all belong to the same ones.</summary>
internal sealed record CellGroup(string Name, int Tag, int[] Zones);

internal readonly record struct BoundaryFacet(int Block, int Cell, int Facet, int Patch);

/// <summary>
/// A whole mesh, or one rank's cells with a layer of ghosts that touch them. All ranks have the same blocks and boundaries.
/// </summary>
internal sealed record Mesh(Vertex[] Vertices, CellBlock[] Blocks, BoundaryFacet[] Facets, Boundary[] Boundaries)
{
    /// <summary>The remedy for a group of facets that the cells take no notice of.</summary>
    public const string HowToEmbed = "In Gmsh, embed them with Curve {…} In Surface {…}, Surface {…} In Volume {…} or BooleanFragments";

    public int Dimension => Blocks[0].Shape.Dimension;

    public int CellCount => Blocks.Sum(block => block.Count);

    public int PatchCount => Boundaries.SelectMany(boundary => boundary.Patches).DefaultIfEmpty(-1).Max() + 1;

    /// <summary>Groups of a file that are no boundary, each with the reason.</summary>
    public IReadOnlyDictionary<string, string> OtherGroups { get; init; } = new Dictionary<string, string>();

    /// <summary>None for a box. See <see cref="CellBlock.ZoneOf"/>.</summary>
    public CellGroup[] CellGroups { get; init; } = [];

    /// <summary>The uncut parts of groups that lie between two cells, with the patches of <see cref="InnerFacets"/>.</summary>
    public Boundary[] InnerGroups { get; init; } = [];

    /// <summary>Each facet of <see cref="InnerGroups"/> twice, once for each of its cells.</summary>
    public BoundaryFacet[] InnerFacets { get; init; } = [];

    /// <summary>The patches of the boundary that <see cref="Cutting"/> made. Each has both sides of its facets.</summary>
    public int[] ThinPatches { get; init; } = [];

    /// <summary>The patches between fluid and solid, seen from the fluid. The last has the facets that are in no group.</summary>
    public int[] InterfacePatches { get; init; } = [];

    /// <summary>With one, the mesh stands for the body that it sweeps.</summary>
    public Revolution? Revolution { get; init; }

    /// <summary>What the radius adds to the degree of every integrand.</summary>
    public int DegreeOfMeasure => Revolution is null ? 0 : 1;

    /// <summary>Whether its file relates sides that have no condition by a rotation.</summary>
    public bool IsSector { get; init; }

    /// <summary>
    /// Whether two ranks own the nodes between them about evenly, and so send to each other at once instead of in turn.
    /// The ragged border that this makes weakens a sweep over a rank's rows.
    /// </summary>
    public bool SharesNodesByLot { get; init; }

    /// <summary>What is probably not as its author meant, each with the remedy.</summary>
    public string[] Warnings { get; init; } = [];

    public Bounds Bounds
    {
        get
        {
            var filled = Blocks.Where(block => block.Count > 0).Select(block => Bounds.Of(block.Geometry));
            return Bounds.Of([.. filled.SelectMany(bounds => new[] { bounds.Lower, bounds.Upper })]);
        }
    }

    public UInt128 FacetKey(int block, int cell, int facet)
    {
        Span<int> weights = stackalloc int[Blocks[block].Shape.Vertices.Length];
        foreach (int corner in Blocks[block].Shape.Facets[facet].Vertices)
            weights[corner] = 1;
        return Blocks[block].Key(Vertices, cell, weights);
    }

    public UInt128 KeyOf(BoundaryFacet side) => FacetKey(side.Block, side.Cell, side.Facet);

    /// <summary>Every side of every cell, in patch 0.</summary>
    public IEnumerable<BoundaryFacet> AllFacets()
    {
        foreach (var (b, block) in Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                for (int facet = 0; facet < block.Shape.Facets.Length; facet++)
                    yield return new(b, cell, facet, 0);
            }
        }
    }

    public Mesh Scaled(double factor)
    {
        CellBlock Scale(CellBlock block) => block with { Geometry = Array.ConvertAll(block.Geometry, point => factor * point) };
        return factor == 1 ? this : this with { Blocks = Array.ConvertAll(Blocks, Scale) };
    }
}
