using System.Runtime.CompilerServices;
using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Preconditioners;

/// <summary>
/// The prolongation P from degree 1 to the scaled unknowns of a matrix A, and PᵀA P. Fixed nodes and vertices take no
/// part.
/// </summary>
internal sealed class CoarseLevel
{
    private readonly ScaledOperator matrix;
    private readonly Interpolation prolongation;
    private readonly Pattern pattern;
    private readonly bool[] isFixed;

    public CoarseLevel(ScaledOperator matrix, NodeSlices slices)
    {
        this.matrix = matrix;
        prolongation = matrix.Operators.Prolongation;
        isFixed = matrix.FixedVertices();
        pattern = new(prolongation.From, prolongation.From, prolongation.From.Local);
        Prolongation = new(prolongation, slices);
    }

    public RoundedProlongation Prolongation { get; }

    /// <summary>Collective: follows the matrix and its scaling, and returns PᵀA P.</summary>
    public MatrixRows Update()
    {
        // A common factor keeps the units out of single precision.
        double unit = matrix.Operators.Ranks.Max(matrix.Scaling.Diagonal.DefaultIfEmpty().Max());
        double[] weights = matrix.Scaling.Weights.Values, values = Galerkin(1 / unit);
        for (int node = 0; node < prolongation.To.Local; node++)
        {
            for (int k = prolongation.Starts[node]; k < prolongation.Starts[node + 1]; k++)
            {
                bool isFree = weights[node] != 0 && !isFixed[prolongation.Columns[k]];
                Prolongation.Set(k, isFree ? prolongation.Weights[k] / weights[node] / Math.Sqrt(unit) : 0);
            }
        }

        var linear = prolongation.From;
        var rows = RowBuilder.Build(linear.Local, builder =>
        {
            for (int vertex = 0; vertex < linear.Local; vertex++)
            {
                for (int i = pattern.Starts[vertex]; i < pattern.Starts[vertex + 1]; i++)
                {
                    if (!isFixed[vertex] && !isFixed[pattern.Columns[i]])
                        builder.Add(vertex, linear.GlobalNumbers[pattern.Columns[i]], values[i]);
                    else if (i == pattern.Diagonals[vertex] && vertex < linear.Owned)
                        builder.Add(vertex, linear.GlobalNumbers[vertex], 1);
                }
            }
        });
        return rows with { ForeignRows = linear.GlobalNumbers[linear.Owned..] };
    }

    /// <summary>What this rank's rows of A add to the unscaled product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Galerkin(double factor)
    {
        var fine = matrix.Operators.Pattern;
        double[] entries = matrix.Source.Assemble();
        double[] free = matrix.Scaling.Weights.Values;
        int[] starts = prolongation.Starts, vertices = prolongation.Columns;
        double[] weights = prolongation.Weights;
        double[] values = pattern.NewValues(), row = new double[pattern.Rows];
        for (int node = 0; node < fine.Rows; node++)
        {
            if (free[node] == 0)
                continue;
            for (int i = fine.Starts[node]; i < fine.Starts[node + 1]; i++)
            {
                int other = fine.Columns[i];
                if (free[other] == 0)
                    continue;
                for (int k = starts[other]; k < starts[other + 1]; k++)
                    row[vertices[k]] += entries[i] * weights[k];
            }

            for (int k = starts[node]; k < starts[node + 1]; k++)
            {
                for (int i = pattern.Starts[vertices[k]]; i < pattern.Starts[vertices[k] + 1]; i++)
                    values[i] += factor * weights[k] * row[pattern.Columns[i]];
            }

            // Every cell at the node is at its first vertex too.
            for (int first = vertices[starts[node]], i = pattern.Starts[first]; i < pattern.Starts[first + 1]; i++)
                row[pattern.Columns[i]] = 0;
        }

        return values;
    }
}
