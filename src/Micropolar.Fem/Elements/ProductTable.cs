using System.Numerics;
using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Elements;

/// <summary>
/// Kronecker products of tables along a line, applied one axis at a time (sum factorization).
/// Several products stand one below the other, as the derivatives along each axis do, or side by side in the transpose.
/// </summary>
internal sealed unsafe class ProductTable : Table
{
    /// <summary>The most nodes or points along a line.</summary>
    public const int Longest = 5;

    private readonly Pass[] passes;
    private readonly int partial;
    private AlignedArray<Wide> between;

    /// <summary>The lines are [product][axis][row][column], and all have one size.</summary>
    public ProductTable(double[][][][] lines, bool sideBySide)
        : base(Size(lines, lines[0][0].Length, !sideBySide), Size(lines, lines[0][0][0].Length, sideBySide))
    {
        var (dimension, m, n) = (lines[0].Length, lines[0][0].Length, lines[0][0][0].Length);
        partial = Power(Math.Max(m, n), dimension);
        passes = new Pass[lines.Length * dimension];
        for (int i = 0; i < passes.Length; i++)
        {
            // The slowest axis goes where the products lie apart, since its loop takes any stride.
            int product = i / dimension, stage = i % dimension, axis = sideBySide ? dimension - 1 - stage : stage;
            int inner = Power(sideBySide ? n : m, axis), outer = Power(sideBySide ? m : n, dimension - 1 - axis);
            bool isFirst = stage == 0, isLast = stage == dimension - 1;
            passes[i] = new([.. lines[product][axis].SelectMany(row => row)], m, n, inner, outer,
                isFirst ? new(Place.Given, sideBySide ? product * inner * n : 0, Columns / outer) : new(Place.Work + (stage + 1) % 2, 0, inner * n),
                isLast ? new(Place.Result, sideBySide ? 0 : product * inner * m, Rows / outer) : new(Place.Work + stage % 2, 0, inner * m),
                Adds: isLast && sideBySide && product > 0);
        }
    }

    private enum Place { Given, Result, Work }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output)
    {
        if (between.Length < 2 * count * partial)
            between = new(2 * count * partial);
        fixed (Wide* given = input[..(count * Columns)], result = output[..(count * Rows)], work = between.Span)
        {
            Wide** places = stackalloc Wide*[] { given, result, work, work + count * partial };
            foreach (var pass in passes)
            {
                Wide* from = places[(int)pass.From.Place] + pass.From.Start, to = places[(int)pass.To.Place] + pass.To.Start;
                switch (pass.Columns)
                {
                    case 2: Contract<Two>(pass, count, from, to); break;
                    case 3: Contract<Three>(pass, count, from, to); break;
                    case 4: Contract<Four>(pass, count, from, to); break;
                    default: Contract<Five>(pass, count, from, to); break;
                }
            }
        }
    }

    private static int Power(int n, int exponent) => exponent == 0 ? 1 : n * Power(n, exponent - 1);

    private static int Size(double[][][][] lines, int length, bool holdsAll) => Power(length, lines[0].Length) * (holdsAll ? lines.Length : 1);

    private static void Contract<TColumns>(Pass pass, int count, Wide* from, Wide* to) where TColumns : struct, ICount
    {
        switch (pass.Rows)
        {
            case 2: Contract<Two, TColumns>(pass, count, from, to); break;
            case 3: Contract<Three, TColumns>(pass, count, from, to); break;
            case 4: Contract<Four, TColumns>(pass, count, from, to); break;
            default: Contract<Five, TColumns>(pass, count, from, to); break;
        }
    }

    /// <summary>to[outer, row, inner] = Σ line[row, column] · from[outer, column, inner]</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Contract<TRows, TColumns>(Pass pass, int count, Wide* from, Wide* to) where TRows : struct, ICount where TColumns : struct, ICount
    {
        nint inner = pass.Inner, fromSkip = pass.From.Stride - inner, toSkip = pass.To.Stride - inner;
        bool adds = pass.Adds;
        fixed (double* line = pass.Line)
        {
            for (nint outer = count * pass.Outer; outer > 0; outer--, from += fromSkip, to += toSkip)
            {
                for (Wide* end = from + inner; from < end; from++, to++)
                {
                    Wide a = from[0], b = from[inner], c = TColumns.Value > 2 ? from[2 * inner] : default;
                    Wide d = TColumns.Value > 3 ? from[3 * inner] : default, e = TColumns.Value > 4 ? from[4 * inner] : default;
                    Row<TColumns>(line, a, b, c, d, e, to, adds);
                    Row<TColumns>(line + TColumns.Value, a, b, c, d, e, to + inner, adds);
                    if (TRows.Value > 2)
                        Row<TColumns>(line + 2 * TColumns.Value, a, b, c, d, e, to + 2 * inner, adds);
                    if (TRows.Value > 3)
                        Row<TColumns>(line + 3 * TColumns.Value, a, b, c, d, e, to + 3 * inner, adds);
                    if (TRows.Value > 4)
                        Row<TColumns>(line + 4 * TColumns.Value, a, b, c, d, e, to + 4 * inner, adds);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Row<TColumns>(double* row, Wide a, Wide b, Wide c, Wide d, Wide e, Wide* to, bool adds) where TColumns : struct, ICount
    {
        var sum = Vector.MultiplyAddEstimate(new(row[1]), b, row[0] * a);
        if (TColumns.Value > 2)
            sum = Vector.MultiplyAddEstimate(new(row[2]), c, sum);
        if (TColumns.Value > 3)
            sum = Vector.MultiplyAddEstimate(new(row[3]), d, sum);
        if (TColumns.Value > 4)
            sum = Vector.MultiplyAddEstimate(new(row[4]), e, sum);
        *to = adds ? *to + sum : sum;
    }

    private readonly record struct Operand(Place Place, int Start, int Stride);

    private sealed record Pass(double[] Line, int Rows, int Columns, int Inner, int Outer, Operand From, Operand To, bool Adds);
}
