namespace Micropolar.Fem.Meshes;

/// <summary>From cells that the ranks hold in any way, each once, to each rank's part. No rank needs more than it holds or gets.</summary>
internal static class Partitioning
{
    /// <summary>Graph partitioners do not cope with nearly empty parts.</summary>
    private const int FewestCellsPerRank = 16;

    /// <summary>Collective.</summary>
    public static Mesh Distribute(this Mesh held, Bounds bounds, ICommunicator ranks)
    {
        if (ranks.Size == 1)
            return held;
        held = Even(held, bounds, ranks);
        int[] owners = ranks.Min(held.CellCount) < FewestCellsPerRank
            ? [.. Enumerable.Repeat(ranks.Rank, held.CellCount)]
            : GraphOwners(held, ranks);
        int done = 0;
        held = held with { Blocks = [.. held.Blocks.Select(block => block with { Owners = owners[done..(done += block.Count)] })] };

        var ranksAt = OwnersAround(held, ranks);
        IEnumerable<int> Readers(int block, int cell) =>
            held.Blocks[block].Corners(cell).ToArray().SelectMany(vertex => ranksAt[held.Vertices[vertex].Id]);
        var part = held.Migrate((block, cell) => Readers(block, cell).Distinct(), ranks);
        return part.Select([.. part.Blocks.Select(block =>
            block.PlacesOnCurve(bounds).Index().OrderBy(cell => cell.Item).Select(cell => cell.Index).ToArray())]);
    }

    /// <summary>Collective: sends each cell to some ranks, and returns those that have come here.</summary>
    public static Mesh Migrate(this Mesh held, Func<int, int, IEnumerable<int>> destinations, ICommunicator ranks)
    {
        var cells = new List<int>[]?[ranks.Size];
        foreach (var (b, block) in held.Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                foreach (int rank in destinations(b, cell))
                    (cells[rank] ??= Array.ConvertAll(held.Blocks, _ => new List<int>()))[b].Add(cell);
            }
        }

        var select = held.Selector();
        byte[][] received = ranks.Exchange(Array.ConvertAll(cells, chosen => chosen is null ? [] : MeshBytes.PackCells(select(chosen))));
        var empty = select(Array.ConvertAll(held.Blocks, _ => Array.Empty<int>()));
        var parts = received.Where(bytes => bytes.Length > 0).Select(bytes => MeshBytes.UnpackCells(bytes, empty));
        return Submeshes.Join([empty, .. parts]);
    }

    /// <summary>Only the rank's cells and those that share a vertex with them, also across a thin wall.</summary>
    public static Mesh KeepAround(this Mesh mesh, int rank)
    {
        if (mesh.Blocks.All(block => block.Owners.All(owner => owner == rank)))
            return mesh;
        var touched = mesh.OwnedVertices().Where(pair => pair.Owner == rank).Select(pair => pair.Id).ToHashSet();
        return mesh.Where(mesh.Touches(touched.Contains));
    }

    /// <summary>Tells whether a cell has a corner among some vertices.</summary>
    public static Func<CellBlock, int, bool> Touches(this Mesh mesh, Func<UInt128, bool> isAmong)
    {
        bool[] chosen = Array.ConvertAll(mesh.Vertices, vertex => isAmong(vertex.Id));
        return (block, cell) =>
        {
            foreach (int corner in block.Corners(cell))
            {
                if (chosen[corner])
                    return true;
            }

            return false;
        };
    }

    /// <summary>Stretches of Morton's curve with about as many cells each, as a sample of the cells tells.</summary>
    private static Mesh Even(Mesh held, Bounds bounds, ICommunicator ranks)
    {
        const int SamplesPerRank = 200;
        long[][] places = Array.ConvertAll(held.Blocks, block => block.PlacesOnCurve(bounds));
        long stride = Math.Max(1, (long)ranks.Sum(held.CellCount) / (SamplesPerRank * ranks.Size));
        long[] samples = Rendezvous.Joined(ranks.Share([.. Rendezvous.Joined(places).Order().Where((_, i) => i % stride == 0)]));
        Array.Sort(samples);
        long RankOf(long place) => LastUpTo(Array.BinarySearch(samples, place)) * ranks.Size / samples.Length;
        static long LastUpTo(int found) => found < 0 ? ~found - 1 : found;
        return held.Migrate((block, cell) => [(int)RankOf(places[block][cell])], ranks);
    }

    private static IEnumerable<(UInt128 Id, int Owner)> OwnedVertices(this Mesh mesh) => mesh.Blocks.SelectMany(block =>
        block.VertexIndices.Select((vertex, i) => (mesh.Vertices[vertex].Id, block.Owners[i / block.Shape.Vertices.Length])));

    /// <summary>For each vertex held here, the ranks that own a cell at it.</summary>
    private static ILookup<UInt128, int> OwnersAround(Mesh held, ICommunicator ranks)
    {
        var notes = held.OwnedVertices().Distinct().Select(pair => (pair.Id, pair.Owner, Teller: ranks.Rank));
        var told = ranks.Send([.. notes], note => ranks.HomeOf(note.Id));
        var replies = from note in told
                      group note by note.Id into vertex
                      from teller in vertex.Select(note => note.Teller).Distinct()
                      from owner in vertex.Select(note => note.Owner).Distinct()
                      select (Id: vertex.Key, Owner: owner, Teller: teller);
        return ranks.Send([.. replies], reply => reply.Teller).ToLookup(reply => reply.Id, reply => reply.Owner);
    }

    private static int[] GraphOwners(Mesh held, ICommunicator ranks)
    {
        long first = ranks.Place(held.CellCount).First;
        long[] firsts = [.. held.Blocks.Select((_, b) => first + held.Blocks[..b].Sum(block => block.Count))];
        (UInt128 Key, long Cell)[] facets = [.. held.AllFacets().Select(side => (held.KeyOf(side), firsts[side.Block] + side.Cell))];
        long[] across = ranks.Ask(facets, facet => ranks.HomeOf(facet.Key), CellsAcross);
        List<int> starts = [0];
        List<long> neighbours = new(facets.Length);
        for (int start = 0, end = 0; start < facets.Length; start = end)
        {
            long cell = facets[start].Cell;
            while (end < facets.Length && facets[end].Cell == cell)
                end++;
            neighbours.AddRange(across[start..end].Where(other => other != cell).Distinct().Order());
            starts.Add(neighbours.Count);
        }

        return ranks.Partition([.. starts], [.. neighbours]);
    }

    /// <summary>At the boundary it is the cell itself.</summary>
    private static long[] CellsAcross((UInt128 Key, long Cell)[] facets)
    {
        long[] across = Array.ConvertAll(facets, facet => facet.Cell);
        Dictionary<UInt128, int> waiting = [];
        foreach (var (i, facet) in facets.Index())
        {
            if (waiting.Remove(facet.Key, out int other))
                (across[i], across[other]) = (across[other], across[i]);
            else
                waiting[facet.Key] = i;
        }

        return across;
    }
}
