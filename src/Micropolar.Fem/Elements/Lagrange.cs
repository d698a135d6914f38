using System.Collections.Concurrent;

namespace Micropolar.Fem.Elements;

/// <summary>The Lagrange basis on a reference cell: one on its simplex, times one along each other axis.</summary>
internal sealed class Lagrange
{
    /// <summary>The highest degree on quadrilaterals and hexahedra, and on the other shapes.</summary>
    public const int MostOnProducts = 8, MostOnSimplices = 5;

    private static readonly ConcurrentDictionary<(Shape, int, bool), Lagrange> Known = new();

    private readonly Point[] lattice;

    /// <summary>The functions on the simplex, and their coefficients in products of Legendre's polynomials.</summary>
    private readonly int onSimplex;
    private readonly double[] coefficients = [];

    private Lagrange(Shape shape, int degree, bool lobatto)
    {
        Shape = shape;
        Degree = degree;
        Line = lobatto ? LineBasis.Lobatto(degree) : LineBasis.Equispaced(degree);
        lattice = shape.Lattice(degree);
        Nodes = Array.ConvertAll(lattice, NodeAt);
        VertexWeights = [.. lattice.Select(point => shape.VertexWeights(point, degree))];
        FacetNodes = [.. shape.Facets.Select(facet => Enumerable.Range(0, Count).Where(a => IsOn(facet, lattice[a])).ToArray())];
        onSimplex = Count / (int)Math.Pow(degree + 1, shape.Dimension - shape.SimplexAxes);
        if (shape.SimplexAxes > 1)
            coefficients = DenseMatrix.Invert([.. Nodes.Take(onSimplex).SelectMany(node => Modes(node, -1))], onSimplex);
    }

    public Shape Shape { get; }

    public int Degree { get; }

    public int Count => lattice.Length;

    /// <summary>Along an edge.</summary>
    public LineBasis Line { get; }

    public Point[] Nodes { get; }

    public int[][] VertexWeights { get; }

    public int[][] FacetNodes { get; }

    /// <summary>The basis of the fields, with Gauss-Lobatto nodes.</summary>
    public static Lagrange ForFields(Shape shape, int degree) => Get(shape, degree, lobatto: degree >= 3);

    /// <summary>The basis of cell geometry in Gmsh and of cells in VTK.</summary>
    public static Lagrange Equispaced(Shape shape, int degree) => Get(shape, degree, lobatto: false);

    public double[] Values(Point point) => Derivatives(point, -1);

    /// <summary>Of every basis function, along one reference axis.</summary>
    public double[] Derivatives(Point point, int axis)
    {
        double[] result = new double[Count];
        (Shape.SimplexAxes > 1 ? OnSimplex(point, axis) : Line.At(point.X, axis == 0)).CopyTo(result, 0);
        for (int along = Shape.SimplexAxes, filled = onSimplex; along < Shape.Dimension; along++, filled *= Degree + 1)
        {
            double[] factors = Line.At(point[along], axis == along);
            for (int a = filled * factors.Length - 1; a >= 0; a--)
                result[a] = factors[a / filled] * result[a % filled];
        }

        for (int a = 0; a < Count; a++)
            result[a] = Math.Abs(result[a]) < 1e-14 ? 0 : result[a];
        return result;
    }

    private static Lagrange Get(Shape shape, int degree, bool lobatto) =>
        Known.GetOrAdd((shape, degree, lobatto), _ => new(shape, degree, lobatto));

    private bool IsOn(Facet facet, Point point) => facet.Normal.Dot(point) == Degree * facet.Offset;

    /// <summary>
    /// Blyth and Pozrikidis's: each barycentric index takes its place on the line, and those that are not zero share the rest.
    /// </summary>
    private Point NodeAt(Point point)
    {
        int[] indices = [.. Enumerable.Range(0, 3).Select(axis => (int)point[axis])];
        int[] barycentric = [.. indices[..Shape.SimplexAxes].Append(Degree - indices[..Shape.SimplexAxes].Sum()).Where(index => index > 0)];
        double rest = barycentric.Length < 3 ? 0 : (1 - barycentric.Sum(index => Line.Nodes[index])) / barycentric.Length;
        return Point.From([.. indices.Select((index, axis) => Line.Nodes[index] + (index > 0 && axis < Shape.SimplexAxes ? rest : 0))]);
    }

    private double[] OnSimplex(Point point, int axis)
    {
        double[] modes = Modes(point, axis), result = new double[onSimplex];
        for (int m = 0; m < onSimplex; m++)
        {
            for (int a = 0; a < onSimplex; a++)
                result[a] += modes[m] * coefficients[m * onSimplex + a];
        }

        return result;
    }

    /// <summary>Unlike powers, they keep the Vandermonde matrix well conditioned.</summary>
    private double[] Modes(Point point, int differentiated)
    {
        double[] modes = new double[onSimplex];
        Array.Fill(modes, 1);
        for (int axis = 0; axis < Shape.SimplexAxes; axis++)
        {
            for (int m = 0; m < onSimplex; m++)
            {
                var (value, slope) = LineBasis.Legendre((int)lattice[m][axis], 2 * point[axis] - 1);
                modes[m] *= axis == differentiated ? 2 * slope : value;
            }
        }

        return modes;
    }
}
