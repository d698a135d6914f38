using System.Runtime.CompilerServices;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;

namespace Micropolar.Preconditioners;

/// <summary>Products and block sweeps of Gauss-Seidel with <see cref="RoundedEntries"/>, on all components in one pass.</summary>
internal abstract unsafe class RoundedMatrix(Pattern pattern, NodeSlices slices)
{
    public NodeSlices Slices => slices;

    public RoundedEntries Entries { get; } = new(pattern, slices);

    public static RoundedMatrix On(Pattern pattern, NodeSlices slices) => slices.Width switch
    {
        1 => new Kernels<One>(pattern, slices),
        2 => new Kernels<Two>(pattern, slices),
        _ => new Kernels<Three>(pattern, slices),
    };

    /// <summary>y = (L + D + U) x</summary>
    public abstract void Multiply(PackedField x, PackedField y);

    /// <summary>z = (L + D′)⁻¹ r</summary>
    public abstract void SolveLower(PackedField r, PackedField z);

    /// <summary>z = (D′ + U)⁻¹ D′ z, with the ghosts as they are.</summary>
    public abstract void SolveUpper(PackedField z);

    /// <summary>What is left of r after <see cref="SolveLower"/>, which only takes U.</summary>
    public abstract void ResidualAfterLower(PackedField z, PackedField residual);

    /// <summary>result = D′⁻¹ (r − L z + (D′ − D) z), from which <see cref="SolveUpper"/> completes a backward sweep.</summary>
    public abstract void SubtractLower(PackedField r, PackedField z, PackedField result);

    private sealed class Kernels<TWidth>(Pattern pattern, NodeSlices slices) : RoundedMatrix(pattern, slices) where TWidth : struct, ICount
    {
        private const int Lanes = NodeSlices.Lanes;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Multiply(PackedField x, PackedField y)
        {
            fixed (Singles* from = x.Values, to = y.Values, blocks = Entries.Diagonal.Entries.Span)
            fixed (Singles* lower = Entries.Lower.Columns.Span, upper = Entries.Upper.Columns.Span)
            {
                for (int s = 0; s < Slices.Owned; s++)
                {
                    var own = BlockTimes(blocks + s * Lanes, from + s * TWidth.Value);
                    (Forward(Entries.Lower, lower, s, from) + own + Forward(Entries.Upper, upper, s, from)).Store(to, s);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void SolveLower(PackedField r, PackedField z)
        {
            fixed (Singles* given = r.Values, to = z.Values, lower = Entries.Lower.Columns.Span, inverses = Entries.Diagonal.Inverses.Span)
            {
                for (int s = 0; s < Slices.Owned; s++)
                {
                    (Slice<TWidth>.Load(given, s) - Forward(Entries.Lower, lower, s, to)).Store(to, s);
                    BlockTimes(inverses + s * Lanes, to + s * TWidth.Value).Store(to, s);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void SolveUpper(PackedField z)
        {
            fixed (Singles* to = z.Values, upper = Entries.Upper.Columns.Span, inverses = Entries.Diagonal.Inverses.Span)
            {
                for (int s = Slices.Owned - 1; s >= 0; s--)
                {
                    var before = Slice<TWidth>.Load(to, s);
                    Backward(Entries.Upper, upper, s, to).Store(to, s);
                    (before - BlockTimes(inverses + s * Lanes, to + s * TWidth.Value, step: -1)).Store(to, s);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void ResidualAfterLower(PackedField z, PackedField residual)
        {
            fixed (Singles* from = z.Values, to = residual.Values, upper = Entries.Upper.Columns.Span)
            {
                for (int s = 0; s < Slices.Owned; s++)
                    (Raised(s, from) - Forward(Entries.Upper, upper, s, from)).Store(to, s);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void SubtractLower(PackedField r, PackedField z, PackedField result)
        {
            fixed (Singles* given = r.Values, from = z.Values, to = result.Values)
            fixed (Singles* lower = Entries.Lower.Columns.Span, inverses = Entries.Diagonal.Inverses.Span)
            {
                for (int s = 0; s < Slices.Owned; s++)
                {
                    (Slice<TWidth>.Load(given, s) - Forward(Entries.Lower, lower, s, from) + Raised(s, from)).Store(to, s);
                    BlockTimes(inverses + s * Lanes, to + s * TWidth.Value).Store(to, s);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Slice<TWidth> BlockTimes(Singles* block, Singles* slice, nint step = 1)
        {
            // Two registers fill a cache line.
            Arrays.FetchAhead(block, step);
            Arrays.FetchAhead(block + 2, step);
            Arrays.FetchAhead(block + 4, step);
            Arrays.FetchAhead(block + 6, step);
            Slice<TWidth> even = default, odd = default;
            float* x = (float*)slice;
            even = even.Plus(block[0], Slice<TWidth>.Repeat(x)).Plus(block[2], Slice<TWidth>.Repeat(x + 2));
            odd = odd.Plus(block[1], Slice<TWidth>.Repeat(x + 1)).Plus(block[3], Slice<TWidth>.Repeat(x + 3));
            even = even.Plus(block[4], Slice<TWidth>.Repeat(x + 4)).Plus(block[6], Slice<TWidth>.Repeat(x + 6));
            odd = odd.Plus(block[5], Slice<TWidth>.Repeat(x + 5)).Plus(block[7], Slice<TWidth>.Repeat(x + 7));
            return even + odd;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Slice<TWidth> Forward(RoundedEntries.Triangle triangle, Singles* columns, int slice, Singles* x) =>
            Sum(triangle, columns, triangle.Starts[slice], triangle.Starts[slice + 1], 1, x);

        /// <summary>So that a backward sweep passes through memory in one direction.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Slice<TWidth> Backward(RoundedEntries.Triangle triangle, Singles* columns, int slice, Singles* x) =>
            Sum(triangle, columns, triangle.Starts[slice + 1] - 1, triangle.Starts[slice] - 1, -1, x);

        /// <summary>Two sums, so that one addition need not wait for the last.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Slice<TWidth> Sum(RoundedEntries.Triangle triangle, Singles* columns, nint first, nint end, nint step, Singles* x)
        {
            Slice<TWidth> even = default, odd = default;
            fixed (int* offsets = triangle.Offsets)
            {
                Singles* column = columns + first;
                Arrays.FetchAhead(offsets + first, step);
                for (nint k = first; k != end; k += SlicedPattern.Stride * step, column += SlicedPattern.Stride * step)
                {
                    Arrays.FetchAhead(column, step);
                    even = even.Plus(column[0], Slice<TWidth>.Repeat((float*)x + (uint)offsets[k]));
                    odd = odd.Plus(column[step], Slice<TWidth>.Repeat((float*)x + (uint)offsets[k + step]));
                }
            }

            return even + odd;
        }

        /// <summary>(D′ − D) x</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Slice<TWidth> Raised(int slice, Singles* x) =>
            default(Slice<TWidth>).Plus(Entries.Diagonal.Raises[slice], Slice<TWidth>.Load(x, slice));
    }
}
