namespace Micropolar.Fem.Meshes;

/// <summary>Takes cells out of a mesh, and puts such parts together.</summary>
internal static class Submeshes
{
    /// <summary>The cells [block][i], in that order, with their vertices and facets.</summary>
    public static Mesh Select(this Mesh mesh, IReadOnlyList<IReadOnlyList<int>> cells) => mesh.Selector()(cells);

    /// <summary>For many selections, each of which then costs only its own size.</summary>
    public static Func<IReadOnlyList<IReadOnlyList<int>>, Mesh> Selector(this Mesh mesh)
    {
        var outer = mesh.Facets.ToLookup(facet => (facet.Block, facet.Cell));
        var inner = mesh.InnerFacets.ToLookup(facet => (facet.Block, facet.Cell));
        return cells =>
        {
            CellBlock[] blocks = [.. mesh.Blocks.Select((block, b) => block.Select(cells[b]))];
            Dictionary<int, int> numbers = [];
            foreach (int[] indices in blocks.Select(block => block.VertexIndices))
            {
                for (int i = 0; i < indices.Length; i++)
                    indices[i] = numbers.TryAdd(indices[i], numbers.Count) ? numbers.Count - 1 : numbers[indices[i]];
            }

            BoundaryFacet[] Kept(ILookup<(int, int), BoundaryFacet> facets) => facets.Count == 0 ? [] :
                [.. from block in Enumerable.Range(0, blocks.Length)
                    from cell in cells[block].Index()
                    from facet in facets[(block, cell.Item)]
                    select facet with { Cell = cell.Index }];
            return mesh with
            {
                Vertices = [.. numbers.Keys.Select(vertex => mesh.Vertices[vertex])],
                Blocks = blocks,
                Facets = Kept(outer),
                InnerFacets = Kept(inner),
            };
        };
    }

    public static Mesh Where(this Mesh mesh, Func<CellBlock, int, bool> isKept) =>
        mesh.Select([.. mesh.Blocks.Select(block => Enumerable.Range(0, block.Count).Where(cell => isKept(block, cell)).ToArray())]);

    /// <summary>Parts with the same kinds of blocks, and no cell in common. All else is as in the first.</summary>
    public static Mesh Join(IReadOnlyList<Mesh> parts)
    {
        Dictionary<Vertex, int> numbers = [];
        int[][] renumbered = [.. parts.Select(part =>
            Array.ConvertAll(part.Vertices, vertex => numbers.TryAdd(vertex, numbers.Count) ? numbers.Count - 1 : numbers[vertex]))];
        int[] before = new int[parts[0].Blocks.Length];
        List<BoundaryFacet> outer = [], inner = [];
        foreach (var part in parts)
        {
            BoundaryFacet Moved(BoundaryFacet facet) => facet with { Cell = before[facet.Block] + facet.Cell };
            outer.AddRange(part.Facets.Select(Moved));
            inner.AddRange(part.InnerFacets.Select(Moved));
            for (int b = 0; b < before.Length; b++)
                before[b] += part.Blocks[b].Count;
        }

        return parts[0] with
        {
            Vertices = [.. numbers.Keys],
            Blocks = [.. before.Select((_, b) => Join([.. parts.Select(part => part.Blocks[b])], renumbered))],
            Facets = [.. outer],
            InnerFacets = [.. inner],
        };
    }

    /// <summary>Where each cell lies on Morton's curve through the bounds. That order keeps neighbours close.</summary>
    public static long[] PlacesOnCurve(this CellBlock block, Bounds bounds)
    {
        const int BitsPerAxis = 21;
        double[] centre = block.Map.Values(block.Shape.Centre);
        double scale = (1 << (BitsPerAxis - 1)) / Math.Max(bounds.Extent.Length, double.Epsilon);
        long[] places = new long[block.Count];
        for (int cell = 0; cell < places.Length; cell++)
        {
            var point = scale * (block.Combine(cell, centre) - bounds.Lower);
            for (int bit = 0; bit < 3 * BitsPerAxis; bit++)
                places[cell] |= ((long)point[bit % 3] >> (bit / 3) & 1) << bit;
        }

        return places;
    }

    private static CellBlock Join(CellBlock[] blocks, int[][] vertices)
    {
        T[] Optional<T>(Func<CellBlock, T[]> table) => blocks.All(block => table(block).Length == 0)
            ? []
            : Rendezvous.Joined(Array.ConvertAll(blocks, block => table(block).Length == 0 ? new T[block.Count] : table(block)));
        return blocks[0] with
        {
            VertexIndices = Rendezvous.Joined(
                [.. blocks.Select((block, part) => Array.ConvertAll(block.VertexIndices, vertex => vertices[part][vertex]))]),
            Geometry = Optional(block => block.Geometry),
            Owners = Optional(block => block.Owners),
            Zones = Optional(block => block.Zones),
            Copies = Optional(block => block.Copies),
        };
    }
}
