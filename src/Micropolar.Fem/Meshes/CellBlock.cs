using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>Cells of one shape. Each has its own copy of its geometry nodes, so periodic meshes need no special case.</summary>
internal sealed record CellBlock(Shape Shape, int GeometryDegree, int[] VertexIndices, Point[] Geometry, int[] Owners)
{
    public Lagrange Map { get; } = Lagrange.Equispaced(Shape, GeometryDegree);

    public int Count => Owners.Length;

    /// <summary>For each cell, its zone: see <see cref="CellGroup"/>. Empty if all are in zone 0.</summary>
    public int[] Zones { get; init; } = [];

    /// <summary>
    /// [cell][<see cref="CornerSet"/> of a vertex, edge or face]: which of its copies the cell has, where
    /// <see cref="Cutting"/> has made several. A null table, or no tables at all, stands for copy 0 throughout.
    /// </summary>
    public ushort[]?[] Copies { get; init; } = [];

    /// <summary>All cells of a block lie in one region: see <see cref="Regions"/>.</summary>
    public int Region { get; init; }

    public bool IsSolid { get; init; }

    public int ZoneOf(int cell) => Zones.Length == 0 ? 0 : Zones[cell];

    public ushort[]? CopiesOf(int cell) => Copies.Length == 0 ? null : Copies[cell];

    public ReadOnlySpan<int> Corners(int cell) => VertexIndices.AsSpan(cell * Shape.Vertices.Length, Shape.Vertices.Length);

    public ReadOnlySpan<Point> Nodes(int cell) => Geometry.AsSpan(cell * Map.Count, Map.Count);

    /// <summary>As <see cref="Vertex.Key"/>, but the two sides of a cut give a place different names.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UInt128 Key(Vertex[] vertices, int cell, ReadOnlySpan<int> weights)
    {
        var key = Vertex.Key(vertices, Corners(cell), weights);
        return CopiesOf(cell) is { } copies ? Vertex.KeyOfCopy(key, copies[CornerSet.Of(weights)]) : key;
    }

    /// <summary>A position from values of the geometry basis.</summary>
    public Point Combine(int cell, ReadOnlySpan<double> basis)
    {
        var nodes = Nodes(cell);
        Point sum = default;
        for (int a = 0; a < nodes.Length; a++)
            sum += basis[a] * nodes[a];
        return sum;
    }

    /// <summary>
    /// A position relative to the cell's first node from values of the geometry basis, or a tangent from its derivatives.
    /// It keeps its digits however far away the origin is.
    /// </summary>
    public Point Offset(int cell, ReadOnlySpan<double> basis)
    {
        var nodes = Nodes(cell);
        Point sum = default;
        for (int a = 1; a < nodes.Length; a++)
            sum += basis[a] * (nodes[a] - nodes[0]);
        return sum;
    }

    public CellBlock Select(IReadOnlyList<int> cells)
    {
        T[] Pick<T>(T[] all) => all.Length == 0 ? [] : [.. cells.Select(cell => all[cell])];

        int corners = Shape.Vertices.Length;
        var chosen = this with
        {
            VertexIndices = new int[cells.Count * corners],
            Geometry = new Point[cells.Count * Map.Count],
            Owners = Pick(Owners),
            Zones = Pick(Zones),
            Copies = Pick(Copies),
        };
        for (int i = 0; i < cells.Count; i++)
        {
            Corners(cells[i]).CopyTo(chosen.VertexIndices.AsSpan(i * corners));
            Nodes(cells[i]).CopyTo(chosen.Geometry.AsSpan(i * Map.Count));
        }

        return chosen;
    }
}
