using Micropolar.Algebra;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Discrete;

/// <summary>
/// Sets the <see cref="Head"/> H of the new level. It is the potential of the forces that are gradients, and a slope for the mean of
/// the others. Its offset makes the mean of P − H vanish on the open boundaries. Collective.
/// </summary>
internal sealed class Hydrostatics(Discretization fem)
{
    /// <summary>What is left of a force below this share of it is rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>A mean below this share of the force leaves no rounding that matters.</summary>
    private const double Minor = 0.1;

    private readonly (Batch[] Facets, CellFormulas Pressure)[] openings =
        [.. from entry in fem.Case.Momentum.Conditions
            where entry.Condition is Condition.Open
            select (fem.Fluid.BatchesOf(entry.Patches), new CellFormulas(((Condition.Open)entry.Condition).Pressure.Components))];

    private readonly bool hasPotential = fem.Case.Momentum.Terms.Any(term => term is { Role: Role.Head, Value: not [], IsHoop: false });
    private readonly Sampler sampler = new();

    private Operators Operators => fem.Fluid.Operators;

    /// <summary>Turns (f, v) into (f − ∇H, v).</summary>
    public void MoveIntoHead(Field bodyForces, in Step step)
    {
        var head = step.Next.Head!;
        fem.Head.SetSlopes(head, TakeMean(bodyForces));
        if (hasPotential)
        {
            head.Combine(1, head, 1, step.Next[fem.Flow.ForcePotential]);
            Operators.Means.Subtract(head, Operators.Means.Of(head));
        }

        if (openings.Length == 0)
            return;

        // The second pass takes what the rounding of the first left.
        for (int pass = 0; pass < 2; pass++)
            Operators.Means.Subtract(head, HeadAboveOpenings(head, step.Time));
        Wide size = new(Operators.Size(head));
        fem.CellValues[fem.Flow.HeadSize] = _ => size;
    }

    private double[] TakeMean(Field load)
    {
        double whole = Operators.Density(load);
        double[] slopes = MeanOf(load);
        double steepest = slopes.Max(Math.Abs);
        if (steepest <= Rounding * whole)
            return new double[slopes.Length];
        Operators.Means.SubtractFromLoad(load, slopes);
        if (steepest < Minor * whole)
            return slopes;

        // A second pass takes what the rounding of the first sum left.
        double[] rest = MeanOf(load);
        Operators.Means.SubtractFromLoad(load, rest);
        Arrays.Combine(slopes, 1, slopes, 1, rest);

        // So that a fluid at rest stays so exactly, and no step control follows noise.
        if (Operators.Density(load) <= Rounding * whole)
            load.Clear();
        return slopes;
    }

    private double[] MeanOf(Field load) => fem.Head.PossibleSlopes(Operators.Means.OfLoad(load));

    /// <summary>The mean of H − P on the open boundaries of each piece.</summary>
    private double[] HeadAboveOpenings(Field head, double time)
    {
        var pieces = Operators.Means.Pieces;
        double[] sums = new double[pieces.Count], areas = new double[pieces.Count];
        foreach (var (facets, pressure) in openings)
        {
            foreach (var batch in facets)
            {
                Samples h = sampler.Values(batch, head), p = pressure.At(batch, time);
                Wide sum = default, area = default;
                for (int q = 0; q < batch.Points; q++)
                {
                    sum += batch.Weights[q] * (h[0, q] - p[0, q]);
                    area += batch.Weights[q];
                }

                batch.AddByPiece(pieces, sum, sums);
                batch.AddByPiece(pieces, area, areas);
            }
        }

        fem.Ranks.Sum(sums);
        fem.Ranks.Sum(areas);
        return [.. sums.Zip(areas, (sum, area) => area > 0 ? sum / area : 0)];
    }
}
