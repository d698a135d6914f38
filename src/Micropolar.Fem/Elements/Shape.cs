namespace Micropolar.Fem.Elements;

/// <summary>
/// A side of a reference cell. <see cref="Normal"/> points out, and its length is the area factor of the side's own coordinates.
/// </summary>
internal sealed record Facet(int[] Vertices, Point Normal, double Offset)
{
    /// <summary>How far outside this side a reference point lies.</summary>
    public double Distance(Point point) => Normal.Dot(point) - Offset;
}

/// <summary>
/// A reference cell in the unit cube: a simplex in its first <see cref="SimplexAxes"/> axes, times an interval in each other one.
/// Vertices and nodes are lattice points, numbered with x running fastest.
/// </summary>
internal sealed class Shape
{
    private Shape(string name, int dimension, int simplexAxes)
    {
        (Name, Dimension, SimplexAxes) = (name, dimension, simplexAxes);
        Vertices = Lattice(1);
        Centre = 1.0 / Vertices.Length * Vertices.Aggregate((a, b) => a + b);
        var sides = Enumerable.Range(0, dimension).Select(axis => (Normal: -1 * Point.Unit(axis), Offset: 0.0))
            .Append((Enumerable.Range(0, simplexAxes).Select(Point.Unit).Aggregate((a, b) => a + b), 1))
            .Concat(Enumerable.Range(simplexAxes, dimension - simplexAxes).Select(axis => (Point.Unit(axis), 1.0)));
        int[] VerticesOn(Point normal, double offset) =>
            [.. Enumerable.Range(0, Vertices.Length).Where(v => normal.Dot(Vertices[v]) == offset)];
        Facets = [.. sides.Select(side => new Facet(VerticesOn(side.Item1, side.Item2), side.Item1, side.Item2))];
    }

    public static Shape Line { get; } = new("line", 1, 1);

    public static Shape Triangle { get; } = new("triangle", 2, 2);

    public static Shape Quadrilateral { get; } = new("quadrilateral", 2, 1);

    public static Shape Tetrahedron { get; } = new("tetrahedron", 3, 3);

    public static Shape Hexahedron { get; } = new("hexahedron", 3, 1);

    public static Shape Prism { get; } = new("prism", 3, 2);

    public string Name { get; }

    public int Dimension { get; }

    public int SimplexAxes { get; }

    public bool IsSimplex => SimplexAxes == Dimension;

    public Point[] Vertices { get; }

    public Point Centre { get; }

    public Facet[] Facets { get; }

    /// <summary>Lattice points written as digits, such as "00 20 02 10", in a file format's own order.</summary>
    public static Point[] ParseLattice(string digits) =>
        [.. digits.Split(' ').Select(word => Point.From([.. word.Select(digit => (double)(digit - '0'))]))];

    /// <summary>
    /// The whole-number points of the cell enlarged <paramref name="degree"/> times. They are also the exponents of its
    /// polynomials.
    /// </summary>
    public Point[] Lattice(int degree)
    {
        List<Point> points = [];
        for (int k = 0; k <= (Dimension > 2 ? degree : 0); k++)
        {
            for (int j = 0; j <= (Dimension > 1 ? degree : 0); j++)
            {
                for (int i = 0; i <= degree - (SimplexAxes > 1 ? j : 0) - (SimplexAxes > 2 ? k : 0); i++)
                    points.Add(new(i, j, k));
            }
        }

        return [.. points];
    }

    /// <summary>
    /// Each vertex's share in a lattice point, in whole numbers that sum to degree³. A neighbouring cell of any shape finds the
    /// same.
    /// </summary>
    public int[] VertexWeights(Point lattice, int degree) => [.. Vertices.Select(vertex =>
    {
        double weight = degree;
        for (int axis = 0; axis < SimplexAxes; axis++)
            weight -= lattice[axis];
        for (int axis = 0; axis < SimplexAxes; axis++)
            weight = vertex[axis] == 1 ? lattice[axis] : weight;
        for (int axis = SimplexAxes; axis < Dimension; axis++)
            weight *= vertex[axis] == 1 ? lattice[axis] : degree - lattice[axis];
        return (int)(weight * Math.Pow(degree, 2 - (Dimension - SimplexAxes)));
    })];

    /// <summary>How far outside the cell a reference point lies; negative inside.</summary>
    public double DistanceOutside(Point point)
    {
        double distance = double.NegativeInfinity;
        foreach (var facet in Facets)
            distance = Math.Max(distance, facet.Distance(point));
        return distance;
    }

    public override string ToString() => Name;
}
