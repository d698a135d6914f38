using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Stepping;

/// <summary>The weights with which the terms of a prediction would have come closest in the latest steps, by least squares.</summary>
internal sealed class TermWeights(ICommunicator ranks)
{
    /// <summary>The share that earlier steps keep.</summary>
    private const double Memory = 0.8;

    /// <summary>A field that has just begun to grow from nothing would otherwise be taken to go on at that rate.</summary>
    private const double Heaviest = 4;

    /// <summary>The growth in the square of the miss after which earlier steps say nothing.</summary>
    private const double SuddenChange = 1e3;

    /// <summary>The least square of a miss: as a share of the first term's, and in any case.</summary>
    private const double Rounding = 1e-32, Tiny = 1e-300;

    /// <summary>The caution rises by this factor, between these bounds, until the weights are moderate.</summary>
    private const double CautionFactor = 30, LeastCaution = 1e-8, MostCaution = 1e40;

    /// <summary>Keeps the scaled system regular when terms are alike.</summary>
    private const double Ridge = 1e-8;

    /// <summary>Of the terms and, last, the miss, with each other. Each step's are relative to the square of its miss.</summary>
    private double[] products = [];
    private double lastMiss;

    /// <summary>
    /// Collective. The last of the <paramref name="samples"/> is what the sum of the first <paramref name="plain"/> missed.
    /// </summary>
    public void Fit(ReadOnlySpan<double[]> samples, Span<double> weights, int plain)
    {
        int size = samples.Length;
        Span<double> latest = stackalloc double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                latest[i * size + j] = latest[j * size + i] = Arrays.Dot(samples[i], samples[j]);
        }

        ranks.Sum(latest);
        double miss = Math.Max(latest[^1], Math.Max(Rounding * latest[0], Tiny));
        if (products.Length != latest.Length)
            products = new double[latest.Length];
        Arrays.Combine(products, miss > SuddenChange * lastMiss ? 0 : Memory, products, 1 / miss, latest);
        lastMiss = miss;
        for (double caution = LeastCaution; caution < MostCaution; caution *= CautionFactor)
        {
            if (TrySolve(caution, weights, plain))
                return;
        }

        weights.Clear();
        weights[0] = 1;
    }

    /// <summary>
    /// It solves for the weights less those of the plain sum, which keeps the digits.
    /// <paramref name="caution"/> draws them towards the first term alone.
    /// </summary>
    private bool TrySolve(double caution, Span<double> weights, int plain)
    {
        int n = weights.Length;
        double Product(int i, int j) => products[i * (n + 1) + j];
        double Plain(int i) => i < plain ? 1 : 0;
        Span<double> matrix = stackalloc double[n * n], scales = stackalloc double[n];
        for (int i = 0; i < n; i++)
        {
            scales[i] = 1 / Math.Sqrt(Product(i, i) + caution);
            weights[i] = scales[i] * (Product(n, i) - (i == 0 ? 0 : caution * Plain(i)));
            matrix[i * n + i] = 1 + Ridge;
            for (int j = 0; j < i; j++)
                matrix[i * n + j] = matrix[j * n + i] = scales[i] * Product(i, j) * scales[j];
        }

        DenseMatrix.Solve(matrix, n, weights);
        bool isModerate = true;
        for (int i = 0; i < n; i++)
        {
            weights[i] = Plain(i) + scales[i] * weights[i];
            isModerate &= Math.Abs(weights[i]) <= Heaviest;
        }

        return isModerate;
    }
}
