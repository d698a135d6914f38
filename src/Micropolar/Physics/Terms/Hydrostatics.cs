using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>
/// (f − ∇H, v) − ⟨(P − H) n, v⟩ for the body force f and the pressure P of open boundaries. It sets the <see cref="Head"/> H of the
/// new level: its slope is the mean of f, and its offset makes the mean of P − H vanish. It must be the first term. Collective.
/// </summary>
internal sealed class Hydrostatics : ITerm
{
    /// <summary>What is left of a force below this share of it is rounding.</summary>
    private const double Rounding = 1e-14;

    private readonly Discretization fem;
    private readonly List<ITerm> bodyForces;
    private readonly (Batch[] Facets, CellFormulas Pressure)[] openings;
    private readonly Sampler sampler = new();
    private readonly Integrator integrator = new();
    private readonly Scratch scratch = new();

    public Hydrostatics(Discretization fem, List<ITerm> bodyForces)
    {
        this.fem = fem;
        this.bodyForces = bodyForces;
        openings = [.. from entry in fem.Case.Conditions[Quantity.Velocity]
                       where entry.Condition is Condition.Open
                       select (fem.BatchesOf(entry.Patches), new CellFormulas(((Condition.Open)entry.Condition).Pressure.Components))];
    }

    public void AddTo(Transport equation, in Step step)
    {
        var head = step.Next[Quantity.Head];
        double largest = 0;
        foreach (var force in bodyForces)
        {
            force.AddTo(equation, step);
            largest = Math.Max(largest, fem.Velocity.Density(equation.Load));
        }

        // A second pass takes what the rounding of the first sum left.
        double[] slopes = TakeMean(equation.Load);
        Arrays.Combine(slopes, 1, slopes, 1, TakeMean(equation.Load));
        DropRounding(equation.Load, Rounding * largest);
        fem.Head.SetSlopes(head, slopes);
        if (openings.Length == 0)
            return;
        for (int pass = 0; pass < 2; pass++)
            fem.Velocity.Means.Subtract(head, HeadAboveOpenings(head, step.Time));
        AddOpenPressures(head, step.Time, equation.Load);
    }

    private double[] TakeMean(Field load)
    {
        double[] slopes = fem.Head.PossibleSlopes(fem.Velocity.Means.OfLoad(load));
        fem.Velocity.Means.SubtractFromLoad(load, slopes);
        return slopes;
    }

    /// <summary>So that a fluid at rest stays so exactly, and no step control follows noise.</summary>
    private void DropRounding(Field load, double density)
    {
        if (fem.Velocity.Density(load) <= density)
            load.Clear();
    }

    /// <summary>The mean of H − P on the open boundaries of each piece.</summary>
    private double[] HeadAboveOpenings(Field head, double time)
    {
        var pieces = fem.Velocity.Means.Pieces;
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

    private void AddOpenPressures(Field head, double time, Field load)
    {
        double size = fem.Velocity.Size(head);
        foreach (var (facets, pressure) in openings)
        {
            foreach (var batch in facets)
            {
                Samples h = sampler.Values(batch, head), p = pressure.At(batch, time), traction = scratch.Values(load.Width, batch.Points);
                for (int c = 0; c < traction.Width; c++)
                {
                    for (int q = 0; q < batch.Points; q++)
                        traction[c, q] = -Head.Excess(p[0, q], h[0, q], size) * batch.Normals[c, q];
                }

                integrator.AddValues(batch, traction, load);
            }
        }
    }
}
