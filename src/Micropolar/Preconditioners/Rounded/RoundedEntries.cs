using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;

namespace Micropolar.Preconditioners;

/// <summary>A scaled scalar matrix L + D + U on a <see cref="SlicedPattern"/>, with one register for each column of a slice.</summary>
internal sealed unsafe class RoundedEntries
{
    private const int Lanes = NodeSlices.Lanes;

    private readonly Pattern pattern;
    private readonly NodeSlices slices;
    private readonly SlicedPattern sliced;

    /// <summary>One slice's columns, in the order of <see cref="SlicedPattern.Places"/>. They are zero between two slices.</summary>
    private readonly AlignedArray<Singles> gathered;

    public RoundedEntries(Pattern pattern, NodeSlices slices)
    {
        this.pattern = pattern;
        this.slices = slices;
        sliced = new(pattern, slices);
        gathered = new(sliced.MostPlaces);
        Lower = new(sliced.Lower, slices);
        Upper = new(sliced.Upper, slices);
        Blocks = new(slices.Owned * Lanes);
        Inverses = new(slices.Owned * Lanes);
        Raises = new(slices.Owned);
    }

    public Triangle Lower { get; }

    public Triangle Upper { get; }

    /// <summary>D, as [slice, column].</summary>
    public AlignedArray<Singles> Blocks { get; }

    /// <summary>Of D′ = D + <see cref="Raises"/>.</summary>
    public AlignedArray<Singles> Inverses { get; }

    /// <summary>What the sweeps add to a diagonal that convection has made too small.</summary>
    public AlignedArray<Singles> Raises { get; }

    /// <summary>Takes weight · value · weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] values, double[] weights, ReadOnlySpan<double> leastPivots)
    {
        fixed (Singles* columns = gathered.Span, blocks = Blocks.Span, inverses = Inverses.Span, raises = Raises.Span)
        {
            for (int slice = 0; slice < slices.Owned; slice++)
            {
                // A spare lane gets a 1.
                raises[slice] = Singles.One;
                for (int lane = 0; lane < Lanes && slices.NodeAt(slice, lane) is int row and >= 0; lane++)
                {
                    GatherRow(row, values, weights, (float*)columns + lane);
                    double lack = leastPivots[row] - values[pattern.Diagonals[row]];
                    ((float*)(raises + slice))[lane] = lack > 0 ? (float)(weights[row] * lack * weights[row]) : 0;
                }

                Singles* rest = Move(columns, new(blocks + slice * Lanes, Lanes));
                Move(Move(rest, Lower.In(slice)), Upper.In(slice));
                Invert(blocks + slice * Lanes, raises[slice], inverses + slice * Lanes);
            }
        }
    }

    /// <summary>Leaves zeros, and returns their end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Singles* Move(Singles* from, Span<Singles> to)
    {
        foreach (ref var column in to)
        {
            column = *from;
            *from++ = default;
        }

        return from;
    }

    /// <summary>Gauss-Jordan on the columns. It needs no pivoting while the symmetric part is positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(Singles* block, Singles raise, Singles* inverse)
    {
        for (int k = 0; k < Lanes; k++)
            inverse[k] = block[k] + (raise & LaneOnly(k));
        for (int k = 0; k < Lanes; k++)
        {
            var lane = Vector256.Create(k);
            var pivot = Vector256.ConditionalSelect(LaneOnly(k), Singles.One, inverse[k]) / Vector256.ShuffleNative(inverse[k], lane);
            for (int j = 0; j < Lanes; j++)
                inverse[j] = Vector256.AndNot(inverse[j], LaneOnly(k)) - Vector256.ShuffleNative(inverse[j], lane) * pivot;
            inverse[k] = pivot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Singles LaneOnly(int lane) => Vector256.Equals(Vector256<int>.Indices, Vector256.Create(lane)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void GatherRow(int row, double[] values, double[] weights, float* lane)
    {
        fixed (double* a = values, w = weights)
        fixed (int* columns = pattern.Columns)
        fixed (ushort* places = sliced.Places)
        {
            double weight = w[row];
            for (nint i = pattern.Starts[row], end = pattern.Starts[row + 1]; i < end; i++)
                lane[(nint)places[i] * Lanes] = (float)(weight * a[i] * w[(uint)columns[i]]);
        }
    }

    internal sealed class Triangle(SlicedPattern.Triangle triangle, NodeSlices slices)
    {
        public int[] Starts { get; } = [.. triangle.Starts];

        /// <summary>Of each column in a <see cref="PackedField"/>.</summary>
        public int[] Offsets { get; } =
            [.. triangle.Nodes.ConvertAll(node => node < 0 ? slices.OffsetOf(slices.FixedSlot) : slices.Offsets[node])];

        public AlignedArray<Singles> Columns { get; } = new(triangle.Nodes.Count);

        public Span<Singles> In(int slice) => Columns.Span[Starts[slice]..Starts[slice + 1]];
    }
}
