using System.Numerics;
using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Magnetics;

/// <summary>
/// (ε ∇(m − m_eq), ∇z) on the left, which keeps fronts free of wiggles. ε is that of upwinding where m − m_eq is rough,
/// and falls as h^(degree+1) where it is smooth. Acting on m − m_eq, it can only remove magnetic energy.
/// </summary>
internal sealed class FrontViscosity(Discretization fem, MagneticField field) : ITerm
{
    /// <summary>The roughness, as a share of the largest magnetization, at which upwinding is complete.</summary>
    private const double Rough = 0.02;

    private readonly Field smooth = new(fem.Pressure.Space, fem.Dimension);
    private readonly Wide[] viscosity = new Wide[fem.Cells.Batches.Length];
    private readonly Sampler first = new(), second = new();
    private readonly Integrator integrator = new();
    private double measuredAt = double.NaN;

    public void AddTo(Transport equation, in Step step)
    {
        // Within a time step it stays fixed, which keeps the iteration smooth.
        if (step.Time != measuredAt || fem.Case.Time.Scheme == Scheme.Steady)
            Measure(step.Next);
        foreach (var batch in fem.Cells.Batches)
        {
            var epsilon = viscosity[batch.Index];
            if (Vector.EqualsAll(epsilon, Wide.Zero))
                continue;
            fem.Velocity.Forms.AddStiffness(batch, epsilon, equation.Matrix.Values);
            var flux = first.Gradients(batch, field.Equilibrium);
            foreach (ref var entry in flux.All)
                entry *= epsilon;
            integrator.AddGradients(batch, flux, equation.Load);
        }
    }

    private void Measure(Level level)
    {
        measuredAt = level.Time;
        field.ToLowerDegree.Apply(field.Lag, smooth);
        double largest = 0;
        foreach (double value in level[Quantity.Magnetization].Owned)
            largest = Math.Max(largest, Math.Abs(value));
        foreach (double value in field.Equilibrium.Owned)
            largest = Math.Max(largest, Math.Abs(value));
        double scale = Rough * fem.Ranks.Max(largest) + double.Epsilon;

        foreach (var batch in fem.Cells.Batches)
        {
            Span<Wide> lag = first.Values(batch, field.Lag).All, lower = second.Values(batch, smooth).All;
            Wide roughness = default;
            for (int i = 0; i < lag.Length; i++)
                roughness = Vector.Max(roughness, Vector.Abs(lag[i] - lower[i]));
            var upwind = Upwind(batch, first.Values(batch, level.Velocity));
            viscosity[batch.Index] = Vector.Max(upwind * Vector.Min(roughness / scale, Wide.One) - new Wide(field.Constants.Diffusion), Wide.Zero);
        }
    }

    /// <summary>|u| h / (2 degree), with h the cell's length along the flow.</summary>
    private Wide Upwind(Batch batch, Samples u)
    {
        Wide speed = default, crossings = new(double.Epsilon);
        for (int q = 0; q < batch.Points; q++)
        {
            speed = Vector.Max(speed, u.Dot(u, q));
            Wide square = default;
            for (int r = 0; r < batch.Dimension; r++)
            {
                Wide along = default;
                for (int d = 0; d < batch.Dimension; d++)
                    along += batch.Inverse(q)[r * batch.Dimension + d] * u[d, q];
                square += along * along;
            }

            crossings = Vector.Max(crossings, square);
        }

        return speed / Vector.SquareRoot(crossings) / (2.0 * fem.Case.Degree);
    }
}
