using System.Numerics;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// The ε of (ε U·∇(m − m_eq), U·∇z), which keeps fronts free of wiggles. It is that of upwinding where m − m_eq is rough along the flow,
/// and falls as h^(2 degree + 1) where it is smooth. Acting on m − m_eq, it can only remove magnetic energy.
/// </summary>
internal sealed class FrontViscosity(Discretization fem, Magnetism magnetism, NodalFormulas equilibrium)
{
    /// <summary>The roughness, as a share of the largest magnetization, at which upwinding of a level field is complete.</summary>
    private const double Rough = 0.02;

    private const double Tiny = 1e-200;

    private readonly Field smooth = new(fem.Pressure.Space, fem.Geometry.Width);
    private readonly Field oldLag = fem.NewField(magnetism.Fields.Lag);
    private readonly Wide[] viscosity = new Wide[fem.Fluid.Cells.Batches.Length];
    private readonly Wide[] oldCrossings = new Wide[fem.Fluid.Cells.Batches.Length];
    private readonly Sampler first = new(), second = new();
    private double measuredAt = double.NaN;

    private double Diffusion => magnetism.Medium.Diffusion is { IsConstant: true } alpha ? alpha.Value : 0;

    private Quantity Magnetization => magnetism.Fields.Magnetization;

    /// <summary>Collective. It follows the old levels, so within a time step it stays fixed and keeps the iteration smooth.</summary>
    public void Follow(in Step step)
    {
        if (step.Time != measuredAt || fem.Case.Time.Scheme == Scheme.Steady)
            Measure(step.Star);
        measuredAt = step.Time;
        var velocity = step.Next.Velocity;
        fem.CellValues[magnetism.Fields.Viscosity] = batch =>
        {
            // ε goes as 1/speed, so that of a fluid that was nearly at rest must not meet the new speed.
            var slowness = Vector.Min(oldCrossings[batch.Index] / CrossingRate(batch, first.Values(batch, velocity)), Wide.One);
            return viscosity[batch.Index] * slowness * slowness;
        };
    }

    private void Measure(Level level)
    {
        equilibrium.Fill(level, oldLag);
        double largest = Math.Max(Largest(level[Magnetization]), Largest(oldLag));
        double scale = Rough * fem.Ranks.Max(largest) + Tiny;
        oldLag.Combine(1, level[Magnetization], -1, oldLag);
        fem.ToLowerDegree.Apply(oldLag, smooth);

        foreach (var batch in fem.Fluid.Cells.Batches)
        {
            var u = first.Values(batch, level.Velocity);
            var lag = first.Gradients(batch, oldLag);
            var lower = second.Gradients(batch, smooth);
            var crossings = CrossingRate(batch, u);
            Wide speedSquare = new(Tiny), roughness = default, slope = default;
            for (int q = 0; q < batch.Points; q++)
            {
                speedSquare = Vector.Max(speedSquare, u.Dot(u, q));
                Wide roughSquare = default, slopeSquare = default;
                for (int c = 0; c < lag.Width; c++)
                {
                    Wide smoothPart = lower.Along(u, c, q), roughPart = lag.Along(u, c, q) - smoothPart;
                    roughSquare += roughPart * roughPart;
                    slopeSquare += smoothPart * smoothPart;
                }

                roughness = Vector.Max(roughness, Vector.SquareRoot(roughSquare) / crossings);
                slope = Vector.Max(slope, Vector.SquareRoot(slopeSquare) / crossings);
            }

            // Viscosity that differs from cell to cell ripples a slope.
            // Measured against that slope and squared, the ripples cannot feed themselves.
            var share = Vector.Min(roughness / (new Wide(scale) + slope), Wide.One);
            var upwind = share * share / crossings / (2.0 * fem.Case.Degree);
            oldCrossings[batch.Index] = crossings;
            viscosity[batch.Index] = Vector.Max(upwind - new Wide(Diffusion) / speedSquare, Wide.Zero);
        }
    }

    private static double Largest(Field field)
    {
        double square = 0;
        for (int node = 0; node < field.Space.Owned; node++)
            square = Math.Max(square, Arrays.Dot(field[node], field[node]));
        return Math.Sqrt(square);
    }

    /// <summary>
    /// |u|/h, with h the cell's length along the flow. All facets count alike, so the order of the corners does not matter.
    /// </summary>
    private static Wide CrossingRate(Batch batch, Samples u)
    {
        Wide largest = new(Tiny);
        for (int q = 0; q < batch.Points; q++)
        {
            Wide square = default;
            foreach (var facet in batch.Rule.Shape.Facets)
            {
                Wide across = default;
                for (int d = 0; d < batch.Dimension; d++)
                    across += batch.SlopeFrom(facet, q, d) * u[d, q];
                square += 0.5 * across * across;
            }

            largest = Vector.Max(largest, square);
        }

        return Vector.SquareRoot(largest);
    }
}
