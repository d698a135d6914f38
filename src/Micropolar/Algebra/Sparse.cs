using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// Products that read a matrix once for all components of a field. Ghosts must be current in the input, and are not in
/// the output.
/// </summary>
internal static unsafe class Sparse
{
    /// <summary>y += factor · A x, with the scalar matrix A on each component.</summary>
    public static void AddProduct(Pattern pattern, double[] values, double factor, Field x, Field y)
    {
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (double* a = values, from = x.Values, to = y.Values)
        {
            if (x.Width == 1)
                OneComponent(pattern.Rows, starts, columns, a, factor, from, to);
            else if (x.Width == 2)
                TwoComponents(pattern.Rows, starts, columns, a, factor, from, to);
            else if (x.Width == 3)
                ThreeComponents(pattern.Rows, starts, columns, a, factor, from, to);
            else
                AnyComponents(pattern.Rows, starts, columns, a, factor, from, to, x.Width);
        }
    }

    /// <summary>momentum += Bᵀ p and continuity = B u, in one pass over B.</summary>
    public static void AddSaddleProducts(Pattern pattern, double[] values, Field u, Field p, Field momentum, Field continuity)
    {
        if (u.Width == 2)
            AddSaddleProducts<Two>(pattern, values, u, p, momentum, continuity);
        else
            AddSaddleProducts<Three>(pattern, values, u, p, momentum, continuity);
    }

    /// <summary>y_c += Σ factors[c, k] · (A x_k) over one or two components k, where each entry of A is a pair.</summary>
    public static void AddSlopeProducts(Pattern pattern, double[] pairs, Vector128<double>[] factors, Field x, Field y)
    {
        if (x.Width == 1)
            AddSlopeProducts<One>(pattern, pairs, factors, x, y);
        else
            AddSlopeProducts<Two>(pattern, pairs, factors, x, y);
    }

    /// <summary>
    /// This rank's parts of xᵀA x and xᵀB x, for symmetric matrices and up to three components. It reads only their upper triangles,
    /// so the ghosts of x must be halved: another rank counts them again.
    /// </summary>
    public static (double A, double B) Squares(Pattern pattern, double[] a, double[] b, Field x) => x.Width switch
    {
        1 => Squares<One>(pattern, a, b, x.Values),
        2 => Squares<Two>(pattern, a, b, x.Values),
        _ => Squares<Three>(pattern, a, b, x.Values),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddSaddleProducts<TWidth>(Pattern pattern, double[] values, Field u, Field p, Field momentum, Field continuity)
        where TWidth : struct, ICount
    {
        nint width = TWidth.Value;
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (double* b = values, velocity = u.Values, force = momentum.Values)
        {
            for (int row = 0; row < pattern.Rows; row++)
            {
                var pressure = Vector128.Create(p.Values[row]);
                var sum = Vector128<double>.Zero;
                double third = 0;
                for (nint i = starts[row], end = starts[row + 1]; i < end; i++)
                {
                    Arrays.FetchAhead(b + i * width);
                    nint node = columns[i] * width;
                    var entry = Vector128.Load(b + i * width);
                    sum = Vector128.MultiplyAddEstimate(entry, Vector128.Load(velocity + node), sum);
                    Vector128.MultiplyAddEstimate(entry, pressure, Vector128.Load(force + node)).Store(force + node);
                    if (TWidth.Value == 2)
                        continue;
                    third += b[3 * i + 2] * velocity[node + 2];
                    force[node + 2] += b[3 * i + 2] * pressure.ToScalar();
                }

                continuity.Values[row] = Vector128.Sum(sum) + third;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddSlopeProducts<TWidth>(Pattern pattern, double[] pairs, Vector128<double>[] factors, Field x, Field y)
        where TWidth : struct, ICount
    {
        nint rows = pattern.Rows, to = y.Width;
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (double* a = pairs, given = x.Values, sums = y.Values)
        fixed (Vector128<double>* f = factors)
        {
            var entry = (Vector128<double>*)a;
            int* column = columns;
            for (nint row = 0; row < rows; row++)
            {
                Vector128<double> first = default, second = default;
                Arrays.FetchAhead(column);
                for (int* end = columns + starts[row + 1]; column < end; column++, entry++)
                {
                    Arrays.FetchAhead(entry);
                    double* node = given + (nint)(*column) * TWidth.Value;
                    var slopes = Vector128.Load((double*)entry);
                    first = Vector128.MultiplyAddEstimate(slopes, Vector128.Create(node[0]), first);
                    if (TWidth.Value == 2)
                        second = Vector128.MultiplyAddEstimate(slopes, Vector128.Create(node[1]), second);
                }

                for (nint c = 0; c < to; c++)
                    sums[row * to + c] += Vector128.Sum(TWidth.Value == 1 ? f[c] * first : f[2 * c] * first + f[2 * c + 1] * second);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double, double) Squares<TWidth>(Pattern pattern, double[] first, double[] second, double[] values)
        where TWidth : struct, ICount
    {
        Vector128<double> total = default;
        fixed (int* starts = pattern.Starts, diagonals = pattern.Diagonals, columns = pattern.Columns)
        fixed (double* a = first, b = second, x = values)
        {
            for (nint row = 0; row < pattern.Rows; row++)
            {
                nint i = diagonals[row];
                double* own = x + row * TWidth.Value;
                double x0 = own[0], x1 = TWidth.Value > 1 ? own[1] : 0, x2 = TWidth.Value > 2 ? own[2] : 0;
                var sums = 0.5 * (x0 * x0 + x1 * x1 + x2 * x2) * Vector128.Create(a[i], b[i]);
                for (nint end = starts[row + 1]; ++i < end;)
                {
                    double* other = x + (nint)columns[i] * TWidth.Value;
                    double dot = x0 * other[0];
                    if (TWidth.Value > 1)
                        dot = double.MultiplyAddEstimate(x1, other[1], dot);
                    if (TWidth.Value > 2)
                        dot = double.MultiplyAddEstimate(x2, other[2], dot);
                    sums = Vector128.MultiplyAddEstimate(Vector128.Create(dot), Vector128.Create(a[i], b[i]), sums);
                }

                total += sums;
            }
        }

        return (2 * total[0], 2 * total[1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AnyComponents(
        nint rows, int* starts, int* columns, double* a, double factor, double* x, double* y, nint width)
    {
        for (nint row = 0; row < rows; row++)
        {
            for (nint c = 0; c < width; c++)
            {
                double sum = 0;
                for (nint i = starts[row]; i < starts[row + 1]; i++)
                    sum += a[i] * x[columns[i] * width + c];
                y[row * width + c] += factor * sum;
            }
        }
    }

    // Each of these kernels keeps two sums, so that one addition need not wait for the last.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OneComponent(nint rows, int* starts, int* columns, double* a, double factor, double* x, double* y)
    {
        for (nint row = 0, i = 0; row < rows; row++)
        {
            double even = 0, odd = 0;
            nint end = starts[row + 1];
            Arrays.FetchAhead(columns + i);
            for (; i + 1 < end; i += 2)
            {
                Arrays.FetchAhead(a + i);
                even = double.MultiplyAddEstimate(a[i], x[columns[i]], even);
                odd = double.MultiplyAddEstimate(a[i + 1], x[columns[i + 1]], odd);
            }

            if (i < end)
                even += a[i] * x[columns[i++]];
            y[row] += factor * (even + odd);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TwoComponents(nint rows, int* starts, int* columns, double* a, double factor, double* x, double* y)
    {
        for (nint row = 0, i = 0; row < rows; row++)
        {
            Vector128<double> even = default, odd = default;
            nint end = starts[row + 1];
            Arrays.FetchAhead(columns + i);
            for (; i + 1 < end; i += 2)
            {
                Arrays.FetchAhead(a + i);
                even = Vector128.MultiplyAddEstimate(Vector128.Create(a[i]), Vector128.Load(x + 2 * (nint)columns[i]), even);
                odd = Vector128.MultiplyAddEstimate(Vector128.Create(a[i + 1]), Vector128.Load(x + 2 * (nint)columns[i + 1]), odd);
            }

            if (i < end)
                even += a[i] * Vector128.Load(x + 2 * (nint)columns[i++]);
            (Vector128.Load(y + 2 * row) + factor * (even + odd)).Store(y + 2 * row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ThreeComponents(nint rows, int* starts, int* columns, double* a, double factor, double* x, double* y)
    {
        for (nint row = 0, i = 0; row < rows; row++)
        {
            Vector256<double> even = default, odd = default;
            nint end = starts[row + 1];
            for (; i + 1 < end; i += 2)
            {
                Arrays.FetchAhead(a + i);
                Arrays.FetchAhead(columns + i);
                even = Vector256.MultiplyAddEstimate(Vector256.Create(a[i]), Vector256.Load(x + 3 * (nint)columns[i]), even);
                odd = Vector256.MultiplyAddEstimate(Vector256.Create(a[i + 1]), Vector256.Load(x + 3 * (nint)columns[i + 1]), odd);
            }

            if (i < end)
                even += a[i] * Vector256.Load(x + 3 * (nint)columns[i++]);
            var sum = factor * (even + odd);
            y[3 * row] += sum[0];
            y[3 * row + 1] += sum[1];
            y[3 * row + 2] += sum[2];
        }
    }
}
