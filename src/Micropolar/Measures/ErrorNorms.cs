using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Measures;

/// <summary>
/// The errors against the exact fields over the steps: the largest L² norm, and Σ τ ‖·‖² of the gradient or
/// the pressure. Collective.
/// </summary>
internal sealed class ErrorNorms
{
    private readonly Discretization fem;
    private readonly Quantity[] quantities;

    /// <summary>For each quantity, where its exact field allows it.</summary>
    private readonly SeparatedError?[] separated;

    /// <summary>Of the other fields. Those that live on the same cells share their work.</summary>
    private readonly (Domain Domain, int[] Quantities, CellFormulas Exact)[] groups;
    private readonly Sampler sampler = new(), heads = new();

    public ErrorNorms(Discretization fem)
    {
        this.fem = fem;
        quantities = [.. fem.Case.Solved.Where(fem.Case.Exact.ContainsKey)];
        Formula[] Exact(Quantity quantity) => fem.Case.Exact[quantity].Components;
        Formula[] Compared(Quantity quantity) =>
            quantity.HasLowerDegree ? Exact(quantity) : [.. Exact(quantity), .. Calculus.Grad(Exact(quantity), fem.Dimension)];
        separated = [.. quantities.Select(quantity => SeparatedError.Of(fem.OperatorsOf(quantity), Exact(quantity)))];
        groups = [.. from f in Enumerable.Range(0, quantities.Length)
                     where separated[f] is null || (quantities[f] == fem.Flow.Pressure && fem.Case.HasHead)
                     group f by fem.DomainOf(quantities[f]) into alike
                     select (alike.Key, alike.ToArray(), new CellFormulas([.. alike.SelectMany(f => Compared(quantities[f]))]))];
        Squares = new double[2 * quantities.Length];
    }

    /// <summary>[quantity, norm], so far.</summary>
    public double[] Squares { get; }

    /// <summary>The keys of a quantity's two norms; the pressure has only the second.</summary>
    public static (string? Values, string Summed) KeysOf(Quantity quantity) =>
        quantity.HasLowerDegree ? (null, $"{quantity.Name}_l2_l2") : ($"{quantity.Name}_linf_l2", $"{quantity.Name}_l2_h1");

    public void Add(Level level, double length)
    {
        if (quantities.Length == 0)
            return;
        Span<double> sums = stackalloc double[Squares.Length];

        // The head is not in the pressure's space.
        bool hasHead = level.Head is { } head && fem.Ranks.Any(head.Owned.ContainsAnyExcept(0));
        bool IsSeparated(int f) => separated[f] is not null && !(hasHead && quantities[f] == fem.Flow.Pressure);
        if (!groups.SelectMany(group => group.Quantities).All(IsSeparated))
            AddByQuadrature(level, sums);
        foreach (var (f, quantity) in quantities.Index())
        {
            if (!IsSeparated(f) || separated[f] is not { } error)
                continue;
            if (quantity == fem.Flow.Pressure)
                sums[2 * f + 1] = error.SquareWithoutMeans(level.Pressure, level.Time, fem.Divergence.IsClosed);
            else
                (sums[2 * f], sums[2 * f + 1]) = error.Squares(level[quantity], level.Time);
        }

        fem.Ranks.Sum(sums);
        for (int i = 0; i < Squares.Length; i += 2)
        {
            Squares[i] = Math.Max(Squares[i], sums[i]);
            Squares[i + 1] += length * Math.Max(0, sums[i + 1]);
        }
    }

    public JsonObject Describe()
    {
        JsonObject errors = [];
        foreach (var (f, quantity) in quantities.Index())
        {
            var (values, summed) = KeysOf(quantity);
            if (values is not null)
                errors[values] = Columns.Json(Math.Sqrt(Squares[2 * f]));
            errors[summed] = Columns.Json(quantity.Unit * Math.Sqrt(Squares[2 * f + 1]));
        }

        return errors;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByQuadrature(Level level, Span<double> sums)
    {
        var pressure = new Spread(fem.Pressure.Means.Pieces);
        var work = from alike in groups
                   from batch in alike.Domain.Cells.Batches
                   select (batch, alike.Quantities, alike.Exact);
        foreach (var (batch, members, exact) in work)
        {
            var rest = exact.At(batch, level.Time).All;
            foreach (int f in members)
            {
                if (quantities[f] == fem.Flow.Pressure)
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

        if (Array.IndexOf(quantities, fem.Flow.Pressure) is int p and >= 0)
            sums[2 * p + 1] = pressure.Square(fem.Divergence.IsClosed, fem.Pressure);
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
        private readonly double[] volumes = new double[pieces.Count];
        private readonly double[] firsts = new double[pieces.Count], seconds = new double[pieces.Count];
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
