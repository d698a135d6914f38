using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>[A Bᵀ; B 0] with B = −(div u, q). The scaled unknowns of a rank are its velocities, then its pressures.</summary>
internal sealed class SaddleMatrix(TransportMatrix momentum, Divergence divergence)
{
    /// <summary>On the pressure diagonal of a factorization, which then needs no pivoting.</summary>
    private const double Perturbation = 1e-9;

    public TransportMatrix Momentum => momentum;

    public Divergence Divergence => divergence;

    public Scaling PressureScaling { get; } = new(divergence.Pressure.Space, 1);

    public int VelocitySize => momentum.Scaling.Size;

    public int Size => VelocitySize + PressureScaling.Size;

    /// <summary>Collective. The pressure's diagonal is that of B diag(A)⁻¹ Bᵀ.</summary>
    public void Rescale()
    {
        momentum.Rescale();
        var (pattern, d) = (divergence.Pattern, momentum.Width);
        // A pressure node may touch no free velocity, so fixed ones count too.
        var diagonal = new Field(momentum.Operators.Space, 1);
        diagonal.Load(momentum.Scaling.Diagonal);
        for (int row = 0; row < PressureScaling.Size; row++)
        {
            double sum = 0;
            for (int i = pattern.Starts[row] * d; i < pattern.Starts[row + 1] * d; i++)
                sum += divergence.Values[i] * divergence.Values[i] / diagonal.Values[pattern.Columns[i / d]];
            PressureScaling.Diagonal[row] = sum;
        }

        PressureScaling.Update();
    }

    /// <summary>Collective: the whole scaled matrix, made regular.</summary>
    public MatrixRows Rows()
    {
        var (velocity, pressure) = (momentum.Operators.Space, divergence.Pressure.Space);
        int first = velocity.Ranks.Share([Size]).Take(velocity.Ranks.Rank).Sum(size => size[0]);
        int[] velocityColumns = Number(velocity, first, momentum.Width), pressureColumns = Number(pressure, first + VelocitySize, 1);
        HashSet<int> pinned = [.. divergence.PinnedNodes];
        return RowBuilder.Build(Size, builder =>
        {
            momentum.Emit(builder, momentum.Width, velocityColumns);
            EmitDivergence(builder, velocityColumns, pressureColumns);
            for (int node = 0; node < pressure.Owned; node++)
                builder.Add(VelocitySize + node, pressureColumns[node], pinned.Contains(node) ? -1 : -Perturbation);
        });
    }

    private static int[] Number(Space space, int first, int width)
    {
        var numbers = new Field(space, 1);
        numbers.Load([.. Enumerable.Range(0, space.Owned).Select(node => first + (double)node * width)]);
        return Array.ConvertAll(numbers.Values, number => (int)number);
    }

    private void EmitDivergence(RowBuilder builder, int[] velocityColumns, int[] pressureColumns)
    {
        Pattern pattern = divergence.Pattern;
        var (d, weights, projectors) = (momentum.Width, momentum.Scaling.Weights.Values, momentum.Constraints.Projectors);
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                int node = pattern.Columns[i];
                var entry = divergence.Values.AsSpan(i * d, d);
                for (int c = 0; c < d && weights[node] != 0; c++)
                {
                    double value = PressureScaling.Weights.Values[row] * weights[node] * (projectors is null ? entry[c] : Arrays.Dot(entry, projectors[node][(c * d)..]));
                    if (row < PressureScaling.Size)
                        builder.Add(VelocitySize + row, velocityColumns[node] + c, value);
                    if (node < pattern.ColumnSpace.Owned)
                        builder.Add(node * d + c, pressureColumns[row], value);
                }
            }
        }
    }
}
