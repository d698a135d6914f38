using Micropolar.Fem.Elements;
using Micropolar.Fem.Meshes;

namespace Micropolar.Fem.Gmsh;

/// <summary>One of Gmsh's element types, with the place of each of its nodes on our lattice.</summary>
internal sealed class GmshElementType
{
    private const string Quadrilateral8 = "00 20 22 02 10 21 12 01";
    private const string Hexahedron20 = "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 102 012 212 122";
    private const string Prism15 = "000 200 020 002 202 022 100 010 001 110 201 021 102 012 112";

    private readonly Point[] lattice;

    private GmshElementType(Shape? shape, int degree, string nodes)
    {
        Shape = shape;
        Degree = degree;
        lattice = Shape.ParseLattice(nodes);
    }

    /// <summary>Null for a point.</summary>
    public Shape? Shape { get; }

    public int Degree { get; }

    public int Dimension => Shape?.Dimension ?? 0;

    public int NodeCount => lattice.Length;

    /// <summary>Gmsh's number for it.</summary>
    public int Number { get; private set; }

    public static GmshElementType Of(int type)
    {
        var found = Lookup(type);
        found.Number = type;
        return found;
    }

    /// <summary>Where each of Gmsh's nodes stands in another order of the same lattice points.</summary>
    public int[] PlacesIn(string order) => Array.ConvertAll(lattice, node => Array.IndexOf(Shape.ParseLattice(order), node));

    private static GmshElementType Lookup(int type) => type switch
    {
        15 => new(null, 1, "0"),
        1 => new(Shape.Line, 1, "0 1"),
        8 => new(Shape.Line, 2, "0 2 1"),
        26 => new(Shape.Line, 3, "0 3 1 2"),
        2 => new(Shape.Triangle, 1, "00 10 01"),
        9 => new(Shape.Triangle, 2, "00 20 02 10 11 01"),
        21 => new(Shape.Triangle, 3, "00 30 03 10 20 21 12 02 01 11"),
        3 => new(Shape.Quadrilateral, 1, "00 10 11 01"),
        16 => new(Shape.Quadrilateral, 2, Quadrilateral8),
        10 => new(Shape.Quadrilateral, 2, Quadrilateral8 + " 11"),
        36 => new(Shape.Quadrilateral, 3, "00 30 33 03 10 20 31 32 23 13 02 01 11 21 22 12"),
        4 => new(Shape.Tetrahedron, 1, "000 100 010 001"),
        11 => new(Shape.Tetrahedron, 2, "000 200 020 002 100 110 010 001 011 101"),
        29 => new(Shape.Tetrahedron, 3, "000 300 030 003 100 200 210 120 020 010 002 001 012 021 102 201 110 101 011 111"),
        5 => new(Shape.Hexahedron, 1, "000 100 110 010 001 101 111 011"),
        17 => new(Shape.Hexahedron, 2, Hexahedron20),
        12 => new(Shape.Hexahedron, 2, Hexahedron20 + " 110 101 011 211 121 112 111"),
        92 => new(Shape.Hexahedron, 3, "000 300 330 030 003 303 333 033 "
            + "100 200 010 020 001 002 310 320 301 302 230 130 331 332 031 032 103 203 013 023 313 323 233 133 "
            + "110 120 220 210 101 201 202 102 011 012 022 021 311 321 322 312 231 131 132 232 113 213 223 123 "
            + "111 211 221 121 112 212 222 122"),
        6 => new(Shape.Prism, 1, "000 100 010 001 101 011"),
        18 => new(Shape.Prism, 2, Prism15),
        13 => new(Shape.Prism, 2, Prism15 + " 101 011 111"),
        90 => new(Shape.Prism, 3, "000 300 030 003 303 033 100 200 010 020 001 002 210 120 301 302 031 032 103 203 013 023 213 123 "
            + "110 113 101 201 202 102 011 012 022 021 211 121 122 212 111 112"),
        7 or 14 or 19 or (>= 118 and <= 132) =>
            throw new MeshException("the mesh has pyramids, which have no Taylor-Hood element here. "
                + "Mesh with tetrahedra, hexahedra or prisms, and do not let quadrilateral faces meet tetrahedra"),
        20 or 39 or 99 or 111 or 137 =>
            throw new MeshException("the mesh has incomplete elements of order 3. Mesh again with Mesh.SecondOrderIncomplete = 0"),
        _ => throw new MeshException($"the mesh has elements of Gmsh type {type}, which is not a triangle, quadrilateral, "
            + "tetrahedron, hexahedron or prism of order 1 to 3. Mesh again with -order 2"),
    };

    /// <summary>Which of Gmsh's nodes is each of our vertices. Mirroring swaps x and y, to turn a cell right side out.</summary>
    public int[] Corners(bool mirrored) =>
        [.. Shape!.Vertices.Select(vertex => Array.IndexOf(lattice, Degree * Mirror(vertex, mirrored)))];

    /// <summary>Each node of our full lattice as a combination of Gmsh's nodes.</summary>
    public (int Node, double Share)[][] Recipes(bool mirrored) =>
        [.. Shape!.Lattice(Degree).Select(node => Recipe(Mirror(node, mirrored)))];

    private static Point Mirror(Point point, bool mirrored) => mirrored ? new(point.Y, point.X, point.Z) : point;

    private (int, double)[] Recipe(Point node)
    {
        if (Array.IndexOf(lattice, node) is int index and >= 0)
            return [(index, 1)];

        // The centre of a serendipity face or hexahedron: −¼ of each corner, and the rest shared among the edge nodes.
        const double CornerShare = -0.25;
        int[] support = Shape!.VertexWeights(node, Degree);
        bool IsAround(int a) =>
            Shape.VertexWeights(lattice[a], Degree).Zip(support).All(pair => pair.First == 0 || pair.Second > 0);
        int[] around = [.. Enumerable.Range(0, NodeCount).Where(IsAround)];
        int corners = support.Count(weight => weight > 0);
        double edgeShare = (1 - CornerShare * corners) / (around.Length - corners);
        return [.. around.Select(a => (a, a < Shape.Vertices.Length ? CornerShare : edgeShare))];
    }
}
