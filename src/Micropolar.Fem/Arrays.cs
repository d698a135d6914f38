using System.Runtime.CompilerServices;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Micropolar.Fem;

/// <summary>SIMD arithmetic on whole arrays. The result may be one of the inputs.</summary>
internal static class Arrays
{
    /// <summary>result = a·x + b·y</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(Span<double> result, double a, ReadOnlySpan<double> x, double b, ReadOnlySpan<double> y)
    {
        var target = MemoryMarshal.Cast<double, Wide>(result);
        ReadOnlySpan<Wide> xs = MemoryMarshal.Cast<double, Wide>(x)[..target.Length], ys = MemoryMarshal.Cast<double, Wide>(y)[..target.Length];
        for (int i = 0; i < target.Length; i++)
            target[i] = a * xs[i] + b * ys[i];
        for (int i = target.Length * Wide.Count; i < result.Length; i++)
            result[i] = a * x[i] + b * y[i];
    }

    /// <summary>result = a·x + b·y + c·z + d·w, for arrays too large to pass over three times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Combine(double[] result, (double, double[]) first, (double, double[]) second, (double, double[]) third, (double, double[]) fourth)
    {
        var ((a, x), (b, y), (c, z), (d, w)) = (first, second, third, fourth);
        int whole = result.Length / Wide.Count * Wide.Count;
        fixed (double* to = result, xs = x.AsSpan(0, whole), ys = y.AsSpan(0, whole), zs = z.AsSpan(0, whole), ws = w.AsSpan(0, whole))
        {
            Wide wideA = new(a), wideB = new(b), wideC = new(c), wideD = new(d);
            for (nint i = 0; i < whole; i += Wide.Count)
                (wideA * Vector.Load(xs + i) + wideB * Vector.Load(ys + i) + wideC * Vector.Load(zs + i) + wideD * Vector.Load(ws + i)).Store(to + i);
        }

        for (int i = whole; i < result.Length; i++)
            result[i] = a * x[i] + b * y[i] + c * z[i] + d * w[i];
    }

    /// <summary>result = x·y, entry by entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(Span<double> result, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var target = MemoryMarshal.Cast<double, Wide>(result);
        ReadOnlySpan<Wide> xs = MemoryMarshal.Cast<double, Wide>(x)[..target.Length], ys = MemoryMarshal.Cast<double, Wide>(y)[..target.Length];
        for (int i = 0; i < target.Length; i++)
            target[i] = xs[i] * ys[i];
        for (int i = target.Length * Wide.Count; i < result.Length; i++)
            result[i] = x[i] * y[i];
    }

    /// <summary>Σ weight (a·x − b·y)², as far as the weights go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double SquareDistance(double[] weights, double a, double[] x, double b, double[] y)
    {
        Wide sums = default;
        int i = 0;
        for (; i <= weights.Length - Wide.Count; i += Wide.Count)
        {
            var difference = a * new Wide(x, i) - b * new Wide(y, i);
            sums += new Wide(weights, i) * difference * difference;
        }

        double sum = Vector.Sum(sums);
        for (; i < weights.Length; i++)
            sum += weights[i] * Math.Pow(a * x[i] - b * y[i], 2);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
