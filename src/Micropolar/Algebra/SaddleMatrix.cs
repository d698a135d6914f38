using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>
/// [A Bᵀ; B 0] with B = −(div u, q). The scaled unknowns of a rank are its velocities, then its pressures.
/// Every method is collective.
/// </summary>
internal sealed class SaddleMatrix(IOperator momentum, Divergence divergence)
{
    private readonly Field du = new(momentum.Operators.Space, momentum.Width);
    private readonly Field force = new(momentum.Operators.Space, momentum.Width);
    private readonly Field dp = new(divergence.Pressure.Space, 1);
    private readonly Field continuity = new(divergence.Pressure.Space, 1);

    public ScaledOperator Momentum { get; } = new(momentum);

    public Divergence Divergence => divergence;

    public Scaling PressureScaling { get; } = new(divergence.Pressure.Space, 1);

    public int VelocitySize => Momentum.Size;

    public int PressureSize => PressureScaling.Size;

    public int Size => VelocitySize + PressureSize;

    /// <summary>Over all ranks.</summary>
    public long Unknowns => Momentum.Space.GlobalCount * Momentum.Width + divergence.Pressure.Space.GlobalCount;

    /// <summary>
    /// On a curved slip wall the velocity leaks a little between nodes, so a constant pressure has some effect.
    /// </summary>
    private bool Leaks => momentum.Constraints.Projectors is not null;

    /// <summary>The pressure's diagonal is that of B diag(A)⁻¹ Bᵀ.</summary>
    public void Rescale()
    {
        Momentum.Rescale();
        var pattern = divergence.Pattern;
        int d = Momentum.Width;
        // A pressure node may touch no free velocity, so fixed ones count too.
        var diagonal = new Field(Momentum.Space, 1);
        diagonal.Load(Momentum.Scaling.Diagonal);
        for (int row = 0; row < PressureSize; row++)
        {
            double sum = 0;
            for (int i = pattern.Starts[row] * d; i < pattern.Starts[row + 1] * d; i++)
                sum += divergence.Values[i] * divergence.Values[i] / diagonal.Values[pattern.Columns[i / d]];
            PressureScaling.Diagonal[row] = sum;
        }

        PressureScaling.Update();
    }

    /// <summary>From the loads of the two equations to a scaled residual.</summary>
    public void Restrict(Field momentumLoad, Field continuityLoad, Span<double> scaled)
    {
        Momentum.Scaling.Restrict(momentumLoad, scaled[..VelocitySize]);
        PressureScaling.Restrict(continuityLoad, scaled[VelocitySize..]);
    }

    /// <summary>
    /// Subtracts scaled unknowns from the fields, and leaves the mean of a closed piece's pressure alone.
    /// </summary>
    public void Subtract(ReadOnlySpan<double> scaled, Field u, Field p)
    {
        Expand(scaled);
        divergence.RemoveMean(dp);
        u.Combine(1, u, -1, du);
        p.Combine(1, p, -1, dp);
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        Expand(x);
        if (Leaks)
            divergence.RemoveMean(dp);
        momentum.Multiply(du, force);
        divergence.AddProducts(du, dp, force, continuity);
        if (Leaks)
            divergence.SpreadNetFlux(continuity);
        Restrict(force, continuity, y);
    }

    /// <summary>y = Bᵀx</summary>
    public void MultiplyGradient(ReadOnlySpan<double> x, Span<double> y)
    {
        PressureScaling.Expand(x, dp);
        force.Clear();
        divergence.AddProducts(du, dp, force, continuity);
        Momentum.Scaling.Restrict(force, y);
    }

    /// <summary>y = B x</summary>
    public void MultiplyDivergence(ReadOnlySpan<double> x, Span<double> y)
    {
        Momentum.Scaling.Expand(x, du);
        divergence.AddProducts(du, dp, force, continuity);
        PressureScaling.Restrict(continuity, y);
    }

    private void Expand(ReadOnlySpan<double> scaled)
    {
        Momentum.Scaling.Expand(scaled[..VelocitySize], du);
        PressureScaling.Expand(scaled[VelocitySize..], dp);
    }
}
