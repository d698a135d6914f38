using System.Runtime.CompilerServices;

namespace Micropolar.Preconditioners;

/// <summary>The pattern of a matrix from another space to some <see cref="NodeSlices"/>. The rows of a slice share their columns.</summary>
internal sealed class SliceColumns
{
    private const int Lanes = NodeSlices.Lanes;

    /// <param name="slices">Of the rows.</param>
    /// <param name="nodes">The row of each entry.</param>
    /// <param name="columns">The column of each entry.</param>
    /// <param name="columnCount">The nodes of the other space.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SliceColumns(NodeSlices slices, int[] nodes, int[] columns, int columnCount)
    {
        var (firsts, entries) = BySlice(slices, nodes);
        List<int> found = [];
        int[] latest = new int[columnCount];
        Array.Fill(latest, -1);
        Starts = new int[slices.Local + 1];
        Places = new int[nodes.Length];
        Array.Fill(Places, -1);
        for (int slice = 0; slice < slices.Local; slice++)
        {
            foreach (int i in entries.AsSpan(firsts[slice]..firsts[slice + 1]))
            {
                if (latest[columns[i]] < Starts[slice])
                {
                    latest[columns[i]] = found.Count;
                    found.Add(columns[i]);
                }

                Places[i] = checked(latest[columns[i]] * Lanes + slices.Slots[nodes[i]] % Lanes);
            }

            Starts[slice + 1] = found.Count;
        }

        Columns = [.. found];
    }

    /// <summary>Of each slice in <see cref="Columns"/>.</summary>
    public int[] Starts { get; }

    public int[] Columns { get; }

    /// <summary>Of each entry: its place in <see cref="Columns"/> times the lanes, plus its lane. Negative at a fixed node.</summary>
    public int[] Places { get; }

    /// <summary>The row of each entry of compressed rows.</summary>
    public static int[] RowsOf(int[] starts)
    {
        int[] rows = new int[starts[^1]];
        for (int row = 0; row < starts.Length - 1; row++)
            rows.AsSpan(starts[row]..starts[row + 1]).Fill(row);
        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] Firsts, int[] Entries) BySlice(NodeSlices slices, int[] nodes)
    {
        int[] firsts = new int[slices.Local + 3], entries = new int[nodes.Length];
        foreach (int node in nodes)
            firsts[slices.Slots[node] / Lanes + 2]++;
        for (int slice = 1; slice < firsts.Length; slice++)
            firsts[slice] += firsts[slice - 1];
        for (int i = 0; i < nodes.Length; i++)
            entries[firsts[slices.Slots[nodes[i]] / Lanes + 1]++] = i;
        return (firsts, entries);
    }
}
