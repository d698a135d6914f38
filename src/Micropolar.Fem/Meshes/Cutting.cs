namespace Micropolar.Fem.Meshes;

/// <summary>
/// Turns facets inside a whole mesh into walls with two sides. The cells around each vertex, edge and face of a wall fall into
/// fans that reach each other without crossing it, and each fan gets a copy of its own. So a free rim stays single, and a
/// junction gets a copy for each sector. Copies of vertices alone would not do: an edge may cross a plate from rim to rim.
/// </summary>
internal static class Cutting
{
    /// <summary>The groups, of <see cref="Mesh.InnerGroups"/>, become boundaries. Earlier patches keep their numbers.</summary>
    public static Mesh CutAlong(this Mesh mesh, IEnumerable<Boundary> groups)
    {
        int firstPatch = mesh.PatchCount;
        var newPatches = groups.SelectMany(group => group.Patches).Distinct().Order().Index()
            .ToDictionary(patch => patch.Item, patch => firstPatch + patch.Index);
        if (newPatches.Count == 0)
            return mesh;

        bool IsCut(int patch) => newPatches.ContainsKey(patch);
        BoundaryFacet[] walls = [.. from facet in mesh.InnerFacets
                                    where IsCut(facet.Patch)
                                    select facet with { Patch = newPatches[facet.Patch] }];
        Boundary[] opened = [.. Renumbered(mesh.InnerGroups, patches => patches.Where(IsCut).Select(patch => newPatches[patch]))];
        var boundaries = Boundary.Merged(mesh.Boundaries.Concat(opened));
        var cut = mesh with
        {
            Facets = [.. mesh.Facets, .. walls],
            Boundaries = boundaries,
            ThinPatches = [.. mesh.ThinPatches, .. newPatches.Values],
            InnerFacets = [.. mesh.InnerFacets.Where(facet => !IsCut(facet.Patch))],
            InnerGroups = [.. Renumbered(mesh.InnerGroups, patches => patches.Where(patch => !IsCut(patch)))],
            OtherGroups = mesh.OtherGroups.ExceptBy(opened.Select(group => group.Name), other => other.Key).ToDictionary(),
        };
        return cut.SeparateAt(walls);
    }

    /// <summary>Makes the copies for some facets of the boundary that still share places with those across from them.</summary>
    public static Mesh SeparateAt(this Mesh mesh, IReadOnlyCollection<BoundaryFacet> walls) =>
        walls.Count == 0 ? mesh : mesh with { Blocks = new Fans(mesh, walls).NumberCopies() };

    /// <summary>The same cells and outer facets, with the keys that they had before any cut.</summary>
    public static Mesh Uncut(this Mesh mesh) => mesh with
    {
        Blocks = [.. mesh.Blocks.Select(block => block with { Copies = [] })],
        Facets = [.. mesh.Facets.Where(facet => !mesh.ThinPatches.Contains(facet.Patch))],
        Boundaries = [.. Renumbered(mesh.Boundaries, patches => patches.Except(mesh.ThinPatches))],
        ThinPatches = [],
    };

    private static IEnumerable<Boundary> Renumbered(Boundary[] groups, Func<int[], IEnumerable<int>> change) =>
        groups.Select(group => group with { Patches = [.. change(group.Patches)] }).Where(group => group.Patches.Length > 0);

    /// <summary>A vertex, edge or face of a wall, as one cell has it.</summary>
    private readonly record struct Part(int Block, int Cell, int Corners, UInt128 Key);

    private sealed class Fans
    {
        private readonly Mesh mesh;
        private readonly int[][] cornerSets;
        private readonly HashSet<BoundaryFacet> barriers;
        private readonly List<Part> parts = [];
        private readonly DisjointSets fans = new();
        private readonly Dictionary<UInt128, int> partAtCrossing = [];

        public Fans(Mesh mesh, IEnumerable<BoundaryFacet> walls)
        {
            this.mesh = mesh;
            cornerSets = [.. mesh.Blocks.Select(block => CornerSet.All(block.Shape))];
            barriers = [.. mesh.Facets.Select(facet => facet with { Patch = 0 })];
            var onWalls = walls.SelectMany(KeysOn).ToHashSet();
            bool[] isOnWall = [.. mesh.Vertices.Select(vertex => onWalls.Contains(vertex.Id))];
            foreach (var (b, block) in mesh.Blocks.Index())
            {
                for (int cell = 0; cell < block.Count; cell++)
                {
                    int touching = 0;
                    for (int corner = 0; corner < block.Shape.Vertices.Length; corner++)
                        touching |= isOnWall[block.Corners(cell)[corner]] ? 1 << corner : 0;
                    foreach (int corners in cornerSets[b])
                    {
                        if (CornerSet.Contains(touching, corners) && KeyOf(b, cell, corners) is var key && onWalls.Contains(key))
                            Add(new(b, cell, corners, key));
                    }
                }
            }
        }

        public CellBlock[] NumberCopies()
        {
            ushort[]?[][] tables = [.. mesh.Blocks.Select(block =>
                Enumerable.Range(0, block.Count).Select(cell => block.CopiesOf(cell)?.ToArray()).ToArray())];
            Dictionary<UInt128, ushort> copiesMade = [];
            ushort[] copyOfFan = new ushort[parts.Count];
            foreach (var (index, part) in parts.Index())
            {
                int fan = fans.Find(index);
                if (fan == index)
                {
                    copyOfFan[fan] = copiesMade.GetValueOrDefault(part.Key);
                    copiesMade[part.Key] = (ushort)(copyOfFan[fan] + 1);
                }

                ref ushort[]? table = ref tables[part.Block][part.Cell];
                if (copyOfFan[fan] > 0)
                    table ??= new ushort[CornerSet.Count(mesh.Blocks[part.Block].Shape)];
                table?[part.Corners] = copyOfFan[fan];
            }

            return [.. mesh.Blocks.Select((block, b) => block with { Copies = tables[b].All(table => table is null) ? [] : tables[b] })];
        }

        private IEnumerable<UInt128> KeysOn(BoundaryFacet wall)
        {
            int facet = CornerSet.Of(mesh.Blocks[wall.Block].Shape.Facets[wall.Facet]);
            return from corners in cornerSets[wall.Block]
                   where CornerSet.Contains(facet, corners)
                   select KeyOf(wall.Block, wall.Cell, corners);
        }

        private void Add(Part part)
        {
            int index = fans.Add();
            parts.Add(part);
            foreach (var (f, facet) in mesh.Blocks[part.Block].Shape.Facets.Index())
            {
                if (!CornerSet.Contains(CornerSet.Of(facet), part.Corners) || barriers.Contains(new(part.Block, part.Cell, f, 0)))
                    continue;
                // A place on the facet, near the part: only the cell across has it too, also over a periodic seam.
                var crossing = KeyOf(part.Block, part.Cell, CornerSet.Of(facet), heavier: part.Corners);
                if (!partAtCrossing.TryAdd(crossing, index))
                    fans.Join(index, partAtCrossing[crossing]);
            }
        }

        private UInt128 KeyOf(int block, int cell, int corners, int heavier = 0)
        {
            Span<int> weights = stackalloc int[mesh.Blocks[block].Shape.Vertices.Length];
            for (int corner = 0; corner < weights.Length; corner++)
                weights[corner] = (corners >> corner & 1) + (heavier >> corner & 1);
            return Vertex.Key(mesh.Vertices, mesh.Blocks[block].Corners(cell), weights);
        }
    }
}
