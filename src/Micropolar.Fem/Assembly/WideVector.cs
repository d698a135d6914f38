using System.Numerics;
using System.Runtime.CompilerServices;
using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Assembly;

/// <summary>A vector of two or three components in each lane.</summary>
internal readonly unsafe struct WideVector<TAxes>(Wide x, Wide y, Wide z) where TAxes : struct, ICount
{
    public readonly Wide X = x, Y = y, Z = z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideVector<TAxes> operator *(Wide factor, WideVector<TAxes> a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    /// <summary>a + factor · b</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVector<TAxes> Plus(Wide factor, WideVector<TAxes> b) => new(
        Vector.MultiplyAddEstimate(factor, b.X, X),
        Vector.MultiplyAddEstimate(factor, b.Y, Y),
        Vector.MultiplyAddEstimate(factor, b.Z, Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static WideVector<TAxes> Load(Wide* first, nint stride) =>
        new(first[0], first[stride], TAxes.Value > 2 ? first[2 * stride] : default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(Wide* first, nint stride)
    {
        first[0] = X;
        first[stride] = Y;
        if (TAxes.Value > 2)
            first[2 * stride] = Z;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Dot(WideVector<TAxes> b)
    {
        var sum = Vector.MultiplyAddEstimate(Y, b.Y, X * b.X);
        return TAxes.Value > 2 ? Vector.MultiplyAddEstimate(Z, b.Z, sum) : sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide SumOfSizes() => Vector.Abs(X) + Vector.Abs(Y) + (TAxes.Value > 2 ? Vector.Abs(Z) : default);
}

/// <summary>∂ξ/∂x at one point of a batch.</summary>
internal readonly unsafe struct InverseMap<TAxes>(Wide* entries) where TAxes : struct, ICount
{
    private readonly Wide* entries = entries;

    /// <summary>∂ξ/∂x along one physical axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVector<TAxes> Along(nint axis) => WideVector<TAxes>.Load(entries + axis, TAxes.Value);

    /// <summary>From a reference gradient to the physical one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVector<TAxes> Push(WideVector<TAxes> slopes) =>
        new(Along(0).Dot(slopes), Along(1).Dot(slopes), TAxes.Value > 2 ? Along(2).Dot(slopes) : default);

    /// <summary>From a physical vector to the reference one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WideVector<TAxes> Pull(WideVector<TAxes> vector)
    {
        var inPlane = (vector.X * Along(0)).Plus(vector.Y, Along(1));
        return TAxes.Value > 2 ? inPlane.Plus(vector.Z, Along(2)) : inPlane;
    }
}
