using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Preconditioners;

/// <summary>The scaled B in single precision, without its fixed velocities, as [slice of velocities, pressure, component, lane].</summary>
internal sealed unsafe class RoundedDivergence
{
    private const int Lanes = NodeSlices.Lanes;

    private readonly Divergence divergence;
    private readonly NodeSlices slices;
    private readonly SliceColumns pattern;
    private readonly AlignedArray<Singles> entries;
    private readonly float[] pressures;

    /// <summary>Of B u, before its lanes are summed.</summary>
    private readonly AlignedArray<Singles> outflows;

    public RoundedDivergence(Divergence divergence, NodeSlices slices)
    {
        this.divergence = divergence;
        this.slices = slices;
        var rows = divergence.Pattern;
        pattern = new(slices, rows.Columns, SliceColumns.RowsOf(rows.Starts), rows.Rows);
        entries = new(pattern.Columns.Length * slices.Width);
        pressures = new float[rows.Rows];
        outflows = new(rows.Rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] velocityWeights, double[] pressureWeights)
    {
        var rows = divergence.Pattern;
        var rounded = MemoryMarshal.Cast<Singles, float>(entries.Span);
        double[] b = divergence.Values;
        int width = slices.Width;
        for (int row = 0; row < rows.Rows; row++)
        {
            for (int i = rows.Starts[row]; i < rows.Starts[row + 1]; i++)
            {
                if (pattern.Places[i] < 0)
                    continue;
                int offset = slices.OffsetOf(pattern.Places[i]);
                double weight = pressureWeights[row] * velocityWeights[rows.Columns[i]];
                for (int c = 0; c < width; c++)
                    rounded[offset + c * Lanes] = (float)(weight * b[i * width + c]);
            }
        }
    }

    /// <summary>force = Bᵀ p</summary>
    public void Gradient(ReadOnlySpan<double> p, PackedField force)
    {
        Round(p);
        if (slices.Width == 2)
            Gradient<Two>(force);
        else
            Gradient<Three>(force);
    }

    /// <summary>force += Bᵀ p and continuity = B u, in one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProducts(PackedField u, ReadOnlySpan<double> p, PackedField force, Span<double> continuity)
    {
        Round(p);
        var sums = outflows.Span;
        sums.Clear();
        if (slices.Width == 2)
            AddProducts<Two>(u, force);
        else
            AddProducts<Three>(u, force);
        for (int row = 0; row < continuity.Length; row++)
            continuity[row] = Vector128.Sum(sums[row].GetLower() + sums[row].GetUpper());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(ReadOnlySpan<double> p)
    {
        float[] rounded = pressures;
        for (int row = 0; row < rounded.Length; row++)
            rounded[row] = (float)p[row];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gradient<TWidth>(PackedField force) where TWidth : struct, ICount
    {
        fixed (Singles* b = entries.Span, f = force.Values)
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (float* p = pressures)
        {
            for (nint s = 0, k = 0; s < slices.Owned; s++)
            {
                Slice<TWidth> sum = default;
                for (nint end = starts[s + 1]; k < end; k++)
                    sum = sum.Plus(Vector256.Create(p[(uint)columns[k]]), Slice<TWidth>.Stream(b, k));
                sum.Store(f, s);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProducts<TWidth>(PackedField u, PackedField force) where TWidth : struct, ICount
    {
        fixed (Singles* b = entries.Span, velocities = u.Values, f = force.Values, sums = outflows.Span)
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (float* p = pressures)
        {
            for (nint s = 0, k = 0; s < slices.Local; s++)
            {
                Slice<TWidth> velocity = Slice<TWidth>.Load(velocities, s), sum = Slice<TWidth>.Load(f, s);
                for (nint end = starts[s + 1]; k < end; k++)
                {
                    nuint row = (uint)columns[k];
                    var entry = Slice<TWidth>.Stream(b, k);
                    sum = sum.Plus(Vector256.Create(p[row]), entry);
                    sums[row] = entry.AddDot(velocity, sums[row]);
                }

                sum.Store(f, s);
            }
        }
    }
}
