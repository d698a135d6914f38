using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// The compressed rows that couple two spaces, with sorted local columns, and where each cell's entries go in them.
/// Matrices on the same spaces share one pattern and are just arrays of values.
/// </summary>
internal sealed class Pattern
{
    /// <summary>[block][cell, row node, column node]: the place of an entry within its row.</summary>
    private readonly ushort[][] places;

    /// <summary>For each batch of a region: the end of the entries that it adds to.</summary>
    private readonly Dictionary<Region, int[]> reaches = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Pattern(Space rowSpace, Space columnSpace, int rows)
    {
        (RowSpace, ColumnSpace, Rows) = (rowSpace, columnSpace, rows);
        var (firstUse, uses) = CellsAroundRows();
        Starts = new int[rows + 1];
        int[] marks = new int[columnSpace.Local];
        for (int row = 0; row < rows; row++)
            Starts[row + 1] = checked(Starts[row] + Collect(uses.AsSpan(firstUse[row]..firstUse[row + 1]), marks, row + 1, []));

        Columns = LargeArray.Of<int>(Entries);
        places = new ushort[SharedBlocks][];
        for (int b = 0; b < places.Length; b++)
            places[b] = LargeArray.Of<ushort>(checked(rowSpace.CellNodes[b].Length * columnSpace.Elements[b].Count));

        ushort[] placeOfColumn = new ushort[columnSpace.Local];
        for (int row = 0; row < rows; row++)
        {
            var around = uses.AsSpan(firstUse[row]..firstUse[row + 1]);
            var columns = Columns.AsSpan(Starts[row]..Starts[row + 1]);
            Collect(around, marks, -row - 1, columns);
            columns.Sort();
            for (int i = 0; i < columns.Length; i++)
                placeOfColumn[columns[i]] = checked((ushort)i);
            foreach (var (block, cell, node) in around)
            {
                var nodes = columnSpace.NodesOf(block, cell);
                var target = places[block].AsSpan((cell * rowSpace.Elements[block].Count + node) * nodes.Length, nodes.Length);
                for (int b = 0; b < nodes.Length; b++)
                    target[b] = placeOfColumn[nodes[b]];
            }
        }

        Diagonals = new int[rowSpace == columnSpace ? rows : 0];
        for (int row = 0; row < Diagonals.Length; row++)
            Diagonals[row] = Array.BinarySearch(Columns, Starts[row], Starts[row + 1] - Starts[row], row);
    }

    public Space RowSpace { get; }

    public Space ColumnSpace { get; }

    public int Rows { get; }

    public int[] Starts { get; }

    public int[] Columns { get; }

    /// <summary>The position of each row's diagonal entry, in a square pattern.</summary>
    public int[] Diagonals { get; }

    public int Entries => Starts[Rows];

    /// <summary>One space may reach into solids where the other does not. The fluid's blocks come first.</summary>
    private int SharedBlocks => Math.Min(RowSpace.Elements.Length, ColumnSpace.Elements.Length);

    /// <summary>Zeros, [entry, component].</summary>
    public double[] NewValues(int width = 1) => LargeArray.Of<double>(checked(Entries * width));

    public double[] DiagonalOf(double[] values) => Array.ConvertAll(Diagonals, position => values[position]);

    /// <summary>The region's batches. It zeroes all values on the way, just ahead of each batch, which finds them in the cache.</summary>
    public IEnumerable<Batch> Clearing(Region region, double[] values)
    {
        int cleared = 0;
        if (!reaches.TryGetValue(region, out int[]? ends))
            reaches[region] = ends = Array.ConvertAll(region.Batches, batch => Starts[Math.Min(Rows, batch.NodesIn(RowSpace).Max() + 1)]);
        foreach (var batch in region.Batches)
        {
            int end = Math.Max(cleared, ends[batch.Index]);
            values.AsSpan(cleared..end).Clear();
            cleared = end;
            yield return batch;
        }

        values.AsSpan(cleared).Clear();
    }

    /// <summary>Adds a batch's matrices, given as [column node, row node], to one component of the values.</summary>
    public void Add(Batch batch, ReadOnlySpan<Wide> matrices, double[] values, int width = 1, int component = 0)
    {
        var target = values.AsSpan(Math.Min(component, values.Length));
        switch (width)
        {
            case 1: Add<One>(batch, matrices, target); break;
            case 2: Add<Two>(batch, matrices, target); break;
            default: Add<Three>(batch, matrices, target); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Add<TWidth>(Batch batch, ReadOnlySpan<Wide> matrices, Span<double> values) where TWidth : struct, ICount
    {
        nint rows = RowSpace.Elements[batch.Block].Count, columns = ColumnSpace.Elements[batch.Block].Count, kept = Rows;
        fixed (double* all = values)
        fixed (int* starts = Starts, allNodes = RowSpace.CellNodes[batch.Block])
        fixed (ushort* allPlaces = places[batch.Block])
        fixed (Wide* source = matrices)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                ushort* place = allPlaces + batch.Cells[lane] * rows * columns;
                double* entry = (double*)source + lane;
                for (int* node = allNodes + batch.Cells[lane] * rows, end = node + rows; node < end; node++)
                {
                    Arrays.FetchAhead(place);
                    if (*node < kept)
                        AddRow<TWidth>(all + (nint)starts[*node] * TWidth.Value, place, columns, entry, rows * Wide.Count);
                    place += columns;
                    entry += Wide.Count;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void AddRow<TWidth>(double* row, ushort* place, nint count, double* entry, nint step)
        where TWidth : struct, ICount
    {
        for (; count >= 3; count -= 3, place += 3, entry += 3 * step)
        {
            double* a = row + (nint)place[0] * TWidth.Value;
            double* b = row + (nint)place[1] * TWidth.Value;
            double* c = row + (nint)place[2] * TWidth.Value;
            *a += entry[0];
            *b += entry[step];
            *c += entry[2 * step];
        }

        for (; count > 0; count--, place++, entry += step)
            row[(nint)(*place) * TWidth.Value] += *entry;
    }

    private (int[] First, (int Block, int Cell, int Node)[] Uses) CellsAroundRows()
    {
        int[] first = new int[RowSpace.Local + 2];
        foreach (int[] block in RowSpace.CellNodes.Take(SharedBlocks))
        {
            foreach (int node in block)
                first[node + 2]++;
        }

        for (int i = 1; i < first.Length; i++)
            first[i] += first[i - 1];
        var uses = new (int, int, int)[first[^1]];
        foreach (var (b, block) in RowSpace.CellNodes.Take(SharedBlocks).Index())
        {
            for (int i = 0, count = RowSpace.Elements[b].Count; i < block.Length; i++)
                uses[first[block[i] + 1]++] = (b, i / count, i % count);
        }

        return (first, uses);
    }

    /// <summary>Counts a row's distinct columns, and lists them if there is room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Collect(ReadOnlySpan<(int Block, int Cell, int Node)> around, int[] marks, int mark, Span<int> columns)
    {
        int count = 0;
        foreach (var (block, cell, _) in around)
        {
            foreach (int column in ColumnSpace.NodesOf(block, cell))
            {
                if (marks[column] == mark)
                    continue;
                marks[column] = mark;
                if (count++ < columns.Length)
                    columns[count - 1] = column;
            }
        }

        return count;
    }
}
