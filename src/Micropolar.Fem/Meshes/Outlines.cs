namespace Micropolar.Fem.Meshes;

/// <summary>What every rank must know of a mesh to read its case.</summary>
internal static class Outlines
{
    /// <summary>
    /// Collective: the first rank's mesh with only the cells that set its bounds, those at its inner groups, which may be the walls of
    /// solids, and in 2D those at its boundary, which may be an axis.
    /// </summary>
    public static Mesh Spread(Mesh? first, ICommunicator ranks)
    {
        if (ranks.Size == 1)
            return first!;
        var names = MeshBytes.UnpackNames(ranks.FromFirst(first is null ? [] : MeshBytes.PackNames(first)));
        return MeshBytes.UnpackCells(ranks.FromFirst(first is null ? [] : MeshBytes.PackCells(Of(first))), names);
    }

    public static Mesh WithoutCells(this Mesh mesh) => mesh.Where((_, _) => false);

    private static Mesh Of(Mesh mesh)
    {
        var sides = mesh.InnerFacets.Concat(mesh.Dimension == 2 ? mesh.Facets : []).ToLookup(side => side.Block, side => side.Cell);
        return mesh.Select([.. mesh.Blocks.Select((block, b) => sides[b].Union(Outermost(block)).Order().ToArray())]);
    }

    private static IEnumerable<int> Outermost(CellBlock block) =>
        from axis in Enumerable.Range(0, block.Count == 0 ? 0 : 3)
        from sign in (int[])[-1, 1]
        select Enumerable.Range(0, block.Geometry.Length).MaxBy(node => sign * block.Geometry[node][axis]) / block.Map.Count;
}
