using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Algebra;
using Micropolar.Fem;
using Node = System.Runtime.Intrinsics.Vector128<float>;

namespace Micropolar.Preconditioners;

/// <summary>
/// The scaled B in single precision, without its fixed velocities. An entry is one SIMD register: three components, and
/// the bits of its column.
/// </summary>
internal sealed unsafe class RoundedDivergence
{
    private readonly Divergence divergence;
    private readonly int[] starts;
    private readonly Node[] entries;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RoundedDivergence(Divergence divergence, double[] velocityWeights)
    {
        var pattern = divergence.Pattern;
        this.divergence = divergence;
        starts = new int[pattern.Rows + 1];
        for (int row = 0, count = 0; row < pattern.Rows; starts[++row] = count)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
                count += velocityWeights[pattern.Columns[i]] == 0 ? 0 : 1;
        }

        entries = LargeArray.Of<Node>(starts[^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(double[] velocityWeights, double[] pressureWeights)
    {
        var pattern = divergence.Pattern;
        double[] b = divergence.Values;
        int d = divergence.Width;
        for (int row = 0, k = 0; row < pattern.Rows; row++)
        {
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                int node = pattern.Columns[i];
                if (velocityWeights[node] == 0)
                    continue;
                double weight = pressureWeights[row] * velocityWeights[node];
                entries[k++] = Vector128.Create(
                    (float)(weight * b[i * d]),
                    (float)(weight * b[i * d + 1]),
                    d == 3 ? (float)(weight * b[i * d + 2]) : 0,
                    BitConverter.Int32BitsToSingle(node));
            }
        }
    }

    /// <summary>force += Bᵀ p</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(ReadOnlySpan<double> p, PackedField force)
    {
        fixed (Node* b = entries, f = force.Nodes)
        {
            for (int row = 0; row < starts.Length - 1; row++)
            {
                var pressure = Vector128.Create((float)p[row]);
                for (Node* entry = b + starts[row], end = b + starts[row + 1]; entry < end; entry++)
                {
                    Node* target = f + ColumnOf(entry);
                    *target = Vector128.MultiplyAddEstimate(ValueOf(entry), pressure, *target);
                }
            }
        }
    }

    /// <summary>force += Bᵀ p and continuity = B u, in one pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProducts(PackedField u, ReadOnlySpan<double> p, PackedField force, Span<double> continuity)
    {
        fixed (Node* b = entries, velocity = u.Nodes, f = force.Nodes)
        {
            for (int row = 0; row < starts.Length - 1; row++)
            {
                Node pressure = Vector128.Create((float)p[row]), sum = default;
                for (Node* entry = b + starts[row], end = b + starts[row + 1]; entry < end; entry++)
                {
                    nuint node = ColumnOf(entry);
                    sum += ValueOf(entry) * velocity[node];
                    f[node] = Vector128.MultiplyAddEstimate(ValueOf(entry), pressure, f[node]);
                }

                if (row < continuity.Length)
                    continuity[row] = Vector128.Sum(sum);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nuint ColumnOf(Node* entry) => ((uint*)entry)[3];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Node ValueOf(Node* entry) => *entry & Vector128.Create(-1, -1, -1, 0).AsSingle();
}
