namespace Micropolar.Fem;

/// <summary>A position or a direction. In 2D, Z is 0.</summary>
internal readonly record struct Point(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this));

    public double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point operator *(double factor, Point a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public static Point Unit(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    public static Point From(ReadOnlySpan<double> values) =>
        new(values[0], values.Length > 1 ? values[1] : 0, values.Length > 2 ? values[2] : 0);

    public static Point Min(Point a, Point b) => new(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));

    public static Point Max(Point a, Point b) => new(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));

    /// <summary>A basis for some unit vectors, without those that add less than <paramref name="least"/> to the ones before.</summary>
    public static Point[] Orthonormal(IEnumerable<Point> units, double least)
    {
        List<Point> basis = [];
        foreach (var unit in units)
        {
            var rest = basis.Aggregate(unit, (vector, known) => vector - vector.Dot(known) * known);
            if (rest.Length > least)
                basis.Add(rest.Normalized());
        }

        return [.. basis];
    }

    public double Dot(Point other) => X * other.X + Y * other.Y + Z * other.Z;

    public Point Cross(Point other) => new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    public Point Normalized() => 1 / Length * this;

    public double[] ToArray(int dimension) => dimension == 2 ? [X, Y] : [X, Y, Z];

    public string Describe(int dimension) => $"({string.Join(", ", ToArray(dimension).Select(Coordinate))})";

    /// <summary>Six digits, and far from the origin as many more as it takes to tell neighbours apart.</summary>
    private static string Coordinate(double value)
    {
        double wholeDigits = Math.Abs(value) > 1 ? Math.Floor(Math.Log10(Math.Abs(value))) : 0;
        return value.ToString($"G{Math.Min(6 + wholeDigits, 15)}", System.Globalization.CultureInfo.InvariantCulture);
    }
}

internal readonly record struct Bounds(Point Lower, Point Upper)
{
    /// <summary>A position that was written with 16 digits, and combined with others, is good to this share of its size.</summary>
    private const double Precision = 4e-15;

    public Point Extent => Upper - Lower;

    /// <summary>How far rounding may have moved a position within these bounds. It grows with their distance from the origin.</summary>
    public double Rounding => Precision * Point.Max(Upper, -1 * Lower).Length;

    public static Bounds Of(ReadOnlySpan<Point> points)
    {
        Point upper = new(double.MinValue, double.MinValue, double.MinValue), lower = -1 * upper;
        foreach (var point in points)
            (lower, upper) = (Point.Min(lower, point), Point.Max(upper, point));
        return new(lower, upper);
    }

    public Bounds Widened(double margin) => new(Lower - new Point(margin, margin, margin), Upper + new Point(margin, margin, margin));

    public bool Meets(in Bounds other) =>
        Lower.X <= other.Upper.X && other.Lower.X <= Upper.X
        && Lower.Y <= other.Upper.Y && other.Lower.Y <= Upper.Y
        && Lower.Z <= other.Upper.Z && other.Lower.Z <= Upper.Z;

    public bool Contains(Point point) =>
        point.X >= Lower.X && point.X <= Upper.X
        && point.Y >= Lower.Y && point.Y <= Upper.Y
        && point.Z >= Lower.Z && point.Z <= Upper.Z;
}
