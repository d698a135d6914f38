namespace Micropolar.Fem.Elements;

/// <summary>Lagrange's polynomials through some points of the unit interval.</summary>
internal sealed class LineBasis(double[] nodes)
{
    public double[] Nodes => nodes;

    /// <summary>Of P_n on [−1, 1].</summary>
    public static (double Value, double Slope) Legendre(int n, double x)
    {
        double value = 1, previous = 0, slope = 0;
        for (int k = 1; k <= n; k++)
        {
            slope = k * value + x * slope;
            (value, previous) = (((2 * k - 1) * x * value - (k - 1) * previous) / k, value);
        }

        return (value, slope);
    }

    public static LineBasis Equispaced(int degree) => new([.. Enumerable.Range(0, degree + 1).Select(i => (double)i / degree)]);

    /// <summary>The ends, and the roots of P_n′.</summary>
    public static LineBasis Lobatto(int degree)
    {
        double[] nodes = Equispaced(degree).Nodes;
        for (int i = 1; 2 * i < degree; i++)
        {
            double x = -Math.Cos(Math.PI * i / degree);
            for (int newton = 0; newton < 8; newton++)
            {
                var (value, slope) = Legendre(degree, x);
                x += (1 - x * x) * slope / (degree * (degree + 1) * value);
            }

            nodes[i] = (1 + x) / 2;
            nodes[degree - i] = 1 - nodes[i];
        }

        return new(nodes);
    }

    /// <summary>Of every polynomial: its value, or its slope.</summary>
    public double[] At(double x, bool slopes = false)
    {
        double[] result = new double[nodes.Length];
        for (int a = 0; a < nodes.Length; a++)
        {
            double value = 1, slope = 0;
            for (int b = 0; b < nodes.Length; b++)
            {
                if (b == a)
                    continue;
                slope = (slope * (x - nodes[b]) + value) / (nodes[a] - nodes[b]);
                value *= (x - nodes[b]) / (nodes[a] - nodes[b]);
            }

            result[a] = slopes ? slope : value;
        }

        return result;
    }

    /// <summary>[point][polynomial]</summary>
    public double[][] At(double[] points, bool slopes = false) => Array.ConvertAll(points, x => At(x, slopes));
}
