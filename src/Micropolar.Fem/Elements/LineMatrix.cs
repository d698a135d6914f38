using System.Numerics;
using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Elements;

/// <summary>A small matrix that acts along one axis: to[block, row, inner] = Σ matrix[row, column] · from[block, column, inner]</summary>
internal sealed unsafe class LineMatrix
{
    /// <summary>The most rows and columns of the unrolled kernel, and the most columns of the folded one.</summary>
    public const int MostUnrolled = 5, MostFolded = 13;

    private readonly double[] entries;

    private readonly Symmetry symmetry;

    public LineMatrix(double[][] matrix)
    {
        Rows = matrix.Length;
        Columns = matrix[0].Length;
        bool folds = Math.Max(Rows, Columns) > MostUnrolled && Columns is > 1 and <= MostFolded;
        symmetry = folds ? SymmetryOf(matrix) : Symmetry.None;
        entries = [.. matrix.SelectMany((row, i) => symmetry == Symmetry.None ? row : Folded(row, matrix[^(i + 1)]))];
    }

    private enum Symmetry
    {
        None,

        /// <summary>Mirroring both rows and columns keeps the matrix, as of values, or changes its sign, as of slopes.</summary>
        Even,
        Odd,

        /// <summary>The first half of the rows, or of the columns, are even and the others odd, as eigenvectors are.</summary>
        SortedRows,
        SortedColumns,
    }

    public int Rows { get; }

    public int Columns { get; }

    public void Apply(in Lines lines, Wide* from, Wide* to)
    {
        switch (Columns)
        {
            case 2: Apply<Two>(lines, from, to); break;
            case 3: Apply<Three>(lines, from, to); break;
            case 4: Apply<Four>(lines, from, to); break;
            case 5: Apply<Five>(lines, from, to); break;
            case 6: Apply<Six>(lines, from, to); break;
            case 7: Apply<Seven>(lines, from, to); break;
            case 8: Apply<Eight>(lines, from, to); break;
            case 9: Apply<Nine>(lines, from, to); break;
            case 10: Apply<Ten>(lines, from, to); break;
            case 11: Apply<Eleven>(lines, from, to); break;
            case 12: Apply<Twelve>(lines, from, to); break;
            case 13: Apply<Thirteen>(lines, from, to); break;
            default: Plain(lines, from, to); break;
        }
    }

    private static Symmetry SymmetryOf(double[][] matrix)
    {
        static bool Mirrors(double[] row, double[] other, double sign) =>
            row.Zip(Enumerable.Reverse(other)).All(pair => Math.Abs(pair.First - sign * pair.Second) < 1e-11);
        static bool IsSorted(double[][] rows) => rows.Index().All(row => Mirrors(row.Item, row.Item, 2 * row.Index < rows.Length ? 1 : -1));
        bool HasParity(double sign) => matrix.Index().All(row => Mirrors(row.Item, matrix[^(row.Index + 1)], sign));

        return HasParity(1) ? Symmetry.Even
            : HasParity(-1) ? Symmetry.Odd
            : IsSorted(matrix) ? Symmetry.SortedRows
            : IsSorted(DenseMatrix.Transpose(matrix)) ? Symmetry.SortedColumns
            : Symmetry.None;
    }

    /// <summary>The factors of the even inputs, then of the odd ones, and last of the middle one.</summary>
    private double[] Folded(double[] row, double[] mirrored)
    {
        var half = Enumerable.Range(0, Columns / 2);
        double[] odd = symmetry == Symmetry.SortedRows ? mirrored : row;
        bool isSplit = symmetry == Symmetry.SortedColumns;
        return
        [
            .. half.Select(i => isSplit ? row[i] : (row[i] + row[^(i + 1)]) / 2),
            .. half.Select(i => isSplit ? row[^(i + 1)] : (odd[i] - odd[^(i + 1)]) / 2),
            .. row.Skip(Columns / 2).Take(Columns % 2),
        ];
    }

    private void Apply<TColumns>(in Lines lines, Wide* from, Wide* to) where TColumns : struct, ICount
    {
        if (symmetry != Symmetry.None)
        {
            Fold<TColumns>(lines, from, to);
            return;
        }

        switch (TColumns.Value <= MostUnrolled ? Rows : 0)
        {
            case 2 when TColumns.Value <= MostUnrolled: Unrolled<Two, TColumns>(lines, from, to); break;
            case 3 when TColumns.Value <= MostUnrolled: Unrolled<Three, TColumns>(lines, from, to); break;
            case 4 when TColumns.Value <= MostUnrolled: Unrolled<Four, TColumns>(lines, from, to); break;
            case 5 when TColumns.Value <= MostUnrolled: Unrolled<Five, TColumns>(lines, from, to); break;
            default: Plain(lines, from, to); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Plain(in Lines lines, Wide* from, Wide* to)
    {
        nint inner = lines.Inner;
        for (nint block = 0; block < lines.Blocks; block++, from += lines.FromStride, to += lines.ToStride)
        {
            for (int row = 0; row < Rows; row++)
            {
                Wide* target = to + row * inner;
                if (!lines.Adds)
                    new Span<Wide>(target, (int)inner).Clear();
                for (int column = 0; column < Columns; column++)
                {
                    double entry = entries[row * Columns + column];
                    for (nint i = 0; i < inner && entry != 0; i++)
                        target[i] = Vector.MultiplyAddEstimate(new(entry), from[column * inner + i], target[i]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Unrolled<TRows, TColumns>(in Lines lines, Wide* from, Wide* to)
        where TRows : struct, ICount where TColumns : struct, ICount
    {
        nint inner = lines.Inner, fromSkip = lines.FromStride - inner, toSkip = lines.ToStride - inner;
        bool adds = lines.Adds;
        fixed (double* line = entries)
        {
            for (nint block = lines.Blocks; block > 0; block--, from += fromSkip, to += toSkip)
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
    private static void Row<TColumns>(double* row, Wide a, Wide b, Wide c, Wide d, Wide e, Wide* to, bool adds)
        where TColumns : struct, ICount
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

    /// <summary>The even and the odd part of the input give a row and its mirror image together, in half the products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Fold<TColumns>(in Lines lines, Wide* from, Wide* to) where TColumns : struct, ICount
    {
        nint inner = lines.Inner, fromSkip = lines.FromStride - inner, toSkip = lines.ToStride - inner, last = (Rows - 1) * inner;
        bool adds = lines.Adds, isSplit = symmetry == Symmetry.SortedColumns, staysSplit = symmetry == Symmetry.SortedRows;
        Wide sign = new(symmetry == Symmetry.Odd ? -1 : 1);
        fixed (double* first = entries)
        {
            for (nint block = lines.Blocks; block > 0; block--, from += fromSkip, to += toSkip)
            {
                for (Wide* end = from + inner; from < end; from++, to++)
                {
                    Wide middle = TColumns.Value % 2 == 1 ? from[TColumns.Value / 2 * inner] : default;
                    Split<TColumns>(0, from, inner, isSplit, out var even0, out var odd0);
                    Split<TColumns>(1, from, inner, isSplit, out var even1, out var odd1);
                    Split<TColumns>(2, from, inner, isSplit, out var even2, out var odd2);
                    Split<TColumns>(3, from, inner, isSplit, out var even3, out var odd3);
                    Split<TColumns>(4, from, inner, isSplit, out var even4, out var odd4);
                    Split<TColumns>(5, from, inner, isSplit, out var even5, out var odd5);
                    double* row = first;
                    for (Wide* low = to, high = to + last; low <= high; low += inner, high -= inner, row += TColumns.Value)
                    {
                        Wide even = row[0] * even0, odd = row[TColumns.Value / 2] * odd0;
                        Accumulate<TColumns>(1, row, even1, odd1, ref even, ref odd);
                        Accumulate<TColumns>(2, row, even2, odd2, ref even, ref odd);
                        Accumulate<TColumns>(3, row, even3, odd3, ref even, ref odd);
                        Accumulate<TColumns>(4, row, even4, odd4, ref even, ref odd);
                        Accumulate<TColumns>(5, row, even5, odd5, ref even, ref odd);
                        if (TColumns.Value % 2 == 1)
                            even = Vector.MultiplyAddEstimate(new(row[TColumns.Value - 1]), middle, even);
                        if (staysSplit)
                            Store(low, high, even, odd, adds);
                        else
                            Store(low, high, even + odd, sign * (even - odd), adds);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Split<TColumns>(int pair, Wide* from, nint inner, bool isSplit, out Wide even, out Wide odd)
        where TColumns : struct, ICount
    {
        even = odd = default;
        if (pair >= TColumns.Value / 2)
            return;
        Wide low = from[pair * inner], high = from[(TColumns.Value - 1 - pair) * inner];
        even = isSplit ? low : low + high;
        odd = isSplit ? high : low - high;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TColumns>(int pair, double* row, Wide even, Wide odd, ref Wide evenSum, ref Wide oddSum)
        where TColumns : struct, ICount
    {
        if (pair >= TColumns.Value / 2)
            return;
        evenSum = Vector.MultiplyAddEstimate(new(row[pair]), even, evenSum);
        oddSum = Vector.MultiplyAddEstimate(new(row[TColumns.Value / 2 + pair]), odd, oddSum);
    }

    /// <summary>In the middle row the two places are one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Wide* low, Wide* high, Wide lowValue, Wide highValue, bool adds)
    {
        if (adds)
        {
            lowValue += *low;
            highValue += *high;
        }

        *high = highValue;
        *low = lowValue;
    }

    /// <summary>Where the lines lie: so many blocks, each with <paramref name="Inner"/> lines side by side.</summary>
    internal readonly record struct Lines(int Blocks, int Inner, int FromStride, int ToStride, bool Adds);
}
