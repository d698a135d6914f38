using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Meshes;

/// <summary>
/// Names a place in the mesh the same way on every rank and from every cell, with no communication.
/// Ids are 128-bit hashes, so a place between vertices is named by their weighted sum, in any order.
/// Periodic images share an id and differ in <see cref="Shift"/>, a count of periods that is exact in floating point.
/// </summary>
internal readonly record struct Vertex(UInt128 Id, Point Shift)
{
    public static Vertex Numbered(long number, Point shift = default) => new(Scramble((ulong)number + 1), shift);

    /// <summary>The name of the place with the given whole-number weights on a cell's corners.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static UInt128 Key(Vertex[] vertices, ReadOnlySpan<int> corners, ReadOnlySpan<int> weights)
    {
        UInt128 key = 0;
        Point shift = default;
        bool first = true, straddles = false;
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] == 0)
                continue;
            ref var vertex = ref vertices[corners[i]];
            key += vertex.Id * (uint)weights[i];
            straddles |= !first && vertex.Shift != shift;
            shift = vertex.Shift;
            first = false;
        }

        return straddles ? key + SeamKey(vertices, corners, weights) : key;
    }

    /// <summary>The name of a place on one side of a cut. Copy 0 keeps the name that it had.</summary>
    public static UInt128 KeyOfCopy(UInt128 key, ushort copy) => copy == 0 ? key : Scramble(key + copy);

    /// <summary>A new vertex at a place with weights that sum to 8.</summary>
    public static Vertex Between(Vertex[] vertices, ReadOnlySpan<int> corners, ReadOnlySpan<int> weights) =>
        new(Scramble(Key(vertices, corners, weights)), 0.125 * WeightedShift(vertices, corners, weights).Sum);

    // With one or two cells in a period, different edges join the same ids: their shifts relative to the place tell them apart.
    private static UInt128 SeamKey(Vertex[] vertices, ReadOnlySpan<int> corners, ReadOnlySpan<int> weights)
    {
        var (sum, total) = WeightedShift(vertices, corners, weights);
        UInt128 key = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            var (hash, shift) = vertices[corners[i]];
            var relative = total * shift - sum;
            for (int axis = 0; axis < 3; axis++)
                hash = Scramble(hash + BitConverter.DoubleToUInt64Bits(relative[axis] + 0.0));
            key += hash * (uint)weights[i];
        }

        return key;
    }

    private static (Point Sum, int Total) WeightedShift(Vertex[] vertices, ReadOnlySpan<int> corners, ReadOnlySpan<int> weights)
    {
        Point sum = default;
        int total = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            sum += weights[i] * vertices[corners[i]].Shift;
            total += weights[i];
        }

        return (sum, total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static UInt128 Scramble(UInt128 value)
    {
        var odd = new UInt128(0x9E3779B97F4A7C15, 0xF39CC0605CEDC835);
        for (int round = 0; round < 3; round++)
        {
            value *= odd;
            value ^= value >> 67;
        }

        return value;
    }
}
