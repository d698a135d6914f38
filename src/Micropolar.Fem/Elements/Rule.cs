namespace Micropolar.Fem.Elements;

internal readonly record struct WeightedPoint(Point Point, double Weight);

/// <summary>Points in a reference cell, or on one of its facets, with the bases tabulated there.</summary>
internal sealed class Rule(Shape shape, WeightedPoint[] points, int? facet = null)
{
    private readonly Tabulation?[] fields = new Tabulation?[4], geometries = new Tabulation?[4];

    public Shape Shape => shape;

    public WeightedPoint[] Points => points;

    public int? Facet => facet;

    /// <summary>The points along one axis, if the rule is their product.</summary>
    public WeightedPoint[]? Line { get; init; }

    /// <summary>For sampling at given places rather than integrating.</summary>
    public static Rule At(Shape shape, IEnumerable<Point> places, int? facet = null) => new(shape, [.. places.Select(place => new WeightedPoint(place, 1))], facet);

    public Tabulation Field(int degree) => fields[degree] ??= new(this, on => Lagrange.ForFields(on, degree));

    public Tabulation Geometry(int degree) => geometries[degree] ??= new(this, on => Lagrange.Equispaced(on, degree));
}
