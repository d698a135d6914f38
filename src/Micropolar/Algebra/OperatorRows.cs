using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>
/// The present entries of a scaled operator, for PETSc, with ones on the diagonal for what is constrained.
/// </summary>
internal sealed class OperatorRows
{
    private readonly ScaledOperator matrix;
    private readonly Field? projectors;
    private readonly double[] scalar, weights;

    /// <summary>The couplings' entries, as in <see cref="ICoupling.AddBlocks"/>.</summary>
    private readonly double[][]? blocks;

    /// <summary>The entries between the components of two nodes, and room to project them.</summary>
    private readonly double[] block, halfProjected;

    /// <summary>Collective.</summary>
    /// <param name="matrix">The operator.</param>
    /// <param name="isWhole">
    /// Whether to give all components and the couplings that can be assembled.
    /// Otherwise it gives the scalar part, on the fewest components that the constraints allow.
    /// </param>
    public OperatorRows(ScaledOperator matrix, bool isWhole)
    {
        this.matrix = matrix;
        Components = isWhole ? matrix.Width : matrix.BlockSize;
        projectors = matrix.Source.Constraints.Projectors;
        scalar = matrix.Source.Assemble();
        weights = matrix.Scaling.Weights.Values;
        block = new double[Components * Components];
        halfProjected = new double[block.Length];
        if (!isWhole || !matrix.HasBlocks)
            return;

        blocks = [.. block.Select(_ => matrix.Operators.Pattern.NewValues())];
        foreach (var coupling in matrix.Source.Couplings.Where(coupling => coupling.CanAssemble))
            coupling.AddBlocks(blocks);
    }

    public int Components { get; }

    /// <summary>
    /// From degree 1 to the scaled unknowns. A fixed vertex maps to itself alone, so the coarse matrix stays regular.
    /// </summary>
    public static MatrixRows Prolongation(ScaledOperator matrix)
    {
        var prolongation = matrix.Operators.Prolongation;
        bool[] isFixed = matrix.FixedVertices();
        int components = matrix.BlockSize;
        return RowBuilder.Build(matrix.Space.Owned * components, builder =>
        {
            for (int node = 0; node < matrix.Space.Owned; node++)
            {
                int start = prolongation.Starts[node], end = prolongation.Starts[node + 1];
                bool isVertex = end - start == 1;
                bool isFree = matrix.Scaling.Weights.Values[node] != 0;
                for (int i = start; i < end; i++)
                {
                    int vertex = prolongation.Columns[i];
                    if (!isVertex && (!isFree || isFixed[vertex]))
                        continue;
                    long firstColumn = prolongation.From.GlobalNumbers[vertex] * components;
                    double value = prolongation.Weights[i] * Math.Sqrt(matrix.Scaling.Diagonal[node]);
                    builder.AddDiagonal(node * components, firstColumn, components, value);
                }
            }
        });
    }

    public MatrixRows Build()
    {
        long[] firstColumns = Array.ConvertAll(matrix.Space.GlobalNumbers, node => node * Components);
        return RowBuilder.Build(matrix.Space.Owned * Components, builder => Emit(builder, firstColumns));
    }

    /// <summary>A node's components are numbered on from its first column.</summary>
    public void Emit(RowBuilder builder, long[] firstColumns)
    {
        var pattern = matrix.Operators.Pattern;
        for (int node = 0; node < pattern.Rows; node++)
        {
            int firstRow = node * Components;
            if (weights[node] == 0)
            {
                builder.AddDiagonal(firstRow, firstColumns[node], Components, 1);
                continue;
            }

            for (int i = pattern.Starts[node]; i < pattern.Starts[node + 1]; i++)
            {
                int other = pattern.Columns[i];
                if (weights[other] == 0)
                    continue;
                bool slides = projectors is not null && (Slides(node) || Slides(other));
                if (blocks is null && !slides)
                {
                    builder.AddDiagonal(firstRow, firstColumns[other], Components, weights[node] * scalar[i] * weights[other]);
                    continue;
                }

                FillBlock(i, weights[node] * weights[other]);
                if (slides)
                    ProjectBlock(node, other);
                for (int k = 0; k < block.Length; k++)
                    builder.Add(firstRow + k / Components, firstColumns[other] + k % Components, block[k]);
            }
        }
    }

    /// <summary>The square of a projector's norm is its rank.</summary>
    private bool Slides(int node) => Arrays.Dot(projectors![node], projectors[node]) < Components - 0.5;

    private void FillBlock(int entry, double weight)
    {
        for (int k = 0; k < block.Length; k++)
            block[k] = blocks is null ? 0 : weight * blocks[k][entry];
        for (int c = 0; c < Components; c++)
            block[c * Components + c] += weight * scalar[entry];
    }

    /// <summary>block = P block Q for the two nodes' projectors, plus I − P on the diagonal.</summary>
    private void ProjectBlock(int node, int other)
    {
        var left = projectors![node];
        Multiply(block, projectors[other], halfProjected);
        Multiply(left, halfProjected, block);
        if (node != other)
            return;
        Arrays.Combine(block, 1, block, -1, left);
        for (int c = 0; c < Components; c++)
            block[c * Components + c] += 1;
    }

    private void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> product)
    {
        int n = Components;
        product.Clear();
        for (int k = 0; k < product.Length; k++)
        {
            for (int inner = 0; inner < n; inner++)
                product[k] += left[k / n * n + inner] * right[inner * n + k % n];
        }
    }
}
