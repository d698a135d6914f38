using System.Numerics;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Elements;

namespace Micropolar.Measures;

/// <summary>Takes one [[measure]]. Collective.</summary>
internal sealed class Measurement
{
    private readonly Discretization fem;
    private readonly Reduction reduction;
    private readonly CellFormulas formula;

    /// <summary>Each with 1 in the lanes that count.</summary>
    private readonly (Batch Batch, Wide Counts)[] places;

    public Measurement(Discretization fem, Measure measure)
    {
        this.fem = fem;
        reduction = measure.Reduction;
        formula = new([measure.Formula]);
        bool isOfCells = measure.Regions.Length + measure.Zones.Length > 0;
        var domain = isOfCells ? fem.Everywhere : fem.Fluid;
        var batches = measure.Patches.Length > 0 ? fem.Everywhere.BatchesOf(measure.Patches) : domain.Cells.Batches;
        Dictionary<Rule, Rule> lattices = [];
        Batch Sampled(Batch batch)
        {
            if (reduction is Reduction.Integral or Reduction.Mean)
                return batch;
            if (!lattices.TryGetValue(batch.Rule, out var lattice))
                lattice = lattices[batch.Rule] = Lattice(batch.Rule, 2 * fem.Case.Degree);
            return batch.With(lattice);
        }

        places = [.. from batch in batches
                     let counts = isOfCells ? batch.Owned * Chosen(batch, measure) : batch.Owned
                     where Vector.Sum(counts) > 0
                     select (Sampled(batch), counts)];
    }

    /// <summary>NaN if the formula is not finite somewhere.</summary>
    public double Take(Level level) => reduction switch
    {
        Reduction.Max => Extreme(level, 1),
        Reduction.Min => -Extreme(level, -1),
        _ => Integrate(level),
    };

    /// <summary>Extremes often lie on the boundary or at a corner, where no point of a quadrature does.</summary>
    private static Rule Lattice(Rule rule, int cuts)
    {
        var points = rule.Shape.Lattice(cuts).Where(point => rule.Facet is not int facet || IsOn(rule.Shape.Facets[facet], point));
        return Rule.At(rule.Shape, points.Select(point => 1.0 / cuts * point), rule.Facet);

        bool IsOn(Facet facet, Point point) => facet.Normal.Dot(point) == cuts * facet.Offset;
    }

    private Wide Chosen(Batch batch, Measure measure)
    {
        var block = fem.Mesh.Blocks[batch.Block];
        bool Counts(int cell) => measure.Regions.Contains(block.Region) || measure.Zones.Contains(block.ZoneOf(cell));
        return new(Array.ConvertAll(batch.Cells, cell => Counts(cell) ? 1.0 : 0));
    }

    private double Integrate(Level level)
    {
        Span<double> sums = [0, 0];
        foreach (var (batch, counts) in places)
        {
            var values = formula.At(batch, State.Of(level));
            Wide integral = default, size = default;
            for (int q = 0; q < batch.Points; q++)
            {
                integral += batch.Weights[q] * values[0, q];
                size += batch.Weights[q];
            }

            sums[0] += Vector.Sum(Vector.GreaterThan<double>(counts, Wide.Zero) & integral);
            sums[1] += Vector.Dot(counts, size);
        }

        fem.Ranks.Sum(sums);
        return reduction == Reduction.Mean ? sums[0] / sums[1] : sums[0];
    }

    private double Extreme(Level level, double sign)
    {
        double largest = double.NegativeInfinity;
        foreach (var (batch, counts) in places)
        {
            var values = formula.At(batch, State.Of(level));
            Wide inCells = new(double.NegativeInfinity);
            for (int q = 0; q < batch.Points; q++)
                inCells = Vector.Max(inCells, sign * values[0, q]);
            for (int lane = 0; lane < batch.Lanes; lane++)
                largest = counts[lane] > 0 ? Math.Max(largest, inCells[lane]) : largest;
        }

        return fem.Ranks.Any(double.IsNaN(largest)) ? double.NaN : fem.Ranks.Max(largest);
    }
}
