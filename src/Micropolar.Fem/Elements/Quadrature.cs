namespace Micropolar.Fem.Elements;

/// <summary>Quadrature rules, exact to a total degree on a simplex and to that degree along each other axis.</summary>
internal static class Quadrature
{
    /// <summary>The degree that integrates convection exactly on affine cells, and error norms well.</summary>
    public static int DegreeFor(Shape shape, int fieldDegree) => Math.Max(2 * fieldDegree + 2, 3 * fieldDegree - (shape.IsSimplex ? 1 : 0));

    public static Rule OnCell(Shape shape, int degree) => new(shape, Points(shape, degree)) { IsGaussProduct = shape.SimplexAxes == 1 };

    public static Rule OnFacet(Shape shape, int facet, int degree)
    {
        Point[] corners = [.. shape.Facets[facet].Vertices.Select(vertex => shape.Vertices[vertex])];
        var side = corners.Length switch { 2 => Shape.Line, 3 => Shape.Triangle, _ => Shape.Quadrilateral };
        Point first = corners[1] - corners[0], second = corners.Length > 2 ? corners[2] - corners[0] : default;
        Point InCell(Point onSide) => corners[0] + onSide.X * first + onSide.Y * second;
        return new(shape, [.. Points(side, degree).Select(node => node with { Point = InCell(node.Point) })], facet);
    }

    private static WeightedPoint[] Points(Shape shape, int degree)
    {
        var rule = Simplex(shape.SimplexAxes, degree);
        foreach (int axis in Enumerable.Range(shape.SimplexAxes, shape.Dimension - shape.SimplexAxes))
            rule = [.. from line in Gauss(degree)
                       from node in rule
                       select new WeightedPoint(node.Point + line.Point.X * Point.Unit(axis), node.Weight * line.Weight)];
        return rule;
    }

    private static WeightedPoint[] Simplex(int dimension, int degree) => (dimension, degree) switch
    {
        (1, _) => Gauss(degree),
        // Dunavant's rules on triangles; Walkington's 14 points and Keast's 24 on tetrahedra.
        (2, 3 or 4) =>
        [
            .. Orbit(0.223381589678011466 / 2, 0.445948490915964886, 0.445948490915964886),
            .. Orbit(0.109951743655321868 / 2, 0.091576213509770743, 0.091576213509770743),
        ],
        (3, 3 or 4) =>
        [
            .. Orbit(0.0187813209530026418, 0.310885919263300610, 0.310885919263300610, 0.310885919263300610),
            .. Orbit(0.0122488405193936583, 0.0927352503108912264, 0.0927352503108912264, 0.0927352503108912264),
            .. Orbit(0.00709100346284691107, 0.0455037041256496495, 0.0455037041256496495, 0.454496295874350351),
        ],
        (2, 5 or 6) =>
        [
            .. Orbit(0.116786275726379 / 2, 0.249286745170910, 0.249286745170910),
            .. Orbit(0.050844906370207 / 2, 0.063089014491502, 0.063089014491502),
            .. Orbit(0.082851075618374 / 2, 0.053145049844817, 0.310352451033784),
        ],
        (3, 5 or 6) =>
        [
            .. Orbit(0.00665379170969464506, 0.214602871259151684, 0.214602871259151684, 0.214602871259151684),
            .. Orbit(0.00167953517588677620, 0.0406739585346113397, 0.0406739585346113397, 0.0406739585346113397),
            .. Orbit(0.00922619692394239843, 0.322337890142275646, 0.322337890142275646, 0.322337890142275646),
            .. Orbit(0.00803571428571428248, 0.0636610018750175299, 0.0636610018750175299, 0.269672331458315867),
        ],
        // A cone over the simplex below.
        _ => [.. Gauss(degree + dimension - 1).SelectMany(height => Simplex(dimension - 1, degree).Select(node => new WeightedPoint(
            (1 - height.Point.X) * node.Point + height.Point.X * Point.Unit(dimension - 1),
            node.Weight * height.Weight * Math.Pow(1 - height.Point.X, dimension - 1))))],
    };

    /// <summary>The point in every order of its barycentric coordinates, of which the last is implied.</summary>
    private static IEnumerable<WeightedPoint> Orbit(double weight, params double[] barycentric)
    {
        double last = 1 - barycentric.Sum();
        return Orders([.. barycentric, barycentric.FirstOrDefault(other => Math.Abs(other - last) < 1e-12, last)])
            .Select(order => Point.From(order.AsSpan(1))).Distinct().Select(point => new WeightedPoint(point, weight));
    }

    private static IEnumerable<double[]> Orders(double[] items) => items.Length == 1
        ? [items]
        : items.SelectMany((first, i) => Orders([.. items[..i], .. items[(i + 1)..]]).Select(rest => (double[])[first, .. rest]));

    private static WeightedPoint[] Gauss(int degree)
    {
        int n = degree / 2 + 1;
        var rule = new WeightedPoint[n];
        for (int i = 0; i < n; i++)
        {
            double x = -Math.Cos(Math.PI * (i + 0.75) / (n + 0.5)), slope = 1;
            for (int newton = 0; newton < 8; newton++)
            {
                (double legendre, slope) = LineBasis.Legendre(n, x);
                x -= legendre / slope;
            }

            rule[i] = new(new Point((1 + x) / 2, 0, 0), 1 / ((1 - x * x) * slope * slope));
        }

        return rule;
    }
}
