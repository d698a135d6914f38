using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Preconditioners;

/// <summary>Up to three components at the nodes of one of the <see cref="NodeSlices"/>.</summary>
internal readonly unsafe struct Slice<TWidth>(Singles x, Singles y, Singles z) where TWidth : struct, ICount
{
    private readonly Singles x = x, y = y, z = z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slice<TWidth> operator +(Slice<TWidth> a, Slice<TWidth> b) => new(a.x + b.x, a.y + b.y, a.z + b.z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slice<TWidth> operator -(Slice<TWidth> a, Slice<TWidth> b) => new(a.x - b.x, a.y - b.y, a.z - b.z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slice<TWidth> Load(Singles* field, nint slice)
    {
        Singles* first = field + slice * TWidth.Value;
        return new(first[0], TWidth.Value > 1 ? first[1] : default, TWidth.Value > 2 ? first[2] : default);
    }

    /// <summary>As <see cref="Load"/>, in a loop over all slices of a large array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slice<TWidth> Stream(Singles* field, nint slice)
    {
        Singles* first = field + slice * TWidth.Value;
        Arrays.FetchAhead(first);
        // Two registers fill a cache line.
        if (TWidth.Value > 2)
            Arrays.FetchAhead(first + 2);
        return Load(field, slice);
    }

    /// <summary>One node's components in every lane. They lie <paramref name="stride"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Slice<TWidth> Repeat(float* node, nint stride = NodeSlices.Lanes) => new(
        Vector256.Create(node[0]),
        TWidth.Value > 1 ? Vector256.Create(node[stride]) : default,
        TWidth.Value > 2 ? Vector256.Create(node[2 * stride]) : default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(Singles* field, nint slice)
    {
        Singles* first = field + slice * TWidth.Value;
        first[0] = x;
        if (TWidth.Value > 1)
            first[1] = y;
        if (TWidth.Value > 2)
            first[2] = z;
    }

    /// <summary>this + factor · other</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slice<TWidth> Plus(Singles factor, Slice<TWidth> other) => new(
        Vector256.MultiplyAddEstimate(factor, other.x, x),
        TWidth.Value > 1 ? Vector256.MultiplyAddEstimate(factor, other.y, y) : default,
        TWidth.Value > 2 ? Vector256.MultiplyAddEstimate(factor, other.z, z) : default);

    /// <summary>sum + this · other, lane by lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Singles AddDot(Slice<TWidth> other, Singles sum)
    {
        sum = Vector256.MultiplyAddEstimate(x, other.x, sum);
        if (TWidth.Value > 1)
            sum = Vector256.MultiplyAddEstimate(y, other.y, sum);
        return TWidth.Value > 2 ? Vector256.MultiplyAddEstimate(z, other.z, sum) : sum;
    }
}
