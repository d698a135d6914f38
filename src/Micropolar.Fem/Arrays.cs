using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Micropolar.Fem.Elements;

namespace Micropolar.Fem;

/// <summary>SIMD arithmetic on whole arrays. The result may be one of the inputs.</summary>
internal static class Arrays
{
    /// <summary>result = a·x + b·y</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(Span<double> result, double a, ReadOnlySpan<double> x, double b, ReadOnlySpan<double> y)
    {
        var target = MemoryMarshal.Cast<double, Wide>(result);
        var xs = MemoryMarshal.Cast<double, Wide>(x)[..target.Length];
        var ys = MemoryMarshal.Cast<double, Wide>(y)[..target.Length];
        for (int i = 0; i < target.Length; i++)
            target[i] = a * xs[i] + b * ys[i];
        for (int i = target.Length * Wide.Count; i < result.Length; i++)
            result[i] = a * x[i] + b * y[i];
    }

    /// <summary>result = Σ factor · values, in the order given, for arrays too large to pass over once for each term.</summary>
    public static void SetSum(double[] result, params ReadOnlySpan<(double Factor, double[] Values)> terms) =>
        SetSum(result, result.Length, terms);

    /// <summary>The same for the first entries alone.</summary>
    public static void SetSum(double[] result, int length, ReadOnlySpan<(double Factor, double[] Values)> terms)
    {
        const int AtOnce = 4;
        var first = result.AsSpan(0, length);
        switch (terms.Length)
        {
            case 1: Sum<One>(first, terms); break;
            case 2: Sum<Two>(first, terms); break;
            case 3: Sum<Three>(first, terms); break;
            default: Sum<Four>(first, terms); break;
        }

        if (terms.Length > AtOnce)
            SetSum(result, length, [(1, result), .. terms[AtOnce..]]);
    }

    /// <summary>result += Σ factor · values</summary>
    public static void AddSum(double[] result, ReadOnlySpan<(double Factor, double[] Values)> terms) =>
        SetSum(result, [(1, result), .. terms]);

    /// <summary>values += by</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Shift(Span<double> values, double by)
    {
        var whole = MemoryMarshal.Cast<double, Wide>(values);
        foreach (ref var value in whole)
            value += new Wide(by);
        foreach (ref double value in values[(whole.Length * Wide.Count)..])
            value += by;
    }

    /// <summary>result = x·y, entry by entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(Span<double> result, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var target = MemoryMarshal.Cast<double, Wide>(result);
        var xs = MemoryMarshal.Cast<double, Wide>(x)[..target.Length];
        var ys = MemoryMarshal.Cast<double, Wide>(y)[..target.Length];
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

    /// <summary>Σ (weight x)², as far as the weights go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double SquareOfProduct(ReadOnlySpan<double> weights, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<Wide> ws = MemoryMarshal.Cast<double, Wide>(weights), xs = MemoryMarshal.Cast<double, Wide>(x)[..ws.Length];
        Wide sums = default;
        for (int i = 0; i < ws.Length; i++)
            sums += ws[i] * xs[i] * (ws[i] * xs[i]);
        double sum = Vector.Sum(sums);
        for (int i = ws.Length * Wide.Count; i < weights.Length; i++)
            sum += Math.Pow(weights[i] * x[i], 2);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ReadOnlySpan<Wide> xs = MemoryMarshal.Cast<double, Wide>(x), ys = MemoryMarshal.Cast<double, Wide>(y)[..xs.Length];

        // Two sums, so that one addition need not wait for the last.
        Wide odd = xs.Length % 2 == 1 ? xs[0] * ys[0] : default, even = default;
        for (int i = xs.Length % 2; i < xs.Length; i += 2)
        {
            even += xs[i] * ys[i];
            odd += xs[i + 1] * ys[i + 1];
        }

        double sum = Vector.Sum(even + odd);
        for (int i = xs.Length * Wide.Count; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>Asks the processor for a cache line that will soon be needed. Any address is allowed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Fetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>
    /// For a loop that streams through a matrix, forwards or, with a step of −1, backwards. Left to itself, a Xeon reads one or two
    /// streams well below its bandwidth. Plain sums of vectors gain nothing from it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void FetchAhead(void* address, nint step = 1)
    {
        const int BytesAhead = 4096;
        Fetch((byte*)address + step * BytesAhead);
    }

    /// <summary>Of the first terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Sum<TTerms>(Span<double> result, ReadOnlySpan<(double Factor, double[] Values)> terms)
        where TTerms : struct, ICount
    {
        var (a, x) = terms[0];
        var (b, y) = terms[1 % TTerms.Value];
        var (c, z) = terms[2 % TTerms.Value];
        var (d, w) = terms[3 % TTerms.Value];
        int whole = result.Length / Wide.Count * Wide.Count;
        fixed (double* to = result, xs = x.AsSpan(0, whole), ys = y.AsSpan(0, whole), zs = z.AsSpan(0, whole), ws = w.AsSpan(0, whole))
        {
            Wide wideA = new(a), wideB = new(b), wideC = new(c), wideD = new(d);
            for (nint i = 0; i < whole; i += Wide.Count)
            {
                var sum = wideA * Vector.Load(xs + i);
                if (TTerms.Value > 1)
                    sum += wideB * Vector.Load(ys + i);
                if (TTerms.Value > 2)
                    sum += wideC * Vector.Load(zs + i);
                if (TTerms.Value > 3)
                    sum += wideD * Vector.Load(ws + i);
                sum.Store(to + i);
            }
        }

        for (int i = whole; i < result.Length; i++)
        {
            double sum = 0;
            foreach (var (factor, values) in terms[..TTerms.Value])
                sum += factor * values[i];
            result[i] = sum;
        }
    }
}
