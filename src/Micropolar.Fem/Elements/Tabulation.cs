namespace Micropolar.Fem.Elements;

/// <summary>A basis and its reference gradients at the points of a rule.</summary>
internal sealed class Tabulation
{
    /// <summary>The entries of a table from which one axis at a time is faster.</summary>
    private const int ProductPays = 200;

    private readonly WeightedPoint[] points;

    public Tabulation(Rule rule, Func<Shape, Lagrange> basisOn)
    {
        var (element, dimension) = (basisOn(rule.Shape), rule.Shape.Dimension);
        double[][] values = Sample(element, points = rule.Points, -1), gradients = [.. Enumerable.Range(0, dimension).SelectMany(axis => Sample(element, points, axis))];
        (Functions, Phi, GradPhi) = (element.Count, Transpose(values), Transpose(gradients));
        if (rule.Line is not { Length: > 1 and <= ProductTable.Longest } line || Functions * points.Length < ProductPays)
        {
            (Values, Gradients, TestValues, TestGradients) = (new DenseTable(values), new DenseTable(gradients), new DenseTable(Phi), new DenseTable(GradPhi));
            return;
        }

        double[][] value = Sample(basisOn(Shape.Line), line, -1), slope = Sample(basisOn(Shape.Line), line, 0);
        ProductTable Product(IEnumerable<int> differentiated, bool transposed) => new([.. differentiated.Select(along =>
            Enumerable.Range(0, dimension).Select(axis => axis == along ? slope : value).Select(factor => transposed ? Transpose(factor) : factor).ToArray())], transposed);
        var axes = Enumerable.Range(0, dimension);
        (Values, Gradients, TestValues, TestGradients) = (Product([-1], false), Product(axes, false), Product([-1], true), Product(axes, true));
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

    /// <summary>From a wind a at [axis, node] to ((a·∇)u + ½ (div a) u, v) on the reference cell, at [trial function u, test function v].</summary>
    public Table Convection => field ??= TabulateConvection();

    private static double[][] Sample(Lagrange element, WeightedPoint[] at, int axis) => Array.ConvertAll(at, node => element.Derivatives(node.Point, axis));

    private static double[][] Transpose(double[][] rows) => [.. Enumerable.Range(0, rows[0].Length).Select(column => Array.ConvertAll(rows, row => row[column]))];

    private DenseTable TabulateConvection()
    {
        int n = Functions, count = points.Length;
        double[][] entries = new double[n * n][];
        for (int row = 0; row < entries.Length; row++)
        {
            var (u, v) = Math.DivRem(row, n);
            entries[row] = new double[GradPhi[0].Length / count * n];
            for (int column = 0; column < entries[row].Length; column++)
            {
                var (axis, a) = Math.DivRem(column, n);
                for (int q = 0; q < count; q++)
                    entries[row][column] += points[q].Weight * (Phi[a][q] * GradPhi[u][axis * count + q] + 0.5 * GradPhi[a][axis * count + q] * Phi[u][q]) * Phi[v][q];
            }
        }

        return new(entries);
    }
}
