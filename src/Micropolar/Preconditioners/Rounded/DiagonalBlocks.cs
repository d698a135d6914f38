using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Micropolar.Fem;

namespace Micropolar.Preconditioners;

/// <summary>
/// The blocks D that tie the nodes of each slice to each other, and the inverses of blocks D′ near them. All are [slice, column].
/// </summary>
internal sealed unsafe class DiagonalBlocks(int slices)
{
    private const int Lanes = NodeSlices.Lanes;

    /// <summary>D′</summary>
    private readonly AlignedArray<Singles> inverted = new(slices * Lanes);

    public AlignedArray<Singles> Entries { get; } = new(slices * Lanes);

    public AlignedArray<Singles> Inverses { get; } = new(slices * Lanes);

    /// <summary>For each slice: what D′ adds to a diagonal that convection has made too small.</summary>
    public AlignedArray<Singles> Raises { get; } = new(slices);

    /// <summary>Makes a slice's D′ its raised D, unless no entry would change by more than the <paramref name="slack"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(int slice, float slack)
    {
        fixed (Singles* block = &Entries[slice * Lanes], kept = &inverted[slice * Lanes], inverse = &Inverses[slice * Lanes])
        {
            Singles raise = Raises[slice], isNear = Singles.AllBitsSet;
            for (int k = 0; k < Lanes; k++)
                isNear &= Vector256.LessThanOrEqual(Vector256.Abs(block[k] + (raise & LaneOnly(k)) - kept[k]), Vector256.Create(slack));
            if (Vector256.AllWhereAllBitsSet(isNear))
                return;
            for (int k = 0; k < Lanes; k++)
                inverse[k] = kept[k] = block[k] + (raise & LaneOnly(k));
            Invert(inverse);
        }
    }

    /// <summary>Gauss-Jordan in place. It needs no pivoting while the symmetric part is positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(Singles* columns)
    {
        for (int k = 0; k < Lanes; k++)
        {
            Singles lane = LaneOnly(k);
            float* row = (float*)columns + k;
            var pivot = Vector256.ConditionalSelect(lane, -Singles.One, columns[k]) * (-1 / row[k * Lanes]);
            for (int j = 0; j < Lanes; j++)
                columns[j] = Vector256.MultiplyAddEstimate(Vector256.Create(row[j * Lanes]), pivot, Vector256.AndNot(columns[j], lane));
            columns[k] = pivot;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Singles LaneOnly(int lane) => Vector256.Equals(Vector256<int>.Indices, Vector256.Create(lane)).AsSingle();
}
