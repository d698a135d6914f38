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
    private readonly int[] places;

    /// <summary>One slice's columns, as <see cref="SlicedPattern.Places"/> counts them. Between two slices they are zero.</summary>
    private readonly AlignedArray<Singles> gathered;

    /// <summary>The weights in the first component, over a unit that keeps them within the range of single precision.</summary>
    private readonly PackedField shares;

    /// <summary>The least diagonal entry that the sweeps use, in the scaled matrix. A spare lane gets a 1.</summary>
    private readonly AlignedArray<Singles> floors;
    private double unit;

    public RoundedEntries(Pattern pattern, NodeSlices slices)
    {
        this.pattern = pattern;
        this.slices = slices;
        var sliced = new SlicedPattern(pattern, slices);
        places = sliced.Places;
        gathered = new(sliced.MostColumns);
        shares = new(slices);
        floors = new(slices.Owned);
        floors.Span.Fill(Singles.One);
        Lower = new(sliced.Lower, slices);
        Upper = new(sliced.Upper, slices);
        Diagonal = new(slices.Owned);
    }

    public Triangle Lower { get; }

    public Triangle Upper { get; }

    public DiagonalBlocks Diagonal { get; }

    /// <summary>Takes weight · value · weight. The <paramref name="slack"/> is that of <see cref="DiagonalBlocks.Follow"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] values, double[] weights, ReadOnlySpan<double> leastPivots, float slack = 0)
    {
        TakeWeights(weights, leastPivots);
        fixed (Singles* columns = gathered.Span, all = shares.Values)
        {
            for (int slice = 0; slice < slices.Owned; slice++)
            {
                Gather(slice, values, (float*)columns);
                Singles* own = all + slice * slices.Width;
                MoveDiagonal(slice, columns + 1, own);
                Singles* afterLower = Lower.Take(slice, columns + 1 + Lanes, *own, (float*)all);
                Upper.Take(slice, afterLower, *own, (float*)all);
                Diagonal.Follow(slice, slack);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeWeights(double[] weights, ReadOnlySpan<double> leastPivots)
    {
        double least = double.MaxValue, most = double.Epsilon;
        foreach (double weight in weights)
        {
            least = double.MinNative(least, weight == 0 ? least : weight);
            most = double.MaxNative(most, weight);
        }

        unit = Math.Sqrt(least) * Math.Sqrt(most);
        fixed (Singles* share = shares.Values, floor = floors.Span)
        {
            int[] offsets = slices.Offsets, slots = slices.Slots;
            double inverseUnit = 1 / unit;
            for (int node = 0; node < offsets.Length; node++)
            {
                ((float*)share)[offsets[node]] = (float)(inverseUnit * weights[node]);
                if (node < leastPivots.Length && weights[node] != 0)
                    ((float*)floor)[slots[node]] = (float)(weights[node] * leastPivots[node] * weights[node]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Gather(int slice, double[] values, float* to)
    {
        var (first, last) = slices.RangeOf(slice);
        fixed (double* a = values)
        fixed (int* place = places)
        {
            nint i = pattern.Starts[first], end = pattern.Starts[last];
            var square = Vector128.Create(unit * unit);
            for (; i + 4 <= end; i += 4)
            {
                Arrays.FetchAhead(a + i);
                Arrays.FetchAhead(place + i);
                var four = Vector128.Narrow(square * Vector128.Load(a + i), square * Vector128.Load(a + i + 2));
                to[(uint)place[i]] = four[0];
                to[(uint)place[i + 1]] = four[1];
                to[(uint)place[i + 2]] = four[2];
                to[(uint)place[i + 3]] = four[3];
            }

            for (; i < end; i++)
                to[(uint)place[i]] = (float)(square[0] * a[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveDiagonal(int slice, Singles* from, Singles* own)
    {
        fixed (Singles* block = &Diagonal.Entries[slice * Lanes])
        {
            Singles pivots = default;
            for (int k = 0; k < Lanes; k++)
            {
                block[k] = *own * from[k] * ((float*)own)[k];
                pivots |= block[k] & DiagonalBlocks.LaneOnly(k);
                from[k] = default;
            }

            Diagonal.Raises[slice] = Vector256.MaxNative(floors[slice] - pivots, Singles.Zero);
        }
    }

    internal sealed class Triangle(SlicedPattern.Triangle triangle, NodeSlices slices)
    {
        public int[] Starts { get; } = [.. triangle.Starts];

        /// <summary>Of each column in a <see cref="PackedField"/>.</summary>
        public int[] Offsets { get; } =
            [.. triangle.Nodes.ConvertAll(node => node < 0 ? slices.OffsetOf(slices.FixedSlot) : slices.Offsets[node])];

        public AlignedArray<Singles> Columns { get; } = new(triangle.Nodes.Count);

        /// <summary>Scales a slice's columns, leaves zeros in their place, and returns the end of those.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Singles* Take(int slice, Singles* from, Singles ofRows, float* ofColumns)
        {
            fixed (Singles* to = Columns.Span)
            fixed (int* offsets = Offsets)
            {
                for (nint k = Starts[slice], end = Starts[slice + 1]; k < end; k++, from++)
                {
                    Arrays.FetchAhead(to + k);
                    to[k] = ofRows * *from * ofColumns[(uint)offsets[k]];
                    *from = default;
                }
            }

            return from;
        }
    }
}
