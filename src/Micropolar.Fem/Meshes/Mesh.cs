using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Something wrong with a mesh or its file; the message has the cause and the remedy.</summary>
internal sealed class MeshException(string message) : Exception(message);

/// <summary>A named part of the boundary. Boundaries may overlap; a patch is a set of facets that all belong to the same ones.</summary>
internal sealed record Boundary(string Name, int? Tag, int[] Patches)
{
    /// <summary>The name of the facets that a file puts in no group.</summary>
    public const string Unnamed = "unnamed";
}

internal readonly record struct BoundaryFacet(int Block, int Cell, int Facet, int Patch);

/// <summary>A whole mesh, or one rank's cells with a layer of ghosts that touch them. All ranks have the same blocks and boundaries.</summary>
internal sealed record Mesh(Vertex[] Vertices, CellBlock[] Blocks, BoundaryFacet[] Facets, Boundary[] Boundaries)
{
    public int Dimension => Blocks[0].Shape.Dimension;

    public int CellCount => Blocks.Sum(block => block.Count);

    public int PatchCount => Boundaries.SelectMany(boundary => boundary.Patches).DefaultIfEmpty(-1).Max() + 1;

    /// <summary>Groups of a file that are no boundary, each with the reason.</summary>
    public IReadOnlyDictionary<string, string> OtherGroups { get; init; } = new Dictionary<string, string>();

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
        return Vertex.Key(Vertices, Blocks[block].Corners(cell), weights);
    }

    public Mesh Scaled(double factor) =>
        factor == 1 ? this : this with { Blocks = [.. Blocks.Select(block => block with { Geometry = Array.ConvertAll(block.Geometry, point => factor * point) })] };
}

/// <summary>Cells of one shape. Each has its own copy of its geometry nodes, so periodic meshes need no special case.</summary>
internal sealed record CellBlock(Shape Shape, int GeometryDegree, int[] VertexIndices, Point[] Geometry, int[] Owners)
{
    public Lagrange Map { get; } = Lagrange.Equispaced(Shape, GeometryDegree);

    public int Count => Owners.Length;

    public ReadOnlySpan<int> Corners(int cell) => VertexIndices.AsSpan(cell * Shape.Vertices.Length, Shape.Vertices.Length);

    public ReadOnlySpan<Point> Nodes(int cell) => Geometry.AsSpan(cell * Map.Count, Map.Count);

    /// <summary>A position from values of the geometry basis, or a tangent from its derivatives.</summary>
    public Point Combine(int cell, ReadOnlySpan<double> basis)
    {
        var nodes = Nodes(cell);
        Point sum = default;
        for (int a = 0; a < nodes.Length; a++)
            sum += basis[a] * nodes[a];
        return sum;
    }

    public CellBlock Select(IReadOnlyList<int> cells)
    {
        int corners = Shape.Vertices.Length;
        var chosen = this with { VertexIndices = new int[cells.Count * corners], Geometry = new Point[cells.Count * Map.Count], Owners = new int[cells.Count] };
        for (int i = 0; i < cells.Count; i++)
        {
            Corners(cells[i]).CopyTo(chosen.VertexIndices.AsSpan(i * corners));
            Nodes(cells[i]).CopyTo(chosen.Geometry.AsSpan(i * Map.Count));
            chosen.Owners[i] = Owners[cells[i]];
        }

        return chosen;
    }
}
