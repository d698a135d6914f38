using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Gmsh;
using Micropolar.Fem.Import;
using Micropolar.Fem.Meshes;

namespace Micropolar.Reading;

/// <summary>
/// Makes the mesh that a case names by its path. Several ranks read it together and get their parts at once. A single one keeps the
/// whole, and may be one of several that build it later.
/// </summary>
internal sealed class MeshLoader(ICommunicator ranks, IEnumerable<string> namesWithConditions, RegionReader regions)
{
    /// <summary>Collective. All ranks throw a <see cref="MeshException"/> together.</summary>
    public MeshSource Load(string path, Dictionary<string, double> parameters, double scale, int refine, string origin)
    {
        string? generated = GeoMesher.IsGeometry(path)
            ? ranks.First(ranks.OnFirstOrThrow(() => GeoMesher.MeshOf(path, parameters)))
            : null;
        var (part, outline, pieces, isShared) = new MeshImport(ranks, scale, Draw).Read(generated ?? path);
        double childrenPerCell = Math.Pow(2, outline.Dimension * refine);
        double[] counts = [.. part.Blocks.Select(block => block.Owners.Count(ranks.Rank) * childrenPerCell)];
        ranks.Sum(counts);

        Mesh Build(ICommunicator builders)
        {
            var mine = ranks.Size > 1 ? part : (builders.Rank == 0 ? part : part.WithoutCells()).Distribute(outline.Bounds, builders);
            return Enumerable.Range(0, refine).Aggregate(mine, (coarse, _) => coarse.Refine().KeepAround(builders.Rank));
        }

        return new(outline, [.. outline.Blocks.Select(block => block.Shape).Zip(counts)], Build, origin)
        {
            Refinements = refine,
            Changed = GeoMesher.LastChange(path),
            Pieces = pieces,
            IsReadInShares = isShared,
            Generated = generated,
        };

        Mesh Draw(Drawing drawing) =>
            GmshMesh.Build(drawing, namesWithConditions, (uncut, walls) => Interfaces(uncut.Scaled(scale), walls));
    }

    /// <summary>Heat must pass the walls of solids, so the mesh is not cut along them.</summary>
    private int[] Interfaces(Mesh mesh, Boundary[] walls)
    {
        var layout = new RegionLayout(regions.Read(mesh));
        int[] interfaces = layout.InnerPatches(mesh, solidSides: 1);
        if (interfaces.Length == 0)
            return [];
        int[] inside = [.. layout.InnerPatches(mesh, solidSides: 0), .. layout.InnerPatches(mesh, solidSides: 2)];
        int[] mixed = [.. interfaces.Intersect(inside)];
        if (walls.FirstOrDefault(wall => wall.Patches.Intersect(mixed).Any()) is { } both)
        {
            throw new MeshException($"some facets of '{both.Name}' lie between fluid and solid, and others inside one of them. "
                + "Put the two kinds in groups of their own");
        }

        return interfaces;
    }
}
