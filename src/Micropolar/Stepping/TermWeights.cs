using Micropolar.Fem;
using Micropolar.Fem.Elements;

namespace Micropolar.Stepping;

/// <summary>The weights with which the terms of a prediction would have come closest in the latest steps, by least squares.</summary>
internal sealed class TermWeights(ICommunicator ranks)
{
    /// <summary>The share that earlier steps keep.</summary>
    private const double Memory = 0.7;

    /// <summary>A field that has just begun to grow from nothing would otherwise be taken to go on at that rate.</summary>
    private const double Heaviest = 4;

    /// <summary>Of the terms and, last, the miss, with each other. Each step's are relative to the square of its miss.</summary>
    private double[] products = [];
    private double lastMiss;

    /// <summary>Collective. The last of the <paramref name="samples"/> is what the plain sum of the others missed.</summary>
    public void Fit(ReadOnlySpan<double[]> samples, Span<double> weights)
    {
        int size = samples.Length;
        Span<double> latest = stackalloc double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                latest[i * size + j] = latest[j * size + i] = Arrays.Dot(samples[i], samples[j]);
        }

        ranks.Sum(latest);
        double miss = Math.Max(latest[^1], Math.Max(1e-32 * latest[0], 1e-300));
        if (products.Length != latest.Length)
            products = new double[latest.Length];
        // After a sudden change, earlier steps say nothing.
        Arrays.Combine(products, miss > 1e3 * lastMiss ? 0 : Memory, products, 1 / miss, latest);
        lastMiss = miss;
        for (double caution = 1e-8; caution < 1e40; caution *= 30)
        {
            if (TrySolve(caution, weights))
                return;
        }

        weights.Clear();
        weights[0] = 1;
    }

    /// <summary>It solves for the weights less one, which keeps the digits. <paramref name="caution"/> draws them towards the first term alone.</summary>
    private bool TrySolve(double caution, Span<double> weights)
    {
        int n = weights.Length;
        Span<double> matrix = stackalloc double[n * n], scales = stackalloc double[n];
        for (int i = 0; i < n; i++)
        {
            scales[i] = 1 / Math.Sqrt(products[i * (n + 2)] + caution);
            weights[i] = scales[i] * (products[n * (n + 1) + i] - (i == 0 ? 0 : caution));
            for (int j = 0; j <= i; j++)
                matrix[i * n + j] = matrix[j * n + i] = i == j ? 1 + 1e-8 : scales[i] * products[i * (n + 1) + j] * scales[j];
        }

        DenseMatrix.Solve(matrix, n, weights);
        bool isModerate = true;
        for (int i = 0; i < n; i++)
            isModerate &= Math.Abs(weights[i] = 1 + scales[i] * weights[i]) <= Heaviest;
        return isModerate;
    }
}
