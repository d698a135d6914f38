using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>A box cut by planes at the given coordinates along each axis. A rank generates only its own part.</summary>
internal sealed class BoxMesh(Shape shape, double[][] planes, bool[] periodic)
{
    private int Dimension => shape.Dimension;

    /// <summary>Corners of the unit square or cube, as bits, for each cell in it. Simplices share the main diagonal.</summary>
    public static int[][] Pieces(Shape shape) => (shape.Dimension, shape.IsSimplex) switch
    {
        (2, false) => [[0, 1, 2, 3]],
        (2, true) => [[0, 1, 3], [0, 3, 2]],
        (_, false) => shape == Shape.Prism ? [[0, 1, 3, 4, 5, 7], [0, 3, 2, 4, 7, 6]] : [[0, 1, 2, 3, 4, 5, 6, 7]],
        (_, true) => [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]],
    };

    public Mesh Generate(int rank = 0, int ranks = 1)
    {
        int[] sides = [.. Enumerable.Range(0, 2 * Dimension).Where(side => !periodic[side / 2])];
        int[][] pieces = Pieces(shape);
        var parts = Bisect(new Part([0, 0, 0], [Count(0), Count(1), Count(2)]), ranks).ToArray();
        Dictionary<(int, int, int), int> indices = [];
        List<Vertex> vertices = [];
        List<Point> geometry = [];
        List<int> corners = [], owners = [];
        List<BoundaryFacet> facets = [];

        foreach (var (i, j, k) in WithGhosts(parts[rank]))
        {
            int owner = parts[rank].Contains(i, j, k) ? rank : Array.FindIndex(parts, part => part.Contains(i, j, k));
            foreach (int[] piece in pieces)
            {
                foreach (int bits in piece)
                {
                    var (x, y, z) = (i + (bits & 1), j + (bits >> 1 & 1), k + (bits >> 2));
                    if (indices.TryAdd((x, y, z), vertices.Count))
                        vertices.Add(VertexAt(x, y, z));
                    corners.Add(indices[(x, y, z)]);
                    geometry.Add(new(planes[0][x], planes[1][y], Dimension > 2 ? planes[2][z] : 0));
                }

                for (int patch = 0; patch < sides.Length; patch++)
                {
                    var (axis, upper) = Math.DivRem(sides[patch], 2);
                    bool isAtSide = (axis == 0 ? i : axis == 1 ? j : k) == upper * (Count(axis) - 1);
                    if (isAtSide && FacetOn(piece, axis, upper) is int facet and >= 0)
                        facets.Add(new(0, owners.Count, facet, patch));
                }

                owners.Add(owner);
            }
        }

        Boundary[] boundaries = [.. sides.Select((side, patch) => new Boundary(NameOf(side), null, [patch]))];
        var joined = Enumerable.Range(0, 2 * Dimension).Except(sides);
        return new([.. vertices], [new(shape, 1, [.. corners], [.. geometry], [.. owners])], [.. facets], boundaries)
        {
            OtherGroups = joined.ToDictionary(NameOf, _ => "periodic"),
        };
    }

    private static string NameOf(int side) => "xyz"[side / 2] + (side % 2 == 0 ? "min" : "max");

    private static IEnumerable<Part> Bisect(Part part, int ranks)
    {
        if (ranks == 1)
            return [part];
        int axis = Enumerable.Range(0, 3).Reverse().MaxBy(part.Width);
        int lowRanks = ranks / 2;
        // The lower part owns the nodes on the cut, so an odd layer goes to the upper one.
        int lowLayers = (int)Math.Ceiling((double)part.Width(axis) * lowRanks / ranks - 0.5);
        int[] lowUpper = [.. part.Upper], highLower = [.. part.Lower];
        lowUpper[axis] = highLower[axis] = part.Lower[axis] + lowLayers;
        return Bisect(part with { Upper = lowUpper }, lowRanks)
            .Concat(Bisect(part with { Lower = highLower }, ranks - lowRanks));
    }

    private int Count(int axis) => axis < Dimension ? planes[axis].Length - 1 : 1;

    private bool Wraps(int axis) => axis < Dimension && periodic[axis];

    private int FacetOn(int[] piece, int axis, int upper) =>
        Array.FindIndex(shape.Facets, facet => facet.Vertices.All(corner => (piece[corner] >> axis & 1) == upper));

    private IEnumerable<(int, int, int)> WithGhosts(Part part)
    {
        int[] Layers(int axis)
        {
            int count = Count(axis);
            var widened = Enumerable.Range(part.Lower[axis] - 1, part.Width(axis) + 2);
            var inBox = widened.Select(i => Wraps(axis) ? (i + count) % count : Math.Clamp(i, 0, count - 1));
            return part.Width(axis) == 0 ? [] : [.. inBox.Distinct().Order()];
        }

        int[] xs = Layers(0), ys = Layers(1), zs = Layers(2);
        return from k in zs from j in ys from i in xs select (i, j, k);
    }

    private Vertex VertexAt(int x, int y, int z)
    {
        int Wrapped(int axis, int index) => Wraps(axis) && index == Count(axis) ? 0 : index;
        var (i, j, k) = (Wrapped(0, x), Wrapped(1, y), Wrapped(2, z));
        long number = i + (Count(0) + 1L) * (j + (Count(1) + 1L) * k);
        return Vertex.Numbered(number, shift: new(i == x ? 0 : 1, j == y ? 0 : 1, k == z ? 0 : 1));
    }

    private sealed record Part(int[] Lower, int[] Upper)
    {
        public int Width(int axis) => Upper[axis] - Lower[axis];

        public bool Contains(int i, int j, int k) =>
            i >= Lower[0] && i < Upper[0] && j >= Lower[1] && j < Upper[1] && k >= Lower[2] && k < Upper[2];
    }
}
