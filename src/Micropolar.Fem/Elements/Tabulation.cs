namespace Micropolar.Fem.Elements;

/// <summary>A basis and its reference gradients at the points of a rule. Each table is made when it is first used.</summary>
internal sealed class Tabulation(Rule rule, Lagrange element)
{
    /// <summary>The entries of a table from which one axis at a time is faster, in a cell and on a facet.</summary>
    private const int ProductPays = 200, ProductPaysOnFacets = 1000;

    /// <summary>Up to here a table of integrals, which grows with the cube of the functions, is faster than quadrature.</summary>
    private const int FewFunctions = 10;

    private readonly WeightedPoint[] points = rule.Points;

    public int Functions { get; } = element.Count;

    /// <summary>[function][point]</summary>
    public double[][] Phi => field ??= DenseMatrix.Transpose(Sample(-1));

    /// <summary>[function][axis, point]</summary>
    public double[][] GradPhi => field ??= DenseMatrix.Transpose([.. Axes.SelectMany(Sample)]);

    /// <summary>Nodal values to values at [point].</summary>
    public Table Values => field ??= IsProduct ? Product([-1], transposed: false) : new DenseTable(DenseMatrix.Transpose(Phi));

    /// <summary>Nodal values to reference gradients at [axis, point].</summary>
    public Table Gradients => field ??= IsCollocated ? new ChainedTable(Values, rule.Slopes)
        : IsProduct ? Product(Axes, transposed: false)
        : new DenseTable(DenseMatrix.Transpose(GradPhi));

    /// <summary>The transpose of <see cref="Values"/>: sums against each test function.</summary>
    public Table TestValues => field ??= IsProduct ? Product([-1], transposed: true) : new DenseTable(Phi);

    /// <summary>The transpose of <see cref="Gradients"/>.</summary>
    public Table TestGradients => field ??= IsCollocated ? new ChainedTable(rule.TestSlopes, TestValues)
        : IsProduct ? Product(Axes, transposed: true)
        : new DenseTable(GradPhi);

    /// <summary>A vector along the reference axes at [axis, node] to its divergence at [point].</summary>
    public Table Divergence => field ??= IsProduct ? Product(Axes, transposed: false, sideBySide: true)
        : new DenseTable(DenseMatrix.Transpose([.. Axes.SelectMany(axis => DenseMatrix.Transpose(Sample(axis)))]));

    /// <summary>The transpose of <see cref="Divergence"/>.</summary>
    public Table TestDivergence => field ??= IsProduct ? Product(Axes, transposed: true, sideBySide: false)
        : new DenseTable([.. Axes.SelectMany(axis => DenseMatrix.Transpose(Sample(axis)))]);

    /// <summary>
    /// From a wind a at [axis, node] to ((a·∇)u + ½ (div a) u, v) on the reference cell, at [trial function u, test function v].
    /// Null where quadrature is faster.
    /// </summary>
    public Table? Convection => field ??= rule.IsGaussProduct && element.Degree == QuadraticConvection.Degree
        ? new QuadraticConvection(rule, element)
        : Functions <= FewFunctions ? TabulateConvection() : null;

    /// <summary>Whether the gradients follow more cheaply from the values at the points than from the nodes.</summary>
    private bool IsCollocated => rule.IsGaussProduct && element.Degree >= 3 && rule.Lines![0].Length > element.Degree;

    private IEnumerable<int> Axes => Enumerable.Range(0, rule.Shape.Dimension);

    private bool IsProduct =>
        rule.Lines is not null && Functions * points.Length >= (rule.Facet is null ? ProductPays : ProductPaysOnFacets);

    /// <summary><see cref="Values"/> and <see cref="Gradients"/>, sharing their work.</summary>
    public void Both(int count, ReadOnlySpan<Wide> nodal, Span<Wide> values, Span<Wide> gradients)
    {
        Values.Apply(count, nodal, values);
        if (IsCollocated)
            rule.Slopes.Apply(count, values, gradients);
        else
            Gradients.Apply(count, nodal, gradients);
    }

    private double[][] Sample(int axis) => Array.ConvertAll(points, node => element.Derivatives(node.Point, axis));

    private ProductTable Product(IEnumerable<int> differentiated, bool transposed) => Product(differentiated, transposed, transposed);

    private ProductTable Product(IEnumerable<int> differentiated, bool transposed, bool sideBySide)
    {
        double[][]? Line(int axis, bool slopes) =>
            element.Line.At(rule.Lines![axis], slopes) is var line && transposed ? DenseMatrix.Transpose(line) : line;
        return new([.. differentiated.Select(along => Axes.Select(axis => Line(axis, axis == along)).ToArray())], sideBySide);
    }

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
                {
                    double carried = Phi[a][q] * GradPhi[u][axis * count + q] + 0.5 * GradPhi[a][axis * count + q] * Phi[u][q];
                    entries[row][column] += points[q].Weight * carried * Phi[v][q];
                }
            }
        }

        return new(entries);
    }
}
