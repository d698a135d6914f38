using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Measures;

/// <summary>
/// The square of one field's error in the gradient, cell by cell. To leading order that error is a Legendre polynomial of the field's
/// degree ℓ along each axis. Its size shows at the corners, in how far the cells there disagree: on the gradient if ℓ is odd, and on the
/// second derivatives if it is even.
/// </summary>
internal sealed class CellErrors
{
    private readonly Space space;
    private readonly CellFormulas derivatives;
    private readonly int slopes, count;
    private readonly Dictionary<Shape, int[]> corners = [];

    /// <summary>Gradients truly jump between regions, so each has its own means.</summary>
    private readonly Dictionary<(int Region, int Node), int> places = [];
    private readonly List<double> sums = [];
    private readonly List<int> visits = [];

    public CellErrors(Level level, Quantity quantity, Batch[] atCorners)
    {
        space = level[quantity].Space;
        var gradient = Grad(quantity);
        Formula[] all = [.. gradient, .. space.Degree % 2 == 0 ? Grad(gradient, quantity.Dimension) : []];
        derivatives = new(all, keep: false);
        slopes = gradient.Length;
        count = all.Length;
        Squares = [.. space.Mesh.Blocks.Select(block => new double[block.Count])];
        foreach (var batch in atCorners)
            Gather(batch, derivatives.At(batch, State.Of(level)));
        foreach (var batch in atCorners)
            Compare(batch, derivatives.At(batch, State.Of(level)));
    }

    /// <summary>[block][cell]: the mean over each of this rank's own cells.</summary>
    public double[][] Squares { get; }

    private int PlaceOf(Batch batch, int lane, int corner)
    {
        var element = space.Elements[batch.Block];
        if (!corners.TryGetValue(element.Shape, out int[]? nodes))
            nodes = corners[element.Shape] = Array.ConvertAll(element.Shape.Vertices, vertex => Array.IndexOf(element.Nodes, vertex));
        var key = (batch.Region, space.NodesOf(batch.Block, batch.Cells[lane])[nodes[corner]]);
        ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, key, out bool isKnown);
        if (isKnown)
            return place;
        visits.Add(0);
        sums.AddRange(stackalloc double[count]);
        return place = visits.Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(Batch batch, Samples samples)
    {
        var values = MemoryMarshal.Cast<Wide, double>(samples.All);
        for (int i = 0; i < batch.Points * batch.Lanes; i++)
        {
            var (corner, lane) = Math.DivRem(i, batch.Lanes);
            int place = PlaceOf(batch, lane, corner);
            visits[place]++;
            var sum = CollectionsMarshal.AsSpan(sums).Slice(place * count, count);
            for (int k = 0; k < sum.Length; k++)
                sum[k] += values[(k * batch.Points + corner) * Wide.Count + lane];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compare(Batch batch, Samples samples)
    {
        var values = MemoryMarshal.Cast<Wide, double>(samples.All);
        Span<double> isShared = stackalloc double[Wide.Count];
        Wide total = default, shared = default;
        for (int corner = 0; corner < batch.Points; corner++)
        {
            for (int lane = 0; lane < batch.Lanes; lane++)
            {
                int place = PlaceOf(batch, lane, corner);
                isShared[lane] = visits[place] > 1 ? 1 : 0;
                double share = 1.0 / visits[place];
                var sum = CollectionsMarshal.AsSpan(sums).Slice(place * count, count);
                for (int k = 0; k < sum.Length; k++)
                    values[(k * batch.Points + corner) * Wide.Count + lane] -= share * sum[k];
            }

            total += SquareAt(batch, samples, corner);
            shared += new Wide(isShared);
        }

        var mean = total / (Vector.Max(shared, Wide.One) * (2 * space.Degree + 1));
        for (int lane = 0; lane < batch.Lanes; lane++)
            Squares[batch.Block][batch.Cells[lane]] = batch.Owned[lane] * mean[lane];
    }

    /// <summary>On a unit interval, Legendre's polynomial ends with a slope of ℓ (ℓ + 1).</summary>
    private Wide SquareAt(Batch batch, Samples deviations, int corner)
    {
        Wide square = default;
        for (int k = 0; k < slopes; k++)
            square += deviations[k, corner] * deviations[k, corner];
        if (count == slopes)
            return square;
        int d = batch.Dimension;
        Span<Wide> edges = stackalloc Wide[d * d];
        batch.Tangents(corner, edges);
        double steepness = space.Degree * (space.Degree + 1);
        int simplex = space.Elements[batch.Block].Shape.SimplexAxes;
        for (int slope = 0; slope < slopes; slope++)
        {
            Wide squares = default, ofSimplex = default;
            for (int edge = 0; edge < d; edge++)
            {
                Wide change = default;
                for (int axis = 0; axis < d; axis++)
                    change += deviations[slopes + slope * d + axis, corner] * edges[axis * d + edge];
                squares += (edge < simplex ? 2 : 1) * change * change;
                ofSimplex += edge < simplex ? change : default;
            }

            // The mean over all edges of a simplex, so that it does not matter which corner comes first.
            square += (squares - 2.0 / (simplex + 1) * ofSimplex * ofSimplex) / (steepness * steepness);
        }

        return square;
    }
}
