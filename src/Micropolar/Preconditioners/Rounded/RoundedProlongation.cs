using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>A matrix P in single precision, on the pattern of an interpolation to some <see cref="NodeSlices"/>.</summary>
internal sealed unsafe class RoundedProlongation
{
    private readonly NodeSlices slices;
    private readonly SliceColumns pattern;
    private readonly AlignedArray<Singles> shares;
    private readonly float[] rounded;

    /// <summary>Of Pᵀ fine, before its lanes are summed.</summary>
    private readonly AlignedArray<Singles> sums;

    public RoundedProlongation(Interpolation interpolation, NodeSlices slices)
    {
        this.slices = slices;
        pattern = new(slices, SliceColumns.RowsOf(interpolation.Starts), interpolation.Columns, interpolation.From.Local);
        shares = new(pattern.Columns.Length);
        rounded = new float[interpolation.From.Local * slices.Width];
        sums = new(rounded.Length);
    }

    /// <summary>One of the interpolation's entries. Those of fixed nodes stay zero.</summary>
    public void Set(int entry, double share)
    {
        if (pattern.Places[entry] >= 0)
            MemoryMarshal.Cast<Singles, float>(shares.Span)[pattern.Places[entry]] = (float)share;
    }

    /// <summary>coarse = Pᵀ fine at the owned vertices. The ghosts of the fine field must be current.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Restrict(PackedField fine, Span<double> coarse)
    {
        var lanes = sums.Span;
        lanes.Clear();
        switch (slices.Width)
        {
            case 1: Restrict<One>(fine); break;
            case 2: Restrict<Two>(fine); break;
            default: Restrict<Three>(fine); break;
        }

        for (int i = 0; i < coarse.Length; i++)
            coarse[i] = Vector128.Sum(lanes[i].GetLower() + lanes[i].GetUpper());
    }

    /// <summary>fine += P coarse, ghosts included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProlonged(Field coarse, PackedField fine)
    {
        for (int i = 0; i < rounded.Length; i++)
            rounded[i] = (float)coarse.Values[i];
        switch (slices.Width)
        {
            case 1: AddProlonged<One>(fine); break;
            case 2: AddProlonged<Two>(fine); break;
            default: AddProlonged<Three>(fine); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restrict<TWidth>(PackedField fine) where TWidth : struct, ICount
    {
        fixed (Singles* p = shares.Span, from = fine.Values, to = sums.Span)
        fixed (int* starts = pattern.Starts, vertices = pattern.Columns)
        {
            for (nint s = 0, k = 0; s < slices.Local; s++)
            {
                var slice = Slice<TWidth>.Load(from, s);
                for (nint end = starts[s + 1]; k < end; k++)
                    Slice<TWidth>.Load(to, vertices[k]).Plus(p[k], slice).Store(to, vertices[k]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddProlonged<TWidth>(PackedField fine) where TWidth : struct, ICount
    {
        fixed (Singles* p = shares.Span, to = fine.Values)
        fixed (int* starts = pattern.Starts, vertices = pattern.Columns)
        fixed (float* from = rounded)
        {
            for (nint s = 0, k = 0; s < slices.Local; s++)
            {
                var sum = Slice<TWidth>.Load(to, s);
                for (nint end = starts[s + 1]; k < end; k++)
                    sum = sum.Plus(p[k], Slice<TWidth>.Repeat(from + (nint)vertices[k] * TWidth.Value, stride: 1));
                sum.Store(to, s);
            }
        }
    }
}
