using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>What stands in an assembled saddle matrix in place of its block of zeros.</summary>
internal enum PressureBlock
{
    /// <summary>Just enough to make the matrix regular.</summary>
    NearlyZero,

    /// <summary>The pressure's negative mass matrix, scaled to the diagonal of the Schur complement.</summary>
    Mass,
}

/// <summary>
/// The present entries of a scaled saddle matrix, with the couplings that can be assembled, for PETSc.
/// </summary>
internal sealed class SaddleRows
{
    /// <summary>On the pressure diagonal of a factorization, which then needs no pivoting.</summary>
    private const double Perturbation = 1e-9;

    private readonly SaddleMatrix matrix;
    private readonly Operators pressure;

    /// <summary>The first column of each node, ghosts included.</summary>
    private readonly int[] velocityColumns, pressureColumns;

    private SaddleRows(SaddleMatrix matrix)
    {
        this.matrix = matrix;
        pressure = matrix.Divergence.Pressure;
        int first = pressure.Ranks.Share([matrix.Size]).Take(pressure.Ranks.Rank).Sum(size => size[0]);
        velocityColumns = Number(matrix.Momentum.Space, first, matrix.Momentum.Width);
        pressureColumns = Number(pressure.Space, first + matrix.VelocitySize, 1);
    }

    /// <summary>Collective.</summary>
    public static MatrixRows Of(SaddleMatrix matrix, PressureBlock corner)
    {
        var rows = new SaddleRows(matrix);
        var momentum = new OperatorRows(matrix.Momentum, isWhole: true);
        return RowBuilder.Build(matrix.Size, builder =>
        {
            momentum.Emit(builder, rows.velocityColumns);
            rows.EmitDivergence(builder);
            if (corner == PressureBlock.Mass)
                rows.EmitMass(builder);
            else
                rows.EmitNearlyZero(builder);
        });
    }

    /// <summary>Collective: the first global column of each node, ghosts included.</summary>
    public static int[] Number(Space space, int first, int width)
    {
        var numbers = new Field(space, 1);
        numbers.Load([.. Enumerable.Range(0, space.Owned).Select(node => first + (double)node * width)]);
        return Array.ConvertAll(numbers.Values, number => (int)number);
    }

    private void EmitDivergence(RowBuilder builder)
    {
        var pattern = matrix.Divergence.Pattern;
        var projectors = matrix.Momentum.Source.Constraints.Projectors;
        int d = matrix.Momentum.Width;
        double[] velocityWeights = matrix.Momentum.Scaling.Weights.Values;
        double[] pressureWeights = matrix.PressureScaling.Weights.Values;
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                int node = pattern.Columns[i];
                if (velocityWeights[node] == 0)
                    continue;
                var entry = matrix.Divergence.Values.AsSpan(i * d, d);
                for (int c = 0; c < d; c++)
                {
                    double free = projectors is null ? entry[c] : Arrays.Dot(entry, projectors[node][(c * d)..]);
                    double value = pressureWeights[row] * velocityWeights[node] * free;
                    if (row < matrix.PressureSize)
                        builder.Add(matrix.VelocitySize + row, velocityColumns[node] + c, value);
                    if (node < pattern.ColumnSpace.Owned)
                        builder.Add(node * d + c, pressureColumns[row], value);
                }
            }
        }
    }

    private void EmitNearlyZero(RowBuilder builder)
    {
        HashSet<int> pinned = [.. matrix.Divergence.PinnedNodes];
        for (int node = 0; node < matrix.PressureSize; node++)
            builder.Add(matrix.VelocitySize + node, pressureColumns[node], pinned.Contains(node) ? -1 : -Perturbation);
    }

    /// <summary>Collective.</summary>
    private void EmitMass(RowBuilder builder)
    {
        var pattern = pressure.Pattern;
        var diagonal = new Field(pressure.Space, 1);
        diagonal.Load(pressure.MassDiagonal);
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                int node = pattern.Columns[i];
                double value = pressure.Mass[i] / Math.Sqrt(diagonal.Values[row] * diagonal.Values[node]);
                builder.Add(matrix.VelocitySize + row, pressureColumns[node], -value);
            }
        }
    }
}
