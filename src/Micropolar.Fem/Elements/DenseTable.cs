using System.Numerics;
using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Elements;

/// <summary>A table with all its entries.</summary>
internal sealed unsafe class DenseTable : Table
{
    /// <summary>Four rows times three inputs fill the sixteen registers of AVX2.</summary>
    private const int Tile = 4;

    private readonly double[] tiles;

    public DenseTable(double[][] entries) : base(entries.Length, entries[0].Length)
    {
        tiles = new double[(Rows + Tile - 1) / Tile * Tile * Columns];
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
                tiles[(row / Tile * Columns + column) * Tile + row % Tile] = entries[row][column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output)
    {
        fixed (double* table = tiles)
        fixed (Wide* from = input[..(count * Columns)], to = output[..(count * Rows)])
        {
            int i = 0;
            for (; i + 3 <= count; i += 3)
                Multiply<Three>(table, from + i * Columns, to + i * Rows, Rows, Columns);
            if (count - i == 2)
                Multiply<Two>(table, from + i * Columns, to + i * Rows, Rows, Columns);
            else if (count - i == 1)
                Multiply<One>(table, from + i * Columns, to + i * Rows, Rows, Columns);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Multiply<TInputs>(double* table, Wide* input, Wide* output, nint rows, nint columns) where TInputs : struct, ICount
    {
        for (nint row = 0; row < rows; row += Tile)
        {
            Wide a0 = default, a1 = default, a2 = default, a3 = default;
            Wide b0 = default, b1 = default, b2 = default, b3 = default;
            Wide c0 = default, c1 = default, c2 = default, c3 = default;
            for (Wide* x = input, end = input + columns; x < end; x++, table += Tile)
            {
                Wide a = x[0], b = TInputs.Value > 1 ? x[columns] : default, c = TInputs.Value > 2 ? x[2 * columns] : default;
                Accumulate<TInputs>(new Wide(table[0]), a, b, c, ref a0, ref b0, ref c0);
                Accumulate<TInputs>(new Wide(table[1]), a, b, c, ref a1, ref b1, ref c1);
                Accumulate<TInputs>(new Wide(table[2]), a, b, c, ref a2, ref b2, ref c2);
                Accumulate<TInputs>(new Wide(table[3]), a, b, c, ref a3, ref b3, ref c3);
            }

            Store<TInputs>(output + row, rows, a0, b0, c0);
            if (row + 1 < rows)
                Store<TInputs>(output + row + 1, rows, a1, b1, c1);
            if (row + 2 < rows)
                Store<TInputs>(output + row + 2, rows, a2, b2, c2);
            if (row + 3 < rows)
                Store<TInputs>(output + row + 3, rows, a3, b3, c3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TInputs>(Wide entry, Wide a, Wide b, Wide c, ref Wide sumA, ref Wide sumB, ref Wide sumC)
        where TInputs : struct, ICount
    {
        sumA = Vector.MultiplyAddEstimate(entry, a, sumA);
        if (TInputs.Value > 1)
            sumB = Vector.MultiplyAddEstimate(entry, b, sumB);
        if (TInputs.Value > 2)
            sumC = Vector.MultiplyAddEstimate(entry, c, sumC);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TInputs>(Wide* output, nint stride, Wide a, Wide b, Wide c) where TInputs : struct, ICount
    {
        output[0] = a;
        if (TInputs.Value > 1)
            output[stride] = b;
        if (TInputs.Value > 2)
            output[2 * stride] = c;
    }
}
