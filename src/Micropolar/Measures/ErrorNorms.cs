using System.Runtime.CompilerServices;
using System.Numerics;
using System.Text.Json.Nodes;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Physics;

namespace Micropolar.Measures;

/// <summary>The errors against the exact fields over the steps: the largest L² norm, and Σ τ ‖·‖² of the gradient or the pressure. Collective.</summary>
internal sealed class ErrorNorms
{
    private readonly Discretization fem;
    private readonly Quantity[] quantities;
    private readonly CellFormulas exact;
    private readonly Sampler sampler = new();

    public ErrorNorms(Discretization fem)
    {
        var calculus = new Calculus(fem.Dimension);
        (this.fem, quantities) = (fem, [.. fem.Case.Quantities.Where(fem.Case.Exact.ContainsKey)]);
        exact = new([.. quantities.SelectMany(quantity => fem.Case.Exact[quantity].Components is var f && quantity == Quantity.Pressure ? f : [.. f, .. calculus.Gradient(f)])]);
        Squares = new double[2 * quantities.Length];
    }

    /// <summary>[quantity, norm], so far.</summary>
    public double[] Squares { get; }

    /// <summary>The keys of a quantity's two norms; the pressure has only the second.</summary>
    public static (string? Values, string Summed) KeysOf(Quantity quantity) =>
        quantity == Quantity.Pressure ? (null, "pressure_l2_l2") : ($"{quantity.Key()}_linf_l2", $"{quantity.Key()}_l2_h1");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Level level, double length)
    {
        if (quantities.Length == 0)
            return;
        Span<double> sums = stackalloc double[Squares.Length];
        var pressure = default(Spread);
        foreach (var batch in fem.Cells.Batches)
        {
            var rest = exact.At(batch, level.Time).All;
            for (int f = 0; f < quantities.Length; f++)
            {
                if (quantities[f] == Quantity.Pressure)
                {
                    pressure.Add(batch, sampler.Values(batch, level.Pressure).All, rest);
                    rest = rest[batch.Points..];
                    continue;
                }

                var (values, gradients) = sampler.Both(batch, level[quantities[f]]);
                sums[2 * f] += SquareDistance(batch, values.All, ref rest);
                sums[2 * f + 1] += SquareDistance(batch, gradients.All, ref rest);
            }
        }

        if (Array.IndexOf(quantities, Quantity.Pressure) is int p and >= 0)
            sums[2 * p + 1] = pressure.SquareAbout(fem.Case.IsClosed ? fem.Ranks.Sum(pressure.Integral) / fem.Pressure.Volume : 0);
        fem.Ranks.Sum(sums);
        for (int i = 0; i < Squares.Length; i += 2)
            (Squares[i], Squares[i + 1]) = (Math.Max(Squares[i], sums[i]), Squares[i + 1] + length * sums[i + 1]);
    }

    public JsonObject Describe()
    {
        JsonObject errors = [];
        foreach (var (f, quantity) in quantities.Index())
        {
            var (values, summed) = KeysOf(quantity);
            if (values is not null)
                errors[values] = Columns.Json(Math.Sqrt(Squares[2 * f]));
            errors[summed] = Columns.Json(fem.Case.UnitOf(quantity) * Math.Sqrt(Squares[2 * f + 1]));
        }

        return errors;
    }

    /// <summary>Takes as many exact values as there are computed ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double SquareDistance(Batch batch, Span<Wide> computed, ref Span<Wide> exact)
    {
        Wide sum = default;
        var weights = batch.Weights;
        for (int start = 0; start < computed.Length; start += weights.Length)
        {
            for (int q = 0; q < weights.Length; q++)
            {
                var error = computed[start + q] - exact[start + q];
                sum += weights[q] * error * error;
            }
        }

        exact = exact[computed.Length..];
        return Vector.Dot(sum, batch.Owned);
    }

    /// <summary>Moments of an error about its first value, so that a large constant in it costs no digits.</summary>
    private struct Spread
    {
        private double? origin;
        private double volume, first, second;

        public readonly double Integral => first + volume * (origin ?? 0);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(Batch batch, Span<Wide> computed, Span<Wide> exact)
        {
            var shift = new Wide(origin ??= computed[0][0] - exact[0][0]);
            Wide measure = default, sum = default, squares = default;
            for (int q = 0; q < batch.Points; q++)
            {
                Wide error = computed[q] - exact[q] - shift, weight = batch.Weights[q];
                (measure, sum, squares) = (measure + weight, sum + weight * error, squares + weight * error * error);
            }

            (volume, first, second) = (volume + Vector.Dot(measure, batch.Owned), first + Vector.Dot(sum, batch.Owned), second + Vector.Dot(squares, batch.Owned));
        }

        public readonly double SquareAbout(double mean)
        {
            double offset = (origin ?? 0) - mean;
            return Math.Max(0, second + offset * (2 * first + offset * volume));
        }
    }
}
