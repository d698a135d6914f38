using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Node = System.Runtime.Intrinsics.Vector128<float>;

namespace Micropolar.Preconditioners;

/// <summary>
/// A scaled scalar matrix L + D + U in single precision, without the rows of fixed nodes. Each triangle lies in the
/// order in which a sweep reads it, and serves all components in one pass. U has the columns of the ghosts too.
/// </summary>
internal sealed unsafe class RoundedMatrix
{
    private readonly Pattern pattern;
    private readonly Triangle lower, upper;

    /// <summary>
    /// The pivots stand in for a diagonal that convection has made too small. At a fixed node all are zero.
    /// </summary>
    private readonly (float Entry, float Pivot, float InversePivot)[] diagonal;

    /// <summary>Nodes of weight zero are fixed, for good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RoundedMatrix(Pattern pattern, double[] weights)
    {
        this.pattern = pattern;
        diagonal = new (float, float, float)[pattern.Rows];
        int[] lowerCounts = new int[pattern.Rows], upperCounts = new int[pattern.Rows];
        for (int row = 0; row < pattern.Rows; row++)
        {
            if (weights[row] == 0)
                continue;
            lowerCounts[row] = pattern.Diagonals[row] - pattern.Starts[row];
            upperCounts[^(row + 1)] = pattern.Starts[row + 1] - 1 - pattern.Diagonals[row];
        }

        lower = new(lowerCounts);
        upper = new(upperCounts);
        for (int row = 0; row < pattern.Rows; row++)
        {
            lower.SetColumns(row, lowerCounts[row], pattern, pattern.Starts[row], 1);
            upper.SetColumns(pattern.Rows - 1 - row, upperCounts[^(row + 1)], pattern, pattern.Starts[row + 1] - 1, -1);
        }
    }

    /// <summary>Takes weight · value · weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] values, double[] weights, ReadOnlySpan<double> leastPivots)
    {
        fixed (double* a = values, w = weights)
        fixed (Entry* left = lower.Entries, right = upper.Entries)
        {
            for (int row = 0; row < pattern.Rows; row++)
            {
                if (w[row] == 0)
                    continue;
                int middle = pattern.Diagonals[row];
                Copy(left + lower.Starts[row], a, w, w[row], pattern.Starts[row], middle, 1);
                int end = pattern.Starts[row + 1];
                Entry* last = right + upper.Starts[^(row + 2)] + (end - middle - 2);
                Copy(last, a, w, w[row], middle + 1, end, -1);
                double square = w[row] * w[row];
                double pivot = square * (a[middle] > leastPivots[row] ? a[middle] : leastPivots[row]);
                diagonal[row] = ((float)(square * a[middle]), (float)pivot, (float)(1 / pivot));
            }
        }
    }

    /// <summary>y = (L + D + U) x</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(PackedField x, PackedField y)
    {
        fixed (Entry* left = lower.Entries, right = upper.Entries)
        fixed (Node* from = x.Nodes, to = y.Nodes)
        fixed (int* lefts = lower.Starts, rights = upper.Starts)
        {
            for (int row = 0; row < diagonal.Length; row++)
                to[row] = Sum(left, lefts + row, from) + diagonal[row].Entry * from[row];
            for (int row = diagonal.Length - 1, k = 0; row >= 0; row--, k++)
                to[row] += Sum(right, rights + k, from);
        }
    }

    /// <summary>z = (L + D)⁻¹ r</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(PackedField r, PackedField z)
    {
        fixed (Entry* left = lower.Entries)
        fixed (Node* given = r.Nodes, result = z.Nodes)
        fixed (int* lefts = lower.Starts)
        {
            for (int row = 0; row < diagonal.Length; row++)
                result[row] = (given[row] - Sum(left, lefts + row, result)) * diagonal[row].InversePivot;
        }
    }

    /// <summary>z = (D + U)⁻¹ D z, with the ghosts as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(PackedField z)
    {
        fixed (Entry* right = upper.Entries)
        fixed (Node* result = z.Nodes)
        fixed (int* rights = upper.Starts)
        {
            for (int row = diagonal.Length - 1, k = 0; row >= 0; row--, k++)
                result[row] -= Sum(right, rights + k, result) * diagonal[row].InversePivot;
        }
    }

    /// <summary>What is left of r after z = (L + D)⁻¹ r, which only takes U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ResidualAfterLower(PackedField z, PackedField residual)
    {
        fixed (Entry* right = upper.Entries)
        fixed (Node* from = z.Nodes, to = residual.Nodes)
        fixed (int* rights = upper.Starts)
        {
            for (int row = diagonal.Length - 1, k = 0; row >= 0; row--, k++)
                to[row] = (diagonal[row].Pivot - diagonal[row].Entry) * from[row] - Sum(right, rights + k, from);
        }
    }

    /// <summary>result = D⁻¹ (r − L z), from which <see cref="SolveUpper"/> completes a backward sweep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractLower(PackedField r, PackedField z, PackedField result)
    {
        fixed (Entry* left = lower.Entries)
        fixed (Node* given = r.Nodes, from = z.Nodes, to = result.Nodes)
        fixed (int* lefts = lower.Starts)
        {
            for (int row = 0; row < diagonal.Length; row++)
            {
                var (entry, pivot, inversePivot) = diagonal[row];
                to[row] = (given[row] - Sum(left, lefts + row, from) + (pivot - entry) * from[row]) * inversePivot;
            }
        }
    }

    /// <summary>U is filled from its end, so that memory is passed in one direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(Entry* to, double* values, double* weights, double weight, nint i, nint end, nint step)
    {
        for (; i < end; i++, to += step)
            to->Value = (float)(weight * values[i] * weights[(uint)to->Column]);
    }

    /// <summary>Four sums, so that one addition need not wait for the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Node Sum(Entry* entries, int* starts, Node* x)
    {
        Node a = default, b = default, c = default, d = default;
        for (Entry* entry = entries + starts[0], end = entries + starts[1]; entry < end; entry += Triangle.Stride)
        {
            a = Vector128.MultiplyAddEstimate(Vector128.Create(entry[0].Value), x[(uint)entry[0].Column], a);
            b = Vector128.MultiplyAddEstimate(Vector128.Create(entry[1].Value), x[(uint)entry[1].Column], b);
            c = Vector128.MultiplyAddEstimate(Vector128.Create(entry[2].Value), x[(uint)entry[2].Column], c);
            d = Vector128.MultiplyAddEstimate(Vector128.Create(entry[3].Value), x[(uint)entry[3].Column], d);
        }

        return a + b + (c + d);
    }

    private record struct Entry(int Column, float Value);

    /// <summary>Rows padded with zeros to whole strides.</summary>
    private readonly struct Triangle
    {
        public const int Stride = 4;

        public Triangle(int[] counts)
        {
            Starts = new int[counts.Length + 1];
            for (int row = 0; row < counts.Length; row++)
                Starts[row + 1] = Starts[row] + (counts[row] + Stride - 1) / Stride * Stride;
            Entries = LargeArray.Of<Entry>(Starts[^1]);
        }

        public int[] Starts { get; }

        public Entry[] Entries { get; }

        /// <summary>Towards the diagonal, so that the values that a sweep computed last are needed last.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void SetColumns(int row, int count, Pattern pattern, int first, int step)
        {
            var entries = Entries.AsSpan(Starts[row]..Starts[row + 1]);
            for (int k = 0; k < entries.Length; k++)
                entries[k].Column = k < count ? pattern.Columns[first + k * step] : pattern.ColumnSpace.Local;
        }
    }
}
