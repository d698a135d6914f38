namespace Micropolar.Fem.Elements;

/// <summary>
/// The modes S of one cell along a line, with Sᵀ M S = I and Sᵀ K S = Λ for its mass M and stiffness K. Their products make any
/// a·mass + b·stiffness of a box diagonal (fast diagonalization).
/// </summary>
internal sealed class LineModes
{
    /// <summary>What the neighbours add to K at each end, times the degree.</summary>
    private const double Neighbours = 1;

    public LineModes(Lagrange element)
    {
        int n = element.Degree + 1;
        var rule = Quadrature.OnCell(Shape.Line, 2 * element.Degree);
        double[] Products(bool slopes)
        {
            double[][] at = element.Line.At(rule.Lines![0], slopes);
            double Integral(int a, int b) => at.Zip(rule.Points, (basis, point) => point.Weight * basis[a] * basis[b]).Sum();
            return [.. Enumerable.Range(0, n * n).Select(i => Integral(i / n, i % n))];
        }

        double[] mass = Products(slopes: false), stiffness = Products(slopes: true);
        MassDiagonal = [.. Enumerable.Range(0, n).Select(i => mass[i * (n + 1)])];
        StiffnessDiagonal = [.. Enumerable.Range(0, n).Select(i => stiffness[i * (n + 1)])];
        stiffness[0] += Neighbours * element.Degree;
        stiffness[^1] += Neighbours * element.Degree;

        double[][] modes = Diagonalize(mass, stiffness, n);
        Eigenvalues = Array.ConvertAll(modes, mode => Product(mode, stiffness, mode));
        ToModes = new([[.. Enumerable.Repeat(modes, element.Shape.Dimension)]]);
        FromModes = new([[.. Enumerable.Repeat(DenseMatrix.Transpose(modes), element.Shape.Dimension)]]);
    }

    public double[] MassDiagonal { get; }

    public double[] StiffnessDiagonal { get; }

    public double[] Eigenvalues { get; }

    /// <summary>Sᵀ along every axis of the element.</summary>
    public ProductTable ToModes { get; }

    /// <summary>S along every axis.</summary>
    public ProductTable FromModes { get; }

    private static double Product(double[] left, double[] matrix, double[] right) =>
        left.Select((value, i) => value * Arrays.Dot(right, matrix.AsSpan(i * right.Length))).Sum();

    /// <summary>By Jacobi's rotations of an orthonormal basis, whose first half is even and whose second is odd, and stays so.</summary>
    private static double[][] Diagonalize(double[] mass, double[] stiffness, int n)
    {
        const int Sweeps = 8;
        double[][] modes = new double[n][];
        IEnumerable<int> EarlierAlike(int i) => Enumerable.Range(0, i).Where(j => 2 * j < n == 2 * i < n);
        for (int i = 0; i < n; i++)
        {
            double[] mode = modes[i] = new double[n];
            mode[n - 1 - i] = 2 * i < n ? 1 : -1;
            mode[i] = 1;
            foreach (int j in EarlierAlike(i))
                Arrays.Combine(mode, 1, mode, -Product(mode, mass, modes[j]), modes[j]);
            Arrays.Combine(mode, 1 / Math.Sqrt(Product(mode, mass, mode)), mode, 0, mode);
        }

        for (int turn = 0; turn < Sweeps * n; turn++)
        {
            foreach (int j in EarlierAlike(turn % n))
            {
                double[] first = [.. modes[turn % n]], second = modes[j];
                double gap = Product(first, stiffness, first) - Product(second, stiffness, second);
                var (sin, cos) = Math.SinCos(0.5 * Math.Atan(2 * Product(first, stiffness, second) / gap));
                Arrays.Combine(modes[turn % n], cos, first, sin, second);
                Arrays.Combine(second, cos, second, -sin, first);
            }
        }

        return modes;
    }
}
