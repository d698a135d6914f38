using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Spaces;

/// <summary>
/// Numbers the nodes locally and globally. A node belongs to the owner of the cell around it that has the least lot, and among
/// equal lots to the lowest rank. Collective.
/// </summary>
internal sealed class NodeNumbering
{
    private readonly Dictionary<UInt128, int> indexOfKey;
    private readonly List<Node> nodes;
    private readonly ICommunicator ranks;

    public NodeNumbering(Mesh mesh, Lagrange[] elements, ICommunicator ranks)
    {
        int expected = mesh.Vertices.Length * (int)Math.Pow(elements[0].Degree, mesh.Dimension);
        this.ranks = ranks;
        indexOfKey = new(expected);
        nodes = new(expected);
        CellNodes = [.. mesh.Blocks.Select((block, b) => Discover(mesh, block, elements[b]))];

        var all = Enumerable.Range(0, nodes.Count);
        int[] owned = [.. all.Where(IsOwned)];
        int[] rim = [.. all.Where(node => !IsOwned(node) && nodes[node].OnOwnedCell)];
        int[] order = [.. owned, .. rim, .. all.Where(node => !nodes[node].OnOwnedCell)];
        Owned = owned.Length;
        Rim = rim.Length;
        (long first, GlobalCount) = ranks.Place(Owned);
        int[] local = new int[order.Length];
        long[] global = new long[order.Length];
        for (int i = 0; i < order.Length; i++)
            (local[order[i]], global[order[i]]) = (i, first + i);
        // The owner of a ghost cell knows all its nodes only after it has asked about its own.
        Ask(rim, global);
        Ask(order[(Owned + Rim)..], global);

        GlobalNumbers = Array.ConvertAll(order, node => global[node]);
        Positions = Array.ConvertAll(order, node => nodes[node].Position);
        foreach (int[] block in CellNodes)
        {
            for (int i = 0; i < block.Length; i++)
                block[i] = local[block[i]];
        }
    }

    public int[][] CellNodes { get; }

    public long[] GlobalNumbers { get; }

    public Point[] Positions { get; }

    public int Owned { get; }

    /// <summary>The ghosts that lie on this rank's own cells. They come first.</summary>
    public int Rim { get; }

    public long GlobalCount { get; }

    /// <summary>As good as random, and the same on every rank.</summary>
    private static uint LotOf(Mesh mesh, ReadOnlySpan<int> corners)
    {
        uint lot = 0;
        foreach (int corner in corners)
            lot += (uint)mesh.Vertices[corner].Id;
        return lot;
    }

    private bool IsOwned(int node) => nodes[node].Claim.Rank == ranks.Rank;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Discover(Mesh mesh, CellBlock block, Lagrange element)
    {
        double[][] bases = [.. element.Nodes.Select(block.Map.Values)];
        int[] cellNodes = new int[block.Count * element.Count];
        bool periodic = mesh.Vertices.Any(vertex => vertex.Shift != default);
        for (int cell = 0; cell < block.Count; cell++)
        {
            Claim claim = new(mesh.SharesNodesByLot ? LotOf(mesh, block.Corners(cell)) : 0, block.Owners[cell]);
            for (int a = 0; a < element.Count; a++)
            {
                var key = block.Key(mesh.Vertices, cell, element.VertexWeights[a]);
                ref int index = ref CollectionsMarshal.GetValueRefOrAddDefault(indexOfKey, key, out bool known);
                if (!known)
                {
                    index = nodes.Count;
                    nodes.Add(new() { Key = key, Position = block.Combine(cell, bases[a]), Claim = claim });
                }

                ref var node = ref CollectionsMarshal.AsSpan(nodes)[index];
                if (claim.Beats(node.Claim))
                    node.Claim = claim;
                node.OnOwnedCell |= block.Owners[cell] == ranks.Rank;
                cellNodes[cell * element.Count + a] = index;
                // Of a node's periodic images, take the same one whatever the order of the cells.
                if (periodic && block.Combine(cell, bases[a]) is var image && (image - node.Position).Dot(new(1, Math.E, Math.PI)) < 0)
                    node.Position = image;
            }
        }

        return cellNodes;
    }

    private void Ask(IEnumerable<int> unknown, long[] global)
    {
        if (ranks.Size == 1)
            return;
        var byRank = unknown.ToLookup(node => nodes[node].Claim.Rank);
        UInt128[] KeysOf(int rank) => [.. byRank[rank].Select(node => nodes[node].Key)];
        var questions = ranks.Exchange([.. Enumerable.Range(0, ranks.Size).Select(KeysOf)]);
        long[][] answers = ranks.Exchange([.. questions.Select(keys => Array.ConvertAll(keys, key => global[indexOfKey[key]]))]);
        foreach (var asked in byRank)
        {
            foreach (var (i, node) in asked.Index())
                global[node] = answers[asked.Key][i];
        }
    }

    private readonly record struct Claim(uint Lot, int Rank)
    {
        public bool Beats(Claim other) => Lot < other.Lot || (Lot == other.Lot && Rank < other.Rank);
    }

    private struct Node
    {
        public UInt128 Key;
        public Point Position;
        public Claim Claim;
        public bool OnOwnedCell;
    }
}
