using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>
/// The order in which <see cref="MeshValidity.OuterFacets"/> finds the boundary of a whole mesh. It decides which image names a corner
/// that several periods share, and checkpoints store those names.
/// </summary>
internal static class WholeOrder
{
    private const int CellsInARound = 100_000;

    /// <summary>
    /// Collective. The cells pass through the first rank in the order of <see cref="GmshCells.InOrder"/>, and it keeps only the facets
    /// that are still open. It alone gets the keys.
    /// </summary>
    public static List<UInt128> OfOuterFacets(Mesh held, Bounds bounds, ICommunicator ranks)
    {
        Dictionary<UInt128, bool> open = [];
        foreach (var (b, block) in held.Blocks.Index())
        {
            long[] places = block.PlacesOnCurve(bounds);
            IEnumerable<Side> SidesOf(int cell) => Enumerable.Range(0, block.Shape.Facets.Length)
                .Select(facet => new Side(places[cell], block.Owners[cell], held.KeyOf(new(b, cell, facet, 0))));
            foreach (int[] cells in Rounds(places, ranks))
            {
                var sides = ranks.Send([.. cells.SelectMany(SidesOf)], _ => 0);
                foreach (var side in sides.OrderBy(side => (side.OnCurve, side.InFile)))
                {
                    if (!open.Remove(side.Key))
                        open[side.Key] = true;
                }
            }
        }

        return [.. open.Keys];
    }

    /// <summary>Collective: this rank's cells on each of some stretches of the curve, which are the same on all ranks.</summary>
    private static IEnumerable<int[]> Rounds(long[] places, ICommunicator ranks)
    {
        int most = Math.Max(1, CellsInARound / ranks.Size);
        int[] waiting = [.. Enumerable.Range(0, places.Length).OrderBy(cell => places[cell])];
        int done = 0;
        for (long end = 0; end < long.MaxValue;)
        {
            long ownEnd = done + most < waiting.Length ? places[waiting[done + most]] : long.MaxValue;
            end = Rendezvous.Joined(ranks.Share<long>([ownEnd])).Min();
            int first = done;
            while (done < waiting.Length && places[waiting[done]] <= end)
                done++;
            yield return waiting[first..done];
        }
    }

    private readonly record struct Side(long OnCurve, int InFile, UInt128 Key);
}
