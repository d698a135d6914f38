using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Discrete;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;

namespace Micropolar.Measures;

/// <summary>
/// Integrals of formulas that are mostly sums of products, as energies are. Each distinct product is integrated once and is never
/// stored, and the sums are taken of the integrals.
/// </summary>
internal sealed class ProductIntegrals
{
    private readonly List<(int Formula, double Factor, int Product)> terms = [];
    private readonly List<(int Left, int Right)> products = [];
    private readonly List<Formula> factors = [];
    private readonly CellFormulas values;

    public ProductIntegrals(IReadOnlyList<Formula> formulas)
    {
        Stack<(int Formula, double Factor, Formula Part)> pending = new(formulas.Select((formula, f) => (f, 1.0, formula.Untagged())));
        while (pending.TryPop(out var next))
        {
            var (f, factor, part) = next;
            if (Summands(part) is { } summands)
                Array.ForEach(summands, summand => pending.Push((f, factor * summand.Factor, summand.Part)));
            else if (!part.IsZero)
                terms.Add((f, factor, ProductOf(part)));
        }

        values = new(factors);
    }

    /// <summary>Adds each formula's integral over this rank's own cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Integrate(Batch[] batches, in State state, Span<double> sums)
    {
        var integrals = new Wide[products.Count];
        nint[] addresses = new nint[factors.Count];
        foreach (var batch in batches)
        {
            if (!batch.IsOwn)
                continue;
            values.Locate(batch, state, addresses);
            Add(batch, addresses, integrals);
        }

        foreach (var (f, factor, product) in terms)
            sums[f] += factor * Vector.Sum(integrals[product]);
    }

    /// <summary>Null unless it is a sum, or a constant times something.</summary>
    private static (double Factor, Formula Part)[]? Summands(Formula part) => (part.Operation, part.Arguments) switch
    {
        (Operation.Add, [var a, var b]) => [(1, a), (1, b)],
        (Operation.Subtract, [var a, var b]) => [(1, a), (-1, b)],
        (Operation.Negate, [var a]) => [(-1, a)],
        (Operation.Multiply, [{ IsConstant: true } a, var b]) => [(a.Value, b)],
        (Operation.Multiply, [var a, { IsConstant: true } b]) => [(b.Value, a)],
        (Operation.Multiply, [var a, var b]) when Summands(a) is [var (factor, rest)] => [(factor, rest * b)],
        (Operation.Multiply, [var a, var b]) when Summands(b) is [var (factor, rest)] => [(factor, a * rest)],
        _ => null,
    };

    private static int PlaceIn<T>(List<T> list, T item)
    {
        if (!list.Contains(item))
            list.Add(item);
        return list.IndexOf(item);
    }

    private int ProductOf(Formula part)
    {
        var (a, b) = part.Operation == Operation.Multiply ? (part.Arguments[0], part.Arguments[1]) : (part, 1);
        int first = PlaceIn(factors, a), second = PlaceIn(factors, b);
        return PlaceIn(products, (Math.Min(first, second), Math.Max(first, second)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Add(Batch batch, nint[] addresses, Wide[] integrals)
    {
        nint points = batch.Points;
        var pairs = CollectionsMarshal.AsSpan(products);
        fixed (Wide* weights = batch.Weights)
        {
            for (int p = 0; p < pairs.Length; p++)
            {
                Wide* left = (Wide*)addresses[pairs[p].Left], right = (Wide*)addresses[pairs[p].Right];
                Wide odd = points % 2 == 1 ? weights[0] * left[0] * right[0] : default, even = default;
                for (nint q = points % 2; q < points; q += 2)
                {
                    even = Vector.MultiplyAddEstimate(weights[q] * left[q], right[q], even);
                    odd = Vector.MultiplyAddEstimate(weights[q + 1] * left[q + 1], right[q + 1], odd);
                }

                integrals[p] += batch.Owned * (even + odd);
            }
        }
    }
}
