using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Petsc;

namespace Micropolar.Algebra;

/// <summary>One field of a <see cref="JointMatrix"/>. The pressure has no constraints.</summary>
internal sealed record JointPart(Operators Operators, int Width, Constraints? Constraints)
{
    public Space Space => Operators.Space;

    public Scaling Scaling { get; } = new(Operators.Space, Width, Constraints);

    public Field? Projectors { get; } = Constraints?.Projectors;
}

/// <summary>
/// The entries of one matrix for several fields, for a factorization. The first is the velocity and the last the pressure.
/// A rank's unknowns lie field after field. Collective.
/// </summary>
internal sealed class JointMatrix
{
    /// <summary>On the pressure's scaled diagonal, so that a factorization needs no pivoting.</summary>
    private const double Perturbation = 1e-9;

    private readonly SortedDictionary<(int Row, int Column), Block> blocks = [];
    private readonly Dictionary<(Space Rows, Space Columns), Pattern> patterns = [];
    private readonly HashSet<int> pinned;
    private readonly int[] starts;

    /// <summary>[part][node]: its first global column, ghosts included.</summary>
    private readonly long[][] columns;

    public JointMatrix(JointPart[] parts, int[] pinnedPressures)
    {
        Parts = parts;
        pinned = [.. pinnedPressures];
        starts = new int[parts.Length + 1];
        foreach (var (p, part) in parts.Index())
        {
            starts[p + 1] = starts[p] + part.Scaling.Size;
            patterns[(part.Space, part.Space)] = part.Operators.Pattern;
        }

        long first = Ranks.Place(Size).First;
        columns = [.. parts.Select((part, p) => SaddleRows.Number(part.Space, first + starts[p], part.Width))];
    }

    public JointPart[] Parts { get; }

    public ICommunicator Ranks => Parts[0].Space.Ranks;

    /// <summary>This rank's unknowns.</summary>
    public int Size => starts[^1];

    /// <summary>Over all ranks.</summary>
    public long Unknowns => Parts.Sum(part => part.Space.GlobalCount * part.Width);

    private int Pressure => Parts.Length - 1;

    /// <summary>How one part enters the equation of another. A block exists once it has been asked for.</summary>
    public Block this[int row, int column] => blocks.GetValueOrDefault((row, column)) ?? (blocks[(row, column)] = NewBlock(row, column));

    public Range RangeOf(int part) => starts[part]..starts[part + 1];

    public void Clear()
    {
        foreach (double[] values in blocks.Values.SelectMany(block => block.Values))
            Array.Clear(values);
    }

    /// <summary>Scales each part anew, and gives the scaled entries with ones on the diagonal for what is constrained.</summary>
    public MatrixRows Rows()
    {
        for (int part = 0; part < Pressure; part++)
            Rescale(part);
        RescalePressure();
        return RowBuilder.Build(Size, builder =>
        {
            foreach (var (place, block) in blocks)
                Emit(builder, place.Row, place.Column, block);
            for (int node = 0; node < Parts[Pressure].Space.Owned; node++)
                builder.Add(starts[Pressure] + node, columns[Pressure][node], pinned.Contains(node) ? -1 : -Perturbation);
        });
    }

    /// <summary>entries = left · entries · right, where an empty matrix stands for the identity.</summary>
    private static void Project(ReadOnlySpan<double> left, Span<double> entries, ReadOnlySpan<double> right, int height, int width)
    {
        Span<double> before = stackalloc double[entries.Length];
        if (!left.IsEmpty)
        {
            entries.CopyTo(before);
            Multiply(left, before, entries, height, width);
        }

        if (right.IsEmpty)
            return;
        entries.CopyTo(before);
        Multiply(before, right, entries, width, width);
    }

    private static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> product, int inner, int width)
    {
        product.Clear();
        for (int k = 0; k < product.Length; k++)
        {
            for (int i = 0; i < inner; i++)
                product[k] += left[k / width * inner + i] * right[i * width + k % width];
        }
    }

    private Block NewBlock(int row, int column)
    {
        var spaces = (Rows: Parts[row].Space, Columns: Parts[column].Space);
        var pattern = patterns.GetValueOrDefault(spaces) ?? (patterns[spaces] = new(spaces.Rows, spaces.Columns, spaces.Rows.Owned));
        return new(pattern, [.. Enumerable.Range(0, Parts[row].Width * Parts[column].Width).Select(_ => pattern.NewValues())]);
    }

    /// <summary>Convection can take the diagonal through zero, so the largest entry of the row stands for it.</summary>
    private void Rescale(int part)
    {
        var (pattern, values) = this[part, part];
        var scaling = Parts[part].Scaling;
        Array.Clear(scaling.Diagonal);
        for (int node = 0; node < pattern.Rows; node++)
        {
            for (int i = pattern.Starts[node]; i < pattern.Starts[node + 1]; i++)
                scaling.Diagonal[node] = Math.Max(scaling.Diagonal[node], Math.Abs(values[0][i]));
        }

        scaling.Update();
    }

    /// <summary>By the diagonal of B diag(A)⁻¹ Bᵀ.</summary>
    private void RescalePressure()
    {
        var (pattern, values) = this[Pressure, 0];
        var scaling = Parts[Pressure].Scaling;
        var diagonal = new Field(Parts[0].Space, 1);
        diagonal.Load(Parts[0].Scaling.Diagonal);
        Array.Clear(scaling.Diagonal);
        foreach (double[] slopes in values)
        {
            for (int node = 0; node < pattern.Rows; node++)
            {
                for (int i = pattern.Starts[node]; i < pattern.Starts[node + 1]; i++)
                    scaling.Diagonal[node] += slopes[i] * slopes[i] / diagonal.Values[pattern.Columns[i]];
            }
        }

        scaling.Update();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Emit(RowBuilder builder, int row, int column, Block block)
    {
        var (pattern, values) = block;
        int height = Parts[row].Width, width = Parts[column].Width;
        double[] rowWeights = Parts[row].Scaling.Weights.Values, columnWeights = Parts[column].Scaling.Weights.Values;
        Field? left = Parts[row].Projectors, right = Parts[column].Projectors;
        double[] entries = new double[values.Length];
        for (int node = 0; node < pattern.Rows; node++)
        {
            int firstRow = starts[row] + node * height;
            if (rowWeights[node] == 0 && row == column)
                builder.AddDiagonal(firstRow, columns[row][node], height, 1);
            for (int i = pattern.Starts[node]; i < pattern.Starts[node + 1]; i++)
            {
                int other = pattern.Columns[i];
                if (rowWeights[node] == 0 || columnWeights[other] == 0)
                    continue;
                for (int k = 0; k < entries.Length; k++)
                    entries[k] = rowWeights[node] * values[k][i] * columnWeights[other];
                if (left is not null || right is not null)
                    Project(left is null ? [] : left[node], entries, right is null ? [] : right[other], height, width);
                if (left is not null && row == column && node == other)
                    HoldNormals(entries, left[node], width);
                for (int r = 0; r < height; r++)
                {
                    for (int c = 0; c < width; c++)
                        builder.Add(firstRow + r, columns[column][other] + c, entries[r * width + c]);
                }
            }
        }
    }

    /// <summary>entries += I − projector</summary>
    private static void HoldNormals(double[] entries, ReadOnlySpan<double> projector, int width)
    {
        for (int k = 0; k < entries.Length; k++)
            entries[k] += (k % (width + 1) == 0 ? 1 : 0) - projector[k];
    }

    /// <param name="Pattern">Of the two spaces.</param>
    /// <param name="Values">[row component · width + column component], each on the pattern.</param>
    internal sealed record Block(Pattern Pattern, double[][] Values);
}
