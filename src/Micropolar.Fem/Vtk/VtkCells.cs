using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Vtk;

/// <summary>
/// VTK's Lagrange cells as file version 1.0 has them: corners first, then the insides of edges, of faces, and of the cell.
/// </summary>
internal static class VtkCells
{
    private const byte TriangleType = 69, QuadrilateralType = 70, TetrahedronType = 71, HexahedronType = 72, PrismType = 73;

    private static readonly Point X = Point.Unit(0), Y = Point.Unit(1), Z = Point.Unit(2);

    public static byte TypeOf(Shape shape) =>
        shape == Shape.Triangle ? TriangleType
        : shape == Shape.Quadrilateral ? QuadrilateralType
        : shape.IsSimplex ? TetrahedronType
        : shape == Shape.Hexahedron ? HexahedronType
        : PrismType;

    /// <summary>The points of the shape's lattice, in VTK's order.</summary>
    public static Point[] Lattice(Shape shape, int order) =>
    [
        .. shape == Shape.Triangle ? Triangle(default, X, Y, order)
            : shape == Shape.Quadrilateral ? Quadrilateral(order)
            : shape == Shape.Tetrahedron ? Tetrahedron(default, order)
            : shape == Shape.Hexahedron ? Hexahedron(order)
            : Prism(order),
    ];

    private static IEnumerable<Point> Edge(Point start, Point step, int order) =>
        Enumerable.Range(1, order - 1).Select(i => start + i * step);

    private static IEnumerable<Point> Face(Point start, Point first, Point second, int order) =>
        Edge(start, second, order).SelectMany(row => Edge(row, first, order));

    private static IEnumerable<Point> Triangle(Point origin, Point first, Point second, int order)
    {
        if (order <= 0)
            return order == 0 ? [origin] : [];
        return
        [
            origin, origin + order * first, origin + order * second,
            .. TriangleEdges(origin, first, second, order),
            .. InsideTriangle(origin, first, second, order),
        ];
    }

    private static IEnumerable<Point> TriangleEdges(Point origin, Point first, Point second, int order) =>
    [
        .. Edge(origin, first, order),
        .. Edge(origin + order * first, second - first, order),
        .. Edge(origin + order * second, -1 * second, order),
    ];

    private static IEnumerable<Point> InsideTriangle(Point origin, Point first, Point second, int order) =>
        Triangle(origin + first + second, first, second, order - 3);

    private static IEnumerable<Point> Tetrahedron(Point origin, int order)
    {
        if (order <= 0)
            return order == 0 ? [origin] : [];
        Point[] units = [default, X, Y, Z];
        int[][] faces = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];
        Point Corner(int index) => origin + order * units[index];
        return
        [
            .. Enumerable.Range(0, 4).Select(Corner),
            .. TriangleEdges(origin, X, Y, order),
            .. Enumerable.Range(0, 3).SelectMany(index => Edge(Corner(index), Z - units[index], order)),
            .. faces.SelectMany(
                face => InsideTriangle(Corner(face[0]), units[face[1]] - units[face[0]], units[face[2]] - units[face[0]], order)),
            .. Tetrahedron(origin + X + Y + Z, order - 4),
        ];
    }

    private static Point[] SquareCorners(Point origin, int order) =>
        [origin, origin + order * X, origin + order * (X + Y), origin + order * Y];

    private static IEnumerable<Point> SquareEdges(Point origin, int order) =>
    [
        .. Edge(origin, X, order),
        .. Edge(origin + order * X, Y, order),
        .. Edge(origin + order * Y, X, order),
        .. Edge(origin, Y, order),
    ];

    private static IEnumerable<Point> Quadrilateral(int order) =>
        [.. SquareCorners(default, order), .. SquareEdges(default, order), .. Face(default, X, Y, order)];

    private static IEnumerable<Point> Hexahedron(int order)
    {
        Point[] levels = [default, order * Z];
        (Point Normal, Point First, Point Second)[] sides = [(X, Y, Z), (Y, X, Z), (Z, X, Y)];
        return
        [
            .. levels.SelectMany(level => SquareCorners(level, order)),
            .. levels.SelectMany(level => SquareEdges(level, order)),
            .. Shape.Quadrilateral.Vertices.SelectMany(foot => Edge(order * foot, Z, order)),
            .. sides.SelectMany(
                side => Face(default, side.First, side.Second, order).Concat(Face(order * side.Normal, side.First, side.Second, order))),
            .. Edge(default, Z, order).SelectMany(level => Face(level, X, Y, order)),
        ];
    }

    private static IEnumerable<Point> Prism(int order)
    {
        Point[] levels = [default, order * Z], feet = Shape.Triangle.Vertices;
        IEnumerable<Point> Layer(Point level) => Face(level, X, Y, order).Where(point => point.X + point.Y < order);
        return
        [
            .. levels.SelectMany(level => feet.Select(foot => level + order * foot)),
            .. levels.SelectMany(level => TriangleEdges(level, X, Y, order)),
            .. feet.SelectMany(foot => Edge(order * foot, Z, order)),
            .. levels.SelectMany(Layer),
            .. feet.SelectMany((foot, i) => Face(order * foot, feet[(i + 1) % 3] - foot, Z, order)),
            .. Edge(default, Z, order).SelectMany(Layer),
        ];
    }
}
