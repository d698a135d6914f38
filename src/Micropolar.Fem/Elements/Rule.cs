namespace Micropolar.Fem.Elements;

internal readonly record struct WeightedPoint(Point Point, double Weight);

/// <summary>Points in a reference cell, or on one of its facets, with the bases tabulated there.</summary>
internal sealed class Rule(Shape shape, WeightedPoint[] points, int? facet = null)
{
    private readonly Tabulation?[] fields = new Tabulation?[4], geometries = new Tabulation?[4];

    public Shape Shape => shape;

    public WeightedPoint[] Points => points;

    public int? Facet => facet;

    /// <summary>For sampling at given places rather than integrating.</summary>
    public static Rule At(Shape shape, IEnumerable<Point> places, int? facet = null) => new(shape, [.. places.Select(place => new WeightedPoint(place, 1))], facet);

    public Tabulation Field(int degree) => fields[degree] ??= new(Lagrange.ForFields(shape, degree), points);

    public Tabulation Geometry(int degree) => geometries[degree] ??= new(Lagrange.Equispaced(shape, degree), points);
}

/// <summary>A basis and its reference gradients at the points of a rule.</summary>
internal sealed class Tabulation
{
    public Tabulation(Lagrange element, WeightedPoint[] points)
    {
        int count = points.Length, slopes = element.Shape.Dimension * count;
        double[][] values = [.. points.Select(node => element.Values(node.Point))];
        double[][] gradients = [.. Enumerable.Range(0, slopes).Select(row => element.Derivatives(points[row % count].Point, row / count))];
        Functions = element.Count;
        Phi = Transpose(values);
        GradPhi = Transpose(gradients);
        Values = new(values);
        Gradients = new(gradients);
        TestValues = new(Phi);
        TestGradients = new(GradPhi);
    }

    public int Functions { get; }

    /// <summary>[function][point]</summary>
    public double[][] Phi { get; }

    /// <summary>[function][axis, point]</summary>
    public double[][] GradPhi { get; }

    /// <summary>Nodal values to values at [point].</summary>
    public Table Values { get; }

    /// <summary>Nodal values to reference gradients at [axis, point].</summary>
    public Table Gradients { get; }

    /// <summary>The transpose of <see cref="Values"/>: sums against each test function.</summary>
    public Table TestValues { get; }

    /// <summary>The transpose of <see cref="Gradients"/>.</summary>
    public Table TestGradients { get; }

    private static double[][] Transpose(double[][] rows) => [.. Enumerable.Range(0, rows[0].Length).Select(column => Array.ConvertAll(rows, row => row[column]))];
}
