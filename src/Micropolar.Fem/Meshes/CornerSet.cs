using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>A vertex, edge or face of a cell, as one bit for each of its corners.</summary>
internal static class CornerSet
{
    /// <summary>The smallest one that holds the place with these weights on the corners.</summary>
    public static int Of(ReadOnlySpan<int> weights)
    {
        int set = 0;
        for (int corner = 0; corner < weights.Length; corner++)
            set |= weights[corner] == 0 ? 0 : 1 << corner;
        return set;
    }

    public static int Of(Facet facet) => facet.Vertices.Sum(corner => 1 << corner);

    /// <summary>The length of a table with an entry for each set.</summary>
    public static int Count(Shape shape) => 1 << shape.Vertices.Length;

    /// <summary>The facets, and the edges and vertices in which they meet.</summary>
    public static int[] All(Shape shape)
    {
        int[] facets = [.. shape.Facets.Select(Of)];
        var meetings = from a in facets from b in facets from c in facets select a & b & c;
        return [.. meetings.Where(set => set != 0).Distinct()];
    }

    public static bool Contains(int whole, int part) => (whole & part) == part;
}
