using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Micropolar.Solvers;

/// <summary>
/// Symmetric Gauss-Seidel on this rank's rows of a scaled <see cref="TransportMatrix"/>. It is enough while mass dominates.
/// Unlike PETSc's SOR it serves all components in one pass, in single precision, which reads a ninth of the memory.
/// </summary>
internal sealed unsafe class GaussSeidel : IApproximateInverse
{
    /// <summary>Keeps a decaying front out of the denormal numbers, which are slow.</summary>
    private const float Floor = 1e-25f;

    private readonly TransportMatrix matrix;
    private readonly float[] values, inverseDiagonal;
    private readonly int[] ownedEnds;
    private readonly Vector128<float>[] work;

    public GaussSeidel(TransportMatrix matrix)
    {
        var pattern = matrix.Operators.Pattern;
        (this.matrix, values, inverseDiagonal, ownedEnds, work) = (matrix, new float[pattern.Entries], new float[pattern.Rows], pattern.Starts[1..], new Vector128<float>[pattern.Rows]);
        for (int row = 0; row < pattern.Rows; row++)
        {
            while (pattern.Columns[ownedEnds[row] - 1] >= pattern.Rows)
                ownedEnds[row]--;
        }

        Update();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update()
    {
        var (pattern, weights, entries) = (matrix.Operators.Pattern, matrix.Scaling.Weights.Values, matrix.Values);
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < ownedEnds[row]; i++)
                values[i] = (float)(weights[row] * entries[i] * weights[pattern.Columns[i]]);
            inverseDiagonal[row] = 1 / Math.Max(values[pattern.Diagonals[row]], 0.5f);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        var (pattern, width) = (matrix.Operators.Pattern, matrix.Width);
        fixed (int* starts = pattern.Starts, diagonals = pattern.Diagonals, ends = ownedEnds, columns = pattern.Columns)
        fixed (float* a = values)
        fixed (Vector128<float>* z = work)
        {
            for (int row = 0, i = 0; row < pattern.Rows; row++, i += width)
            {
                var right = Vector128.Create((float)x[i], width > 1 ? (float)x[i + 1] : 0, width > 2 ? (float)x[i + 2] : 0, 0) + Vector128.Create(Floor);
                z[row] = (right - Sum(a, columns, z, starts[row], diagonals[row], 1)) * inverseDiagonal[row];
            }

            for (int row = pattern.Rows - 1; row >= 0; row--)
            {
                z[row] -= Sum(a, columns, z, ends[row] - 1, diagonals[row], -1) * inverseDiagonal[row];
                for (int c = 0; c < width; c++)
                    y[row * width + c] = ((float*)(z + row))[c];
            }
        }
    }

    public void Dispose() { }

    /// <summary>Towards the diagonal, so that the values computed last are needed last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Sum(float* a, int* columns, Vector128<float>* z, nint i, nint diagonal, nint step)
    {
        Vector128<float> even = default, odd = default;
        for (; (diagonal - i) * step >= 2; i += 2 * step)
        {
            even += a[i] * z[columns[i]];
            odd += a[i + step] * z[columns[i + step]];
        }

        return i == diagonal ? even + odd : even + odd + a[i] * z[columns[i]];
    }
}
