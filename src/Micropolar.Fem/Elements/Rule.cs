namespace Micropolar.Fem.Elements;

internal readonly record struct WeightedPoint(Point Point, double Weight);

/// <summary>Points in a reference cell, or on one of its facets, with the bases tabulated there.</summary>
internal sealed class Rule(Shape shape, WeightedPoint[] points, int? facet = null)
{
    private readonly Tabulation?[] fields = new Tabulation?[Lagrange.MostOnProducts + 1], geometries = new Tabulation?[4];

    public Shape Shape => shape;

    public WeightedPoint[] Points => points;

    public int? Facet => facet;

    /// <summary>Whether its points are for looking at, so that their weights need be those of no integral.</summary>
    public bool IsForSampling { get; private init; }

    /// <summary>Whether it has Gauss's points along every axis.</summary>
    public bool IsGaussProduct { get; init; }

    /// <summary>The coordinates along each axis, if cell and points are both products, with x running fastest.</summary>
    public double[][]? Lines { get; } = shape.SimplexAxes == 1 ? LinesOf(points, shape.Dimension) : null;

    /// <summary>
    /// Of a product of Gauss's points: from values there to reference gradients there, for all that has a degree below their count.
    /// </summary>
    public ProductTable Slopes => field ??= Collocation(transposed: false);

    /// <summary>Its transpose.</summary>
    public ProductTable TestSlopes => field ??= Collocation(transposed: true);

    /// <summary>For sampling at given places rather than integrating.</summary>
    public static Rule At(Shape shape, IEnumerable<Point> places, int? facet = null) =>
        new(shape, [.. places.Select(place => new WeightedPoint(place, 1))], facet) { IsForSampling = true };

    public Tabulation Field(int degree) => fields[degree] ??= new(this, Lagrange.ForFields(shape, degree));

    public Tabulation Geometry(int degree) => geometries[degree] ??= new(this, Lagrange.Equispaced(shape, degree));

    private static double[][]? LinesOf(WeightedPoint[] points, int dimension)
    {
        double[][] lines = [.. Enumerable.Range(0, dimension).Select(axis => points.Select(node => node.Point[axis]).Distinct().ToArray())];
        int stride = 1;
        for (int axis = 0; axis < dimension; stride *= lines[axis++].Length)
        {
            for (int q = 0; q < points.Length; q++)
            {
                if (points[q].Point[axis] != lines[axis][q / stride % lines[axis].Length])
                    return null;
            }
        }

        return stride == points.Length ? lines : null;
    }

    private ProductTable Collocation(bool transposed)
    {
        double[][] slopes = new LineBasis(Lines![0]).At(Lines[0], slopes: true);
        double[][] line = transposed ? DenseMatrix.Transpose(slopes) : slopes;
        var axes = Enumerable.Range(0, shape.Dimension);
        return new([.. axes.Select(along => axes.Select(axis => axis == along ? line : null).ToArray())], transposed);
    }
}
