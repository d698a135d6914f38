using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>Collects matrix entries, each given once and in any order, into rows for PETSc.</summary>
internal sealed class RowBuilder
{
    private readonly int[] next;
    private Indices columns;
    private bool isFilling;
    private double[] values = [];

    private RowBuilder(int rows) => next = new int[rows + 2];

    /// <summary>Where the rows that are being added count from.</summary>
    public int FirstRow { get; set; }

    /// <summary>Calls <paramref name="emit"/> twice: to count, and to fill.</summary>
    public static MatrixRows Build(int rows, Action<RowBuilder> emit)
    {
        var builder = new RowBuilder(rows);
        emit(builder);
        for (int i = 1; i < builder.next.Length; i++)
            builder.next[i] = checked(builder.next[i] + builder.next[i - 1]);
        builder.isFilling = true;
        builder.columns = PetscRuntime.HasWideIndices
            ? new(LargeArray.Of<long>(builder.next[^1]))
            : new(LargeArray.Of<int>(builder.next[^1]));
        builder.values = LargeArray.Of<double>(builder.next[^1]);
        emit(builder);
        for (int row = 0; row < rows; row++)
            builder.Sort(builder.next[row], builder.next[row + 1]);
        return new(builder.next[..^1], builder.columns, builder.values);
    }

    public static MatrixRows Of(Pattern pattern, double[] values) => Build(pattern.Rows, builder =>
    {
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
                builder.Add(row, pattern.ColumnSpace.GlobalNumbers[pattern.Columns[i]], values[i]);
        }
    });

    public void Add(int row, long globalColumn, double value)
    {
        row += FirstRow;
        if (!isFilling)
        {
            next[row + 2]++;
            return;
        }

        int position = next[row + 1]++;
        columns[position] = globalColumn;
        values[position] = value;
    }

    /// <summary>The same value in some rows and columns that follow each other.</summary>
    public void AddDiagonal(int firstRow, long firstColumn, int count, double value)
    {
        for (int c = 0; c < count; c++)
            Add(firstRow + c, firstColumn + c, value);
    }

    private void Sort(int start, int end)
    {
        for (int i = start + 1; i < end; i++)
        {
            if (columns[i] > columns[i - 1])
                continue;
            columns.Sort(values, start, end - start);
            return;
        }
    }
}
