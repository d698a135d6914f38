using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>
/// A matrix for several scalars on one space, each with fixed nodes of its own. A node's unknowns lie together. Collective.
/// </summary>
internal sealed class BlockMatrix(Operators operators, int count)
{
    private readonly Dictionary<(int Row, int Column), double[]> blocks = [];
    private readonly Field[] parts = [.. Enumerable.Range(0, count).Select(_ => new Field(operators.Space, 1))];
    private readonly Field product = new(operators.Space, 1);

    public Space Space => operators.Space;

    public int Count => count;

    /// <summary>This rank's unknowns.</summary>
    public int Size => count * Space.Owned;

    /// <summary>Values on the pattern. A block exists once it has been asked for.</summary>
    public double[] this[int row, int column] =>
        blocks.GetValueOrDefault((row, column)) ?? (blocks[(row, column)] = Pattern.NewValues());

    private Pattern Pattern => operators.Pattern;

    /// <summary>One scalar's part of some unknowns, valid until the next call.</summary>
    public Field Part(ReadOnlySpan<double> unknowns, int scalar)
    {
        for (int node = 0; node < Space.Owned; node++)
            parts[scalar].Values[node] = unknowns[node * count + scalar];
        parts[scalar].UpdateGhosts();
        return parts[scalar];
    }

    /// <summary>In size, within the block on the diagonal.</summary>
    public double LargestInRow(int row)
    {
        var (node, scalar) = Math.DivRem(row, count);
        double largest = 0;
        foreach (double value in this[scalar, scalar].AsSpan(Pattern.Starts[node]..Pattern.Starts[node + 1]))
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>y = weights · (A x)</summary>
    public void Multiply(ReadOnlySpan<double> x, double[] weights, Span<double> y)
    {
        for (int column = 0; column < count; column++)
            Part(x, column);
        foreach (var row in blocks.GroupBy(block => block.Key.Row))
        {
            product.Clear();
            foreach (var (place, values) in row)
                Sparse.AddProduct(Pattern, values, 1, parts[place.Column], product);
            for (int node = 0; node < Space.Owned; node++)
                y[node * count + row.Key] = product.Values[node];
        }

        Arrays.Multiply(y, weights, y);
    }

    /// <summary>Each row times its weight. One of weight zero is fixed, and gets a one on the diagonal.</summary>
    public MatrixRows Rows(double[] weights) => RowBuilder.Build(Size, builder =>
    {
        foreach (var (place, values) in blocks)
        {
            long ColumnOf(int node) => Space.GlobalNumbers[node] * count + place.Column;
            for (int node = 0, row = place.Row; node < Space.Owned; node++, row += count)
            {
                if (weights[row] == 0 && place.Row == place.Column)
                    builder.Add(row, ColumnOf(node), 1);
                for (int i = Pattern.Starts[node]; i < Pattern.Starts[node + 1] && weights[row] != 0; i++)
                    builder.Add(row, ColumnOf(Pattern.Columns[i]), weights[row] * values[i]);
            }
        }
    });
}
