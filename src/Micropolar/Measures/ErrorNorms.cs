using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics;

namespace Micropolar.Measures;

/// <summary>The errors against the exact fields over the steps: the largest L² norm, and Σ τ ‖·‖² of the gradient or the pressure. Collective.</summary>
internal sealed class ErrorNorms
{
    private readonly Discretization fem;
    private readonly Quantity[] quantities;
    private readonly CellFormulas exact;
    private readonly Sampler sampler = new(), heads = new();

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
        var pressure = new Spread(fem.Pressure.Means.Pieces);
        foreach (var batch in fem.Cells.Batches)
        {
            var rest = exact.At(batch, level.Time).All;
            for (int f = 0; f < quantities.Length; f++)
            {
                if (quantities[f] == Quantity.Pressure)
                {
                    pressure.Add(batch, WholePressure(batch, level), rest);
                    rest = rest[batch.Points..];
                    continue;
                }

                var (values, gradients) = sampler.Both(batch, level[quantities[f]]);
                sums[2 * f] += SquareDistance(batch, values.All, ref rest);
                sums[2 * f + 1] += SquareDistance(batch, gradients.All, ref rest);
            }
        }

        if (Array.IndexOf(quantities, Quantity.Pressure) is int p and >= 0)
            sums[2 * p + 1] = pressure.Square(fem.Divergence.IsClosed, fem.Pressure);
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

    private Span<Wide> WholePressure(Batch batch, Level level)
    {
        var pressure = sampler.Values(batch, level.Pressure).All;
        var head = level.Head is null ? [] : heads.Values(batch, level.Head).All;
        for (int q = 0; q < head.Length; q++)
            pressure[q] += head[q];
        return pressure;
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
    private sealed class Spread(Pieces pieces)
    {
        private readonly double[] volumes = new double[pieces.Count], firsts = new double[pieces.Count], seconds = new double[pieces.Count];
        private double? origin;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(Batch batch, Span<Wide> computed, Span<Wide> exact)
        {
            var shift = new Wide(origin ??= computed[0][0] - exact[0][0]);
            Wide measure = default, sum = default, squares = default;
            for (int q = 0; q < batch.Points; q++)
            {
                Wide error = computed[q] - exact[q] - shift, weight = batch.Weights[q];
                measure += weight;
                sum += weight * error;
                squares += weight * error * error;
            }

            batch.AddByPiece(pieces, measure, volumes);
            batch.AddByPiece(pieces, sum, firsts);
            batch.AddByPiece(pieces, squares, seconds);
        }

        /// <summary>Collective: this rank's part, without the mean of each closed piece.</summary>
        public double Square(bool[] isClosed, Operators pressure)
        {
            double shift = origin ?? 0, square = 0;
            double[] integrals = [.. firsts.Zip(volumes, (first, volume) => first + volume * shift)];
            pressure.Ranks.Sum(integrals);
            for (int piece = 0; piece < pieces.Count; piece++)
            {
                double offset = shift - (isClosed[piece] ? integrals[piece] / pressure.Means.Volumes[piece] : 0);
                square += Math.Max(0, seconds[piece] + offset * (2 * firsts[piece] + offset * volumes[piece]));
            }

            return square;
        }
    }
}
