namespace Micropolar.Fem.Meshes;

/// <summary>Turns a plane mesh about the x or the y axis.</summary>
/// <param name="Axis">0 or 1.</param>
/// <param name="Closeness">The distance within which a point is on the axis.</param>
internal sealed record Revolution(int Axis, double Closeness)
{
    /// <summary>Of the mesh's reach from the axis. Mesh generators leave such rounding.</summary>
    private const double RoundingShare = 1e-7;

    public int Radial => 1 - Axis;

    public static Revolution Of(Bounds bounds, int axis) =>
        new(axis, RoundingShare * Math.Max(bounds.Upper[1 - axis], -bounds.Lower[1 - axis]));

    public bool Crosses(Bounds bounds) => bounds.Lower[Radial] < -Closeness && bounds.Upper[Radial] > Closeness;

    public bool IsOnAxis(Point point) => Math.Abs(point[Radial]) < Closeness;

    public bool IsOnAxis(Mesh mesh, BoundaryFacet side)
    {
        var block = mesh.Blocks[side.Block];
        return block.Map.FacetNodes[side.Facet].All(node => IsOnAxis(block.Nodes(side.Cell)[node]));
    }

    /// <summary>The facets on the axis are no boundary of the body, and go.</summary>
    public Mesh Turn(Mesh mesh) => mesh with { Revolution = this, Facets = [.. mesh.Facets.Where(side => !IsOnAxis(mesh, side))] };

    /// <summary>Of a whole mesh: those that have no facet elsewhere.</summary>
    public int[] PatchesOnAxis(Mesh mesh) =>
        [.. from side in mesh.Facets
            group side by side.Patch into patch
            where patch.All(side => IsOnAxis(mesh, side))
            select patch.Key];
}
