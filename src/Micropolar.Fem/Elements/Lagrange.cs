using System.Collections.Concurrent;

namespace Micropolar.Fem.Elements;

/// <summary>The Lagrange basis of degree 1 to 3 on a reference cell.</summary>
internal sealed class Lagrange
{
    private static readonly ConcurrentDictionary<(Shape, int, bool), Lagrange> Known = new();

    private readonly Point[] exponents;
    private readonly double[] coefficients;

    private Lagrange(Shape shape, int degree, bool lobatto)
    {
        (Shape, Degree) = (shape, degree);
        exponents = shape.Lattice(degree);
        Nodes = [.. exponents.Select(lattice => lobatto ? LobattoNode(lattice) : 1.0 / degree * lattice)];
        VertexWeights = [.. exponents.Select(lattice => shape.VertexWeights(lattice, degree))];
        FacetNodes = [.. shape.Facets.Select(facet => Enumerable.Range(0, Count).Where(a => Math.Abs(facet.Distance(Nodes[a])) < 1e-12).ToArray())];
        double[] vandermonde = new double[Count * Count];
        for (int a = 0; a < Count; a++)
            Monomials(Nodes[a], -1, vandermonde.AsSpan(a * Count, Count));
        coefficients = DenseMatrix.Invert(vandermonde, Count);
    }

    public Shape Shape { get; }

    public int Degree { get; }

    public int Count => exponents.Length;

    public Point[] Nodes { get; }

    public int[][] VertexWeights { get; }

    public int[][] FacetNodes { get; }

    /// <summary>The basis of the fields, with Gauss-Lobatto nodes.</summary>
    public static Lagrange ForFields(Shape shape, int degree) => Get(shape, degree, lobatto: degree == 3);

    /// <summary>The basis of cell geometry in Gmsh and of cells in VTK.</summary>
    public static Lagrange Equispaced(Shape shape, int degree) => Get(shape, degree, lobatto: false);

    public double[] Values(Point point) => Derivatives(point, -1);

    /// <summary>Of every basis function, along one reference axis.</summary>
    public double[] Derivatives(Point point, int axis)
    {
        Span<double> monomials = stackalloc double[Count];
        Monomials(point, axis, monomials);
        double[] result = new double[Count];
        for (int m = 0; m < Count; m++)
        {
            for (int a = 0; a < Count; a++)
                result[a] += monomials[m] * coefficients[m * Count + a];
        }

        for (int a = 0; a < Count; a++)
            result[a] = Math.Abs(result[a]) < 1e-14 ? 0 : result[a];
        return result;
    }

    private static Lagrange Get(Shape shape, int degree, bool lobatto) => Known.GetOrAdd((shape, degree, lobatto), key => new(key.Item1, key.Item2, key.Item3));

    private Point LobattoNode(Point lattice)
    {
        double[] line = [0, 0.5 - 0.5 / Math.Sqrt(5), 0.5 + 0.5 / Math.Sqrt(5), 1];
        double[] simplex = [.. Enumerable.Range(0, Shape.SimplexAxes).Select(axis => lattice[axis])];
        bool centresTriangle = simplex.Max() == 1 && simplex.Sum() >= 2;
        return Point.From([.. Enumerable.Range(0, 3).Select(axis => centresTriangle && axis < Shape.SimplexAxes ? lattice[axis] / 3 : line[(int)lattice[axis]])]);
    }

    // In powers of 2x − 1, which keep the Vandermonde matrix well conditioned.
    private void Monomials(Point point, int differentiated, Span<double> result)
    {
        Span<double> factors = stackalloc double[12];
        for (int axis = 0; axis < 3; axis++)
        {
            double s = 2 * point[axis] - 1;
            ReadOnlySpan<double> powers = axis == differentiated ? [0, 2, 4 * s, 6 * s * s] : [1, s, s * s, s * s * s];
            powers.CopyTo(factors[(4 * axis)..]);
        }

        for (int m = 0; m < Count; m++)
            result[m] = factors[(int)exponents[m].X] * factors[4 + (int)exponents[m].Y] * factors[8 + (int)exponents[m].Z];
    }
}
