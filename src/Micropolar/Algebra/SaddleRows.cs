using Micropolar.Fem;
using Micropolar.Fem.Assembly;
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
    private readonly long[] velocityColumns, pressureColumns;

    private readonly long first;

    private SaddleRows(SaddleMatrix matrix, int size)
    {
        this.matrix = matrix;
        pressure = matrix.Divergence.Pressure;
        first = pressure.Ranks.Place(size).First;
        velocityColumns = Number(matrix.Momentum.Space, first, matrix.Momentum.Width);
        pressureColumns = Number(pressure.Space, first + matrix.VelocitySize, 1);
    }

    /// <summary>Collective. The unknowns of a tied scalar follow the pressures.</summary>
    public static MatrixRows Of(SaddleMatrix matrix, PressureBlock corner, TiedMatrix? tied = null)
    {
        int size = matrix.Size + (tied?.Scalar.Size ?? 0);
        var rows = new SaddleRows(matrix, size);
        var momentum = new OperatorRows(matrix.Momentum, isWhole: true);
        var scalar = tied is null ? null : new OperatorRows(tied.Scalar, isWhole: true);
        long[] scalarColumns = tied is null ? [] : Number(tied.Scalar.Space, rows.first + matrix.Size, 1);
        return RowBuilder.Build(size, builder =>
        {
            momentum.Emit(builder, rows.velocityColumns);
            var divergence = matrix.Divergence;
            rows.EmitWithTranspose(
                builder, divergence.Pattern, divergence.Values, new(matrix.PressureScaling, matrix.VelocitySize, rows.pressureColumns));
            if (corner == PressureBlock.Mass)
                rows.EmitMass(builder);
            else
                rows.EmitNearlyZero(builder);
            if (tied is null)
                return;
            rows.EmitWithTranspose(builder, tied.Pattern, tied.Values, new(tied.Scalar.Scaling, matrix.Size, scalarColumns));
            builder.FirstRow = matrix.Size;
            scalar!.Emit(builder, scalarColumns);
            builder.FirstRow = 0;
        });
    }

    /// <summary>Collective: the first global column of each node, ghosts included.</summary>
    public static long[] Number(Space space, long first, int width)
    {
        var numbers = new Field(space, 1);
        numbers.Load([.. Enumerable.Range(0, space.Owned).Select(node => first + (double)node * width)]);
        return Array.ConvertAll(numbers.Values, number => (long)number);
    }

    /// <summary>How the velocity enters the equation of a scalar, and back.</summary>
    private void EmitWithTranspose(RowBuilder builder, Pattern pattern, double[] values, ScalarPart scalar)
    {
        var projectors = matrix.Momentum.Source.Constraints.Projectors;
        int d = matrix.Momentum.Width;
        double[] velocityWeights = matrix.Momentum.Scaling.Weights.Values;
        double[] scalarWeights = scalar.Scaling.Weights.Values;
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                int node = pattern.Columns[i];
                if (velocityWeights[node] == 0 || scalarWeights[row] == 0)
                    continue;
                var entry = values.AsSpan(i * d, d);
                for (int c = 0; c < d; c++)
                {
                    double free = projectors is null ? entry[c] : Arrays.Dot(entry, projectors[node][(c * d)..]);
                    double value = scalarWeights[row] * velocityWeights[node] * free;
                    if (row < scalar.Scaling.Size)
                        builder.Add(scalar.FirstRow + row, velocityColumns[node] + c, value);
                    if (node < pattern.ColumnSpace.Owned)
                        builder.Add(node * d + c, scalar.Columns[row], value);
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

    private sealed record ScalarPart(Scaling Scaling, int FirstRow, long[] Columns);
}
