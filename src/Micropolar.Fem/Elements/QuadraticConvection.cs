using System.Numerics;
using System.Runtime.CompilerServices;

namespace Micropolar.Fem.Elements;

/// <summary>
/// <see cref="Tabulation.Convection"/> on a quadrilateral or hexahedron of degree 2. Its integrals are products of integrals along
/// the axes, so the wind's nodes give way to pairs of functions one axis at a time.
/// </summary>
internal sealed unsafe class QuadraticConvection : Table
{
    public const int Degree = 2;

    private const int Line = Degree + 1;

    private readonly int dimension;

    /// <summary>[u, v, a]: ∫ a u v across the wind, and ∫ (a u′ + ½ a′ u) v along it.</summary>
    private readonly AlignedArray<Wide> across = new(Line * Line * Line), along = new(Line * Line * Line);

    private readonly AlignedArray<Wide> work;

    public QuadraticConvection(Rule rule, Lagrange element) : base(element.Count * element.Count, rule.Shape.Dimension * element.Count)
    {
        dimension = rule.Shape.Dimension;
        work = new(4 * Rows / Line);
        double[] places = rule.Lines![0];
        double[][] values = element.Line.At(places, slopes: false), slopes = element.Line.At(places, slopes: true);
        for (int q = 0; q < places.Length; q++)
        {
            double weight = rule.Points.Where(point => point.Point.X == places[q]).Sum(point => point.Weight);
            double[] value = values[q], slope = slopes[q];
            for (int i = 0; i < across.Length; i++)
            {
                int u = i / (Line * Line), v = i / Line % Line, a = i % Line;
                across[i] += new Wide(weight * value[a] * value[u] * value[v]);
                along[i] += new Wide(weight * (value[a] * slope[u] + 0.5 * slope[a] * value[u]) * value[v]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(int count, ReadOnlySpan<Wide> input, Span<Wide> output)
    {
        int nodes = Columns / dimension, room = Rows / Line;
        fixed (Wide* given = input[..(count * Columns)], result = output[..(count * Rows)], first = work.Span)
        fixed (Wide* a = across.Span, b = along.Span)
        {
            Wide* done = first, waiting = first + room, doneToY = first + 2 * room, waitingToY = first + 3 * room;
            for (int i = 0; i < count; i++)
            {
                Wide* x = given + i * Columns, y = x + nodes, z = y + nodes, matrix = result + i * Rows;
                Expand<One>(new(b, x), default, done, nodes / Line, 1);
                Expand<One>(new(a, y), default, waiting, nodes / Line, 1);
                Expand<Two>(new(a, done), new(b, waiting), dimension == 2 ? matrix : doneToY, nodes / (Line * Line), Line);
                if (dimension == 2)
                    continue;
                Expand<One>(new(a, z), default, waiting, Line * Line, 1);
                Expand<One>(new(a, waiting), default, waitingToY, Line, Line);
                Expand<Two>(new(a, doneToY), new(b, waitingToY), matrix, 1, Line * Line);
            }
        }
    }

    /// <summary>
    /// to[block, u, U, v, V] = Σ table[u, v, a] · from[block, a, U, V] over one or two terms. U and V stand for the earlier axes, and
    /// take <paramref name="size"/> values each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Expand<TTerms>(Term first, Term second, Wide* to, nint blocks, nint size) where TTerms : struct, ICount
    {
        nint square = size * size;
        for (nint block = 0; block < blocks; block++)
        {
            for (nint row = 0; row < size; row++)
            {
                for (nint column = 0; column < size; column++)
                {
                    nint source = block * Line * square + row * size + column;
                    var x = Triple.Load(first.From + source, square);
                    var y = TTerms.Value > 1 ? Triple.Load(second.From + source, square) : default;
                    Wide* target = to + (block * Line * size + row) * Line * size + column;
                    for (nint entry = 0; entry < Line * Line * Line; entry += Line * Line, target += Line * square)
                    {
                        Wide* s = first.Table + entry, t = second.Table + entry;
                        target[0] = Sum<TTerms>(s, x, t, y);
                        target[size] = Sum<TTerms>(s + Line, x, t + Line, y);
                        target[2 * size] = Sum<TTerms>(s + 2 * Line, x, t + 2 * Line, y);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide Sum<TTerms>(Wide* s, Triple x, Wide* t, Triple y) where TTerms : struct, ICount =>
        TTerms.Value > 1 ? x.Dot(s) + y.Dot(t) : x.Dot(s);

    private readonly struct Term(Wide* table, Wide* from)
    {
        public readonly Wide* Table = table, From = from;
    }

    private readonly struct Triple(Wide a, Wide b, Wide c)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Triple Load(Wide* first, nint stride) => new(first[0], first[stride], first[2 * stride]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide Dot(Wide* row) => Vector.MultiplyAddEstimate(c, row[2], Vector.MultiplyAddEstimate(b, row[1], a * row[0]));
    }
}
