using Micropolar.Fem.Elements;

namespace Micropolar.Fem.Meshes;

/// <summary>The tangents of one cell's map at one point. In 2D the third is the unit z.</summary>
internal readonly record struct Jacobian(Point A, Point B, Point C)
{
    public double Determinant => A.Cross(B).Dot(C);

    /// <summary>Derivatives of the geometry basis, [axis][function], to use on many cells.</summary>
    public static double[][] Slopes(Lagrange map, Point reference) =>
        [.. Enumerable.Range(0, map.Shape.Dimension).Select(axis => map.Derivatives(reference, axis))];

    public static Jacobian Of(CellBlock block, int cell, double[][] slopes) => new(
        block.Offset(cell, slopes[0]),
        block.Offset(cell, slopes[1]),
        slopes.Length > 2 ? block.Offset(cell, slopes[2]) : Point.Unit(2));

    /// <summary>The physical step that a reference one gives.</summary>
    public Point Times(Point step) => step.X * A + step.Y * B + step.Z * C;

    /// <summary>The reference step that gives a physical one.</summary>
    public Point Solve(Point step) => 1 / Determinant * new Point(step.Dot(B.Cross(C)), step.Dot(C.Cross(A)), step.Dot(A.Cross(B)));

    /// <summary>A reference facet's normal carried to the cell, with the ratio of areas as its length.</summary>
    public Point Normal(Point reference) => reference.X * B.Cross(C) + reference.Y * C.Cross(A) + reference.Z * A.Cross(B);
}
