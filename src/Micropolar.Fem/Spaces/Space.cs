using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Spaces;

/// <summary>
/// Continuous scalar Lagrange functions on a rank's mesh. Nodes that the rank owns come first, then its ghosts.
/// A field of several components stores them side by side, node by node.
/// </summary>
internal sealed class Space : IDisposable
{
    private readonly IHalo? halo;
    private readonly int rim;
    private IHalo? rimHalo;

    /// <summary>Collective.</summary>
    public Space(Mesh mesh, int degree, ICommunicator ranks)
    {
        Mesh = mesh;
        Degree = degree;
        Ranks = ranks;
        Elements = [.. mesh.Blocks.Select(block => Lagrange.ForFields(block.Shape, degree))];
        var numbering = new NodeNumbering(mesh, Elements, ranks);
        CellNodes = numbering.CellNodes;
        Positions = numbering.Positions;
        GlobalNumbers = numbering.GlobalNumbers;
        GlobalCount = numbering.GlobalCount;
        Owned = numbering.Owned;
        rim = numbering.Rim;
        halo = ranks.Size > 1 ? ranks.CreateHalo(Owned, GlobalNumbers.AsSpan(Owned)) : null;
    }

    public Mesh Mesh { get; }

    public int Degree { get; }

    public ICommunicator Ranks { get; }

    /// <summary>One for each block of the mesh.</summary>
    public Lagrange[] Elements { get; }

    /// <summary>[block][cell, node]</summary>
    public int[][] CellNodes { get; }

    public Point[] Positions { get; }

    public long[] GlobalNumbers { get; }

    public int Owned { get; }

    public int Local => Positions.Length;

    public long GlobalCount { get; }

    /// <summary>The ghosts on this rank's own cells, which is all that a loop over those cells needs. They come first.</summary>
    public Range Rim => Owned..(Owned + rim);

    private IHalo? RimHalo => Ranks.Size == 1 ? null : rimHalo ??= Ranks.CreateHalo(Owned, GlobalNumbers.AsSpan(Rim));

    /// <summary>Whether it has a block of the larger mesh that its own is the fluid of.</summary>
    public bool Covers(int block) => block < Elements.Length;

    public ReadOnlySpan<int> NodesOf(int block, int cell) =>
        CellNodes[block].AsSpan(cell * Elements[block].Count, Elements[block].Count);

    /// <summary>The nodes of some cells, as [node, cell].</summary>
    public int[] Interleaved(int block, int[] cells)
    {
        int[] nodes = new int[Elements[block].Count * cells.Length];
        for (int i = 0; i < cells.Length; i++)
        {
            var own = NodesOf(block, cells[i]);
            for (int a = 0; a < own.Length; a++)
                nodes[a * cells.Length + i] = own[a];
        }

        return nodes;
    }

    /// <summary>The owned nodes on some facets, each once.</summary>
    public int[] OwnedNodesOn(IEnumerable<BoundaryFacet> facets)
    {
        IEnumerable<int> NodesOn(BoundaryFacet side) =>
            Elements[side.Block].FacetNodes[side.Facet].Select(a => NodesOf(side.Block, side.Cell)[a]);
        return [.. facets.SelectMany(NodesOn).Where(node => node < Owned).Distinct().Order()];
    }

    /// <summary>Names for the nodes that are the same on any partition. Checkpoints store them.</summary>
    public UInt128[] NodeKeys() => NodeKeys(Mesh);

    /// <summary>The names that the nodes have in another mesh of the same cells.</summary>
    public UInt128[] NodeKeys(Mesh mesh)
    {
        var keys = new UInt128[Local];
        foreach (var (b, block) in mesh.Blocks.Index())
        {
            for (int i = 0, count = Elements[b].Count; i < CellNodes[b].Length; i++)
            {
                if (keys[CellNodes[b][i]] == 0)
                    keys[CellNodes[b][i]] = block.Key(mesh.Vertices, i / count, Elements[b].VertexWeights[i % count]);
            }
        }

        return keys;
    }

    /// <summary>Collective.</summary>
    public void UpdateGhosts(Span<double> values, int width) => halo?.Update(values, width);

    /// <summary>Collective.</summary>
    public void UpdateRim(Span<double> values, int width) => RimHalo?.Update(values, width);

    /// <summary>Collective: adds the values on the rim to those of their owners.</summary>
    public void SumRim(Span<double> values, int width) => RimHalo?.AddToOwners(values, width);

    public void Dispose()
    {
        rimHalo?.Dispose();
        halo?.Dispose();
    }
}
