using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>
/// Deals a space's free nodes into slices of one SIMD register: first the owned nodes, then the ghosts. Nodes that came with the same
/// cell stay together, since their rows of a matrix have nearly the same columns.
/// </summary>
internal sealed class NodeSlices
{
    public const int Lanes = 8;

    private readonly List<int> nodes = [];

    /// <summary>Nodes of weight zero are fixed, for good.</summary>
    public NodeSlices(Space space, int width, double[] weights)
    {
        Space = space;
        Width = width;
        DealOwned(weights);
        Owned = nodes.Count / Lanes;
        nodes.AddRange(Enumerable.Range(space.Owned, space.Local - space.Owned).Where(node => weights[node] != 0));
        FillUp();
        Local = nodes.Count / Lanes;

        Slots = new int[space.Local];
        Array.Fill(Slots, FixedSlot);
        for (int slot = 0; slot < nodes.Count; slot++)
        {
            if (nodes[slot] >= 0)
                Slots[nodes[slot]] = slot;
        }

        Offsets = Array.ConvertAll(Slots, OffsetOf);
    }

    public Space Space { get; }

    public int Width { get; }

    /// <summary>The slices of owned nodes.</summary>
    public int Owned { get; }

    /// <summary>With those of the ghosts.</summary>
    public int Local { get; }

    /// <summary>Of each node: its slice times <see cref="Lanes"/>, plus its lane.</summary>
    public int[] Slots { get; }

    /// <summary>All fixed nodes share it. It lies in one more slice, which stays zero.</summary>
    public int FixedSlot => Local * Lanes;

    /// <summary>Of each node's first component in a <see cref="PackedField"/>.</summary>
    public int[] Offsets { get; }

    /// <summary>Negative in a spare lane.</summary>
    public int NodeAt(int slice, int lane) => nodes[slice * Lanes + lane];

    /// <summary>The nodes from the first of a slice of owned nodes up to the next slice. Any that it lacks are fixed.</summary>
    public (int First, int End) RangeOf(int slice) => (NodeAt(slice, 0), slice + 1 < Owned ? NodeAt(slice + 1, 0) : Space.Owned);

    public int OffsetOf(int slot) => slot / Lanes * Lanes * Width + slot % Lanes;

    /// <summary>A space numbers its nodes as they come with the cells.</summary>
    private void DealOwned(double[] weights)
    {
        int next = 0;
        List<int> fresh = [];
        foreach (var (b, block) in Space.Mesh.Blocks.Index())
        {
            for (int cell = 0; cell < block.Count; cell++)
            {
                fresh.Clear();
                foreach (int node in Space.NodesOf(b, cell))
                {
                    for (; next <= node && node < Space.Owned; next++)
                    {
                        if (weights[next] != 0)
                            fresh.Add(next);
                    }
                }

                if (nodes.Count % Lanes + fresh.Count > Lanes)
                    FillUp();
                nodes.AddRange(fresh);
            }
        }

        FillUp();
    }

    private void FillUp()
    {
        while (nodes.Count % Lanes != 0)
            nodes.Add(-1);
    }
}
