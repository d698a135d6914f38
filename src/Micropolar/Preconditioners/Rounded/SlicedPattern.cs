using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;

namespace Micropolar.Preconditioners;

/// <summary>
/// A square pattern in which the rows of each slice share their columns: those of earlier slices (L), its own (D), and those of later
/// slices and of ghosts (U). Fixed nodes take no part.
/// </summary>
internal sealed class SlicedPattern
{
    /// <summary>A slice's columns are padded to a multiple of this, for kernels that keep as many sums.</summary>
    public const int Stride = 2;

    private const int Lanes = NodeSlices.Lanes;

    private readonly Pattern pattern;
    private readonly NodeSlices slices;

    public SlicedPattern(Pattern pattern, NodeSlices slices)
    {
        this.pattern = pattern;
        this.slices = slices;
        Places = LargeArray.Of<int>(pattern.Entries);
        int[] marks = new int[slices.Space.Local], placeOfNode = new int[slices.Space.Local];
        for (int slice = 0; slice < slices.Owned; slice++)
        {
            Collect(slice, marks);
            Place(slice, placeOfNode);
            MostColumns = Math.Max(MostColumns, 1 + Lanes + Lower.NodesIn(slice).Length + Upper.NodesIn(slice).Length);
        }
    }

    public Triangle Lower { get; } = new();

    public Triangle Upper { get; } = new();

    /// <summary>
    /// For each entry of the pattern: its place among its slice's [column, lane]. The first column takes all that belongs to fixed
    /// nodes, and those of D, L and U follow.
    /// </summary>
    public int[] Places { get; }

    /// <summary>Of a slice, in that count.</summary>
    public int MostColumns { get; } = 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int slice, int[] marks)
    {
        for (int lane = 0; lane < Lanes && slices.NodeAt(slice, lane) is int row and >= 0; lane++)
        {
            foreach (int node in pattern.Columns.AsSpan(pattern.Starts[row]..pattern.Starts[row + 1]))
            {
                if (marks[node] == slice + 1)
                    continue;
                marks[node] = slice + 1;
                int slot = slices.Slots[node];
                if (slot != slices.FixedSlot && slot / Lanes != slice)
                    (slot / Lanes < slice ? Lower : Upper).Nodes.Add(node);
            }
        }

        Lower.EndSlice();
        Upper.EndSlice();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(int slice, int[] placeOfNode)
    {
        int place = 0;
        void Number(int node)
        {
            place += Lanes;
            if (node >= 0)
                placeOfNode[node] = place;
        }

        for (int lane = 0; lane < Lanes; lane++)
            Number(slices.NodeAt(slice, lane));
        foreach (int node in Lower.NodesIn(slice))
            Number(node);
        foreach (int node in Upper.NodesIn(slice))
            Number(node);

        int[] places = Places, columns = pattern.Columns;
        for (int lane = 0; lane < Lanes && slices.NodeAt(slice, lane) is int row and >= 0; lane++)
        {
            for (int i = pattern.Starts[row], end = pattern.Starts[row + 1]; i < end; i++)
                places[i] = placeOfNode[columns[i]] + lane;
        }
    }

    internal sealed class Triangle
    {
        /// <summary>Of each slice's columns.</summary>
        public List<int> Starts { get; } = [0];

        /// <summary>Of each column. Negative where it only pads.</summary>
        public List<int> Nodes { get; } = [];

        public ReadOnlySpan<int> NodesIn(int slice) => CollectionsMarshal.AsSpan(Nodes)[Starts[slice]..Starts[slice + 1]];

        public void EndSlice()
        {
            while (Nodes.Count % Stride != 0)
                Nodes.Add(-1);
            Starts.Add(Nodes.Count);
        }
    }
}
