using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Spaces;

/// <summary>The parts of a mesh that share no node with each other, numbered alike on all ranks.</summary>
internal sealed class Pieces
{
    /// <summary>[block][cell]</summary>
    private readonly int[][] ofCells;

    /// <summary>Collective.</summary>
    public Pieces(Space space)
    {
        var labels = LowestConnectedNumbers(space);
        var mine = labels.Owned.ToArray().Distinct();
        double[] all = [.. space.Ranks.Share([.. mine]).SelectMany(part => part).Distinct().Order()];
        Count = all.Length;
        ofCells = new int[space.CellNodes.Length][];
        for (int block = 0; block < ofCells.Length; block++)
        {
            ofCells[block] = new int[space.Mesh.Blocks[block].Count];
            for (int cell = 0; cell < ofCells[block].Length; cell++)
                ofCells[block][cell] = Array.BinarySearch(all, labels.Values[space.NodesOf(block, cell)[0]]);
        }
    }

    public int Count { get; }

    public int Of(int block, int cell) => ofCells[block][cell];

    /// <summary>The piece of each node of a space on the same mesh, ghosts included.</summary>
    public int[] OfNodes(Space space)
    {
        int[] pieces = new int[space.Local];
        if (Count == 1)
            return pieces;
        for (int block = 0; block < ofCells.Length; block++)
        {
            for (int cell = 0; cell < ofCells[block].Length; cell++)
            {
                foreach (int node in space.NodesOf(block, cell))
                    pieces[node] = ofCells[block][cell];
            }
        }

        return pieces;
    }

    /// <summary>Each rank joins what it sees, and passes the lowest number on through its ghosts until none changes.</summary>
    private static Field LowestConnectedNumbers(Space space)
    {
        int[] roots = LocalRoots(space);
        var labels = new Field(space, 1);
        double[] lowest = Array.ConvertAll(space.GlobalNumbers, number => (double)number);
        lowest.CopyTo(labels.Values, 0);
        for (bool hasChanged = true; hasChanged;)
        {
            for (int node = 0; node < roots.Length; node++)
                lowest[roots[node]] = Math.Min(lowest[roots[node]], labels.Values[node]);
            hasChanged = false;
            for (int node = 0; node < space.Owned; node++)
            {
                hasChanged |= labels.Values[node] != lowest[roots[node]];
                labels.Values[node] = lowest[roots[node]];
            }

            labels.UpdateGhosts();
            hasChanged = space.Ranks.Any(hasChanged);
        }

        return labels;
    }

    private static int[] LocalRoots(Space space)
    {
        var sets = new DisjointSets(space.Local);

        for (int block = 0; block < space.CellNodes.Length; block++)
        {
            for (int cell = 0; cell < space.Mesh.Blocks[block].Count; cell++)
            {
                var nodes = space.NodesOf(block, cell);
                foreach (int node in nodes)
                    sets.Join(node, nodes[0]);
            }
        }

        return [.. Enumerable.Range(0, space.Local).Select(sets.Find)];
    }
}
