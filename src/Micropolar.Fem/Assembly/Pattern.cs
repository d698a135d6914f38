using System.Runtime.CompilerServices;
using Micropolar.Fem.Spaces;

namespace Micropolar.Fem.Assembly;

/// <summary>
/// The compressed rows that couple two spaces, with sorted local columns, and where each cell's entries go in them.
/// Matrices on the same spaces share one pattern and are just arrays of values.
/// </summary>
internal sealed class Pattern
{
    /// <summary>[block][cell, row node, column node]. Rows that the pattern lacks go to a spare entry at the end.</summary>
    private readonly int[][] positions;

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
        positions = new int[rowSpace.Elements.Length][];
        for (int b = 0; b < positions.Length; b++)
            Array.Fill(positions[b] = LargeArray.Of<int>(checked(rowSpace.CellNodes[b].Length * columnSpace.Elements[b].Count)), Entries);

        int[] positionOfColumn = new int[columnSpace.Local];
        for (int row = 0; row < rows; row++)
        {
            var around = uses.AsSpan(firstUse[row]..firstUse[row + 1]);
            var columns = Columns.AsSpan(Starts[row]..Starts[row + 1]);
            Collect(around, marks, -row - 1, columns);
            columns.Sort();
            for (int i = 0; i < columns.Length; i++)
                positionOfColumn[columns[i]] = Starts[row] + i;
            foreach (var (block, cell, node) in around)
            {
                var nodes = columnSpace.NodesOf(block, cell);
                var target = positions[block].AsSpan((cell * rowSpace.Elements[block].Count + node) * nodes.Length, nodes.Length);
                for (int b = 0; b < nodes.Length; b++)
                    target[b] = positionOfColumn[nodes[b]];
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

    /// <summary>Zeros, [entry, component], with room for the spare entry.</summary>
    public double[] NewValues(int width = 1) => LargeArray.Of<double>(checked((Entries + 1) * width));

    public double[] DiagonalOf(double[] values) => Array.ConvertAll(Diagonals, position => values[position]);

    /// <summary>Adds a batch's matrices, given as [column node, row node], to one component of the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Add(Batch batch, ReadOnlySpan<Wide> matrices, double[] values, int width = 1, int component = 0)
    {
        nint rows = RowSpace.Elements[batch.Block].Count, columns = ColumnSpace.Elements[batch.Block].Count, step = rows * Wide.Count;
        fixed (double* target = &values[component])
        fixed (int* all = positions[batch.Block])
        fixed (Wide* source = matrices)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                int* position = all + batch.Cells[lane] * rows * columns;
                for (nint a = 0; a < rows; a++)
                {
                    double* entry = (double*)(source + a) + lane;
                    for (int* end = position + columns; position < end; position++, entry += step)
                        target[(nint)(*position) * width] += *entry;
                }
            }
        }
    }

    private (int[] First, (int Block, int Cell, int Node)[] Uses) CellsAroundRows()
    {
        int[] first = new int[RowSpace.Local + 2];
        foreach (int[] block in RowSpace.CellNodes)
        {
            foreach (int node in block)
                first[node + 2]++;
        }

        for (int i = 1; i < first.Length; i++)
            first[i] += first[i - 1];
        var uses = new (int, int, int)[first[^1]];
        foreach (var (b, block) in RowSpace.CellNodes.Index())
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
