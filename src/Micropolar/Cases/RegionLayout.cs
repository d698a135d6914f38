using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Meshes;

namespace Micropolar.Cases;

/// <summary>Lays the regions of a case over its mesh. A cell belongs to the last one that has it.</summary>
internal sealed class RegionLayout(IReadOnlyList<CaseRegion> regions)
{
    private readonly bool[] isSolid = [false, .. regions.Select(region => region.IsSolid)];

    /// <summary>Of a whole mesh: the inner patches with a facet that has so many solid sides.</summary>
    public int[] InnerPatches(Mesh mesh, int solidSides)
    {
        if (mesh.InnerFacets.Length == 0)
            return [];
        int[][] cells = Array.ConvertAll(mesh.Blocks, RegionsOf);
        return mesh.InnerPatchesWithSolidSides(facet => isSolid[cells[facet.Block][facet.Cell]], solidSides);
    }

    /// <summary>The same mesh with its blocks by region, and the walls of its solids as boundaries.</summary>
    public MeshSource Apply(MeshSource source)
    {
        if (regions.Count == 0)
            return source;
        int[] interfaces = InnerPatches(source.Outline, solidSides: 1);
        Mesh Named(Mesh mesh) => isSolid.Contains(true) ? mesh.WithInterfaces(interfaces) : mesh;
        return source with { Outline = Named(source.Outline), Build = ranks => Sort(Named(source.Build(ranks)), ranks) };
    }

    private Mesh Sort(Mesh mesh, ICommunicator ranks)
    {
        var sorted = mesh.SortedByRegion(Array.ConvertAll(mesh.Blocks, RegionsOf), isSolid, ranks);
        List<string> mistakes = [.. from region in regions.Index()
                                    where !sorted.Blocks.Any(block => block.Region == region.Index + 1)
                                    select $"{region.Item.Origin}: this region has no cells. "
                                        + "A cell counts if its centre does, and a later region takes it"];
        if (sorted.Blocks[0].IsSolid)
        {
            string origin = regions.Last(region => region.IsSolid).Origin;
            mistakes.Add($"{origin}: the solids leave no cell to the fluid; make one of them smaller");
        }

        return mistakes.Count == 0 ? sorted : throw new CaseException(string.Join('\n', mistakes));
    }

    private int[] RegionsOf(CellBlock block)
    {
        double[] middle = block.Map.Values(block.Shape.Centre);
        Point[] centres = [.. Enumerable.Range(0, block.Count).Select(cell => block.Combine(cell, middle))];
        int[] numbers = new int[block.Count];
        foreach (var (index, region) in regions.Index())
        {
            double[]? truths = region.Where is { } where ? new PointFormulas([where], centres).At(0)[0] : null;
            for (int cell = 0; cell < numbers.Length; cell++)
            {
                if (truths is null ? region.Zones.Contains(block.ZoneOf(cell)) : Math.Abs(truths[cell]) > 0)
                    numbers[cell] = index + 1;
            }
        }

        return numbers;
    }
}
