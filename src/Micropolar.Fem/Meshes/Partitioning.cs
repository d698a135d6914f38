namespace Micropolar.Fem.Meshes;

/// <summary>From a whole mesh, which every rank has, to each rank's part.</summary>
internal static class Partitioning
{
    /// <summary>Graph partitioners do not cope with nearly empty parts.</summary>
    private const int FewestCellsPerRank = 16;

    /// <summary>Collective.</summary>
    public static Mesh Distribute(this Mesh whole, ICommunicator ranks)
    {
        if (ranks.Size == 1)
            return whole;
        int cells = whole.CellCount, done = 0;
        int[] owners = cells < FewestCellsPerRank * ranks.Size ? [.. Enumerable.Range(0, cells).Select(cell => cell * ranks.Size / cells)] : GraphOwners(whole, ranks);
        return (whole with { Blocks = [.. whole.Blocks.Select(block => block with { Owners = owners[done..(done += block.Count)] })] }).KeepAround(ranks.Rank);
    }

    /// <summary>Only the rank's cells and those that share a vertex with them, also across a thin wall.</summary>
    public static Mesh KeepAround(this Mesh mesh, int rank)
    {
        if (mesh.Blocks.All(block => block.Owners.All(owner => owner == rank)))
            return mesh;
        HashSet<UInt128> touched = [];
        foreach (var block in mesh.Blocks)
        {
            for (int i = 0; i < block.VertexIndices.Length; i++)
            {
                if (block.Owners[i / block.Shape.Vertices.Length] == rank)
                    touched.Add(mesh.Vertices[block.VertexIndices[i]].Id);
            }
        }

        int[] near = [.. mesh.Vertices.Select(vertex => touched.Contains(vertex.Id) ? 1 : 0)];
        int[][] kept = [.. mesh.Blocks.Select(block => Enumerable.Range(0, block.Count).Where(cell => Touches(block.Corners(cell), near)).ToArray())];
        CellBlock[] blocks = [.. mesh.Blocks.Select((block, b) => block.Select(kept[b]))];
        int[] used = [.. blocks.SelectMany(block => block.VertexIndices).Distinct().Order()];
        foreach (int[] indices in blocks.Select(block => block.VertexIndices))
        {
            for (int i = 0; i < indices.Length; i++)
                indices[i] = Array.BinarySearch(used, indices[i]);
        }

        BoundaryFacet[] Kept(BoundaryFacet[] facets) =>
            [.. facets.Select(facet => facet with { Cell = Array.BinarySearch(kept[facet.Block], facet.Cell) }).Where(facet => facet.Cell >= 0)];
        return mesh with
        {
            Vertices = [.. used.Select(vertex => mesh.Vertices[vertex])],
            Blocks = blocks,
            Facets = Kept(mesh.Facets),
            InnerFacets = Kept(mesh.InnerFacets),
        };
    }

    private static bool Touches(ReadOnlySpan<int> corners, int[] near)
    {
        int count = 0;
        foreach (int corner in corners)
            count += near[corner];
        return count > 0;
    }

    private static int[] GraphOwners(Mesh mesh, ICommunicator ranks)
    {
        int first = (int)((long)mesh.CellCount * ranks.Rank / ranks.Size), end = (int)((long)mesh.CellCount * (ranks.Rank + 1) / ranks.Size), number = 0;
        SortedSet<int>[] neighbours = [.. Enumerable.Range(first, end - first).Select(_ => new SortedSet<int>())];
        Dictionary<UInt128, int> waiting = [];
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++, number++)
            {
                for (int facet = 0; facet < block.Shape.Facets.Length; facet++)
                {
                    var key = mesh.FacetKey(b, cell, facet);
                    if (!waiting.Remove(key, out int other))
                    {
                        waiting[key] = number;
                        continue;
                    }

                    Link(number, other);
                    Link(other, number);
                }
            }
        }

        int[] starts = new int[neighbours.Length + 1];
        for (int row = 0; row < neighbours.Length; row++)
            starts[row + 1] = starts[row] + neighbours[row].Count;
        return [.. ranks.Share(ranks.Partition(starts, [.. neighbours.SelectMany(row => row)])).SelectMany(part => part)];

        void Link(int from, int to)
        {
            if (from >= first && from < end && from != to)
                neighbours[from - first].Add(to);
        }
    }
}
