using System.Numerics;
using System.Runtime.InteropServices;

namespace Micropolar.Fem;

/// <summary>SIMD arithmetic on whole arrays. The result may be one of the inputs.</summary>
internal static class Arrays
{
    /// <summary>result = a·x + b·y</summary>
    public static void Combine(Span<double> result, double a, ReadOnlySpan<double> x, double b, ReadOnlySpan<double> y)
    {
        var target = MemoryMarshal.Cast<double, Wide>(result);
        ReadOnlySpan<Wide> xs = MemoryMarshal.Cast<double, Wide>(x)[..target.Length], ys = MemoryMarshal.Cast<double, Wide>(y)[..target.Length];
        for (int i = 0; i < target.Length; i++)
            target[i] = a * xs[i] + b * ys[i];
        for (int i = target.Length * Wide.Count; i < result.Length; i++)
            result[i] = a * x[i] + b * y[i];
    }

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ReadOnlySpan<Wide> xs = MemoryMarshal.Cast<double, Wide>(x), ys = MemoryMarshal.Cast<double, Wide>(y)[..xs.Length];
        Wide sums = default;
        for (int i = 0; i < xs.Length; i++)
            sums += xs[i] * ys[i];
        double sum = Vector.Sum(sums);
        for (int i = xs.Length * Wide.Count; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }
}
