namespace Micropolar.Fem.Meshes;

/// <summary>
/// Sorts cells into blocks by region, with the fluid's first. The fluid is then a mesh of its own with the same numbers for its
/// blocks and cells, so one batch can read fields of both.
/// </summary>
internal static class Regions
{
    /// <summary>Of a whole mesh: the patches of inner groups with a facet that has <paramref name="count"/> solid sides.</summary>
    public static int[] InnerPatchesWithSolidSides(this Mesh mesh, Func<BoundaryFacet, bool> isSolid, int count) =>
        [.. mesh.InnerFacets.GroupBy(mesh.KeyOf)
            .Where(sides => sides.Count(isSolid) == count)
            .Select(sides => sides.First().Patch)
            .Distinct()
            .Order()];

    /// <summary>
    /// Names the boundaries that <see cref="SortedByRegion"/> fills: some patches of the inner groups, and one for the rest.
    /// </summary>
    public static Mesh WithInterfaces(this Mesh mesh, int[] innerPatches)
    {
        int[] patches = [.. Enumerable.Range(mesh.PatchCount, innerPatches.Length + 1)];
        int Renumbered(int inner) => patches[Array.IndexOf(innerPatches, inner)];
        var groups = mesh.InnerGroups
            .Select(group => group with { Patches = [.. group.Patches.Intersect(innerPatches).Select(Renumbered)] })
            .Where(group => group.Patches.Length > 0);
        var facets = mesh.InnerFacets.Where(facet => innerPatches.Contains(facet.Patch));
        return mesh with
        {
            Boundaries = Boundary.Merged([.. mesh.Boundaries, .. groups, new(Boundary.Interface, null, [patches[^1]])]),
            InterfacePatches = patches,
            InnerGroups = [],
            InnerFacets = [.. facets.Select(facet => facet with { Patch = Renumbered(facet.Patch) })],
        };
    }

    /// <summary>Collective. The regions of the cells are [block][cell], and region 0 is no solid.</summary>
    public static Mesh SortedByRegion(this Mesh mesh, int[][] regions, bool[] isSolid, ICommunicator ranks)
    {
        var parts = (from region in Enumerable.Range(0, isSolid.Length)
                     from block in Enumerable.Range(0, mesh.Blocks.Length)
                     orderby isSolid[region]
                     let cells = Enumerable.Range(0, regions[block].Length).Where(cell => regions[block][cell] == region).ToArray()
                     select (Region: region, Block: block, Cells: cells)).ToList();
        double[] counts = [.. parts.Select(part => (double)part.Cells.Length)];
        ranks.Sum(counts);
        parts = [.. parts.Where((_, i) => counts[i] > 0)];

        BoundaryFacet Moved(BoundaryFacet facet)
        {
            int block = parts.FindIndex(part => part.Block == facet.Block && part.Region == regions[facet.Block][facet.Cell]);
            return facet with { Block = block, Cell = Array.BinarySearch(parts[block].Cells, facet.Cell) };
        }

        var blocks = parts.Select(part =>
            mesh.Blocks[part.Block].Select(part.Cells) with { Region = part.Region, IsSolid = isSolid[part.Region] });
        var sorted = mesh with
        {
            Blocks = [.. blocks],
            Facets = Array.ConvertAll(mesh.Facets, Moved),
            InnerFacets = Array.ConvertAll(mesh.InnerFacets, Moved),
        };
        return isSolid.Contains(true) ? sorted with { Facets = [.. sorted.Facets, .. Interfaces(sorted)] } : sorted;
    }

    /// <summary>The same mesh if it has no solids.</summary>
    public static Mesh Fluid(this Mesh mesh) => !mesh.Blocks[^1].IsSolid ? mesh : mesh with
    {
        Blocks = [.. mesh.Blocks.Where(block => !block.IsSolid)],
        Facets = [.. mesh.Facets.Where(facet => !mesh.Blocks[facet.Block].IsSolid)],
        InnerFacets = [],
    };

    private static IEnumerable<BoundaryFacet> Interfaces(Mesh mesh)
    {
        IEnumerable<BoundaryFacet> Sides(bool solid) => mesh.AllFacets().Where(side => mesh.Blocks[side.Block].IsSolid == solid);

        var ofSolids = Sides(solid: true).Select(mesh.KeyOf).ToHashSet();
        var named = mesh.InnerFacets.DistinctBy(mesh.KeyOf).ToDictionary(mesh.KeyOf, facet => facet.Patch);
        return from side in Sides(solid: false)
               let key = mesh.KeyOf(side)
               where ofSolids.Contains(key)
               select side with { Patch = named.GetValueOrDefault(key, mesh.InterfacePatches[^1]) };
    }
}
