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
    /// So it has where the few points of a product without a matrix miss some of a cell's curvature.
    /// </summary>
    private bool Leaks { get; } = momentum.Constraints.AnySliding || momentum.Operators.IsMatrixFree;

    /// <summary>The pressure's diagonal is that of B diag(A)⁻¹ Bᵀ.</summary>
    public void Rescale()
    {
        Momentum.Rescale();
        if (momentum.Operators.IsMatrixFree)
            EstimatePressureDiagonal();
        else
            SumPressureDiagonal();
        PressureScaling.Update();
    }

    /// <summary>force = A u + Bᵀp and continuity = B u</summary>
    public void Multiply(Field u, Field p, Field forces, Field outflows)
    {
        if (momentum is CellMatrix cells)
        {
            cells.Multiply(u, forces, p, outflows);
            return;
        }

        momentum.Multiply(u, forces);
        divergence.AddProducts(u, p, forces, outflows);
    }

    /// <summary>Inertia and viscosity resist in series, as in <c>SchurInverse</c>.</summary>
    private void EstimatePressureDiagonal()
    {
        var (pressure, factors) = (divergence.Pressure, momentum.Factors);
        double floor = 1 / (pressure.Diameter * pressure.Diameter);
        double Resistance(Factor factor) => factor.Mass + floor * factor.Stiffness;
        var inertial = pressure.DiagonalOf(batch => (Wide.Zero, Wide.One / factors.In(batch, Resistance)));
        var viscous = pressure.DiagonalOf(batch => (Wide.One / factors.In(batch, factor => factor.Stiffness), Wide.Zero));
        for (int node = 0; node < PressureSize; node++)
            PressureScaling.Diagonal[node] = 1 / (1 / inertial.Values[node] + 1 / viscous.Values[node]);
    }

    private void SumPressureDiagonal()
    {
        var pattern = divergence.Pattern;
        int d = Momentum.Width;
        // A pressure node may touch no free velocity, so fixed ones count too.
        var inverses = new Field(Momentum.Space, 1);
        inverses.Load(Array.ConvertAll(Momentum.Scaling.Diagonal, entry => 1 / entry));
        double[] b = divergence.Values;
        for (int row = 0; row < PressureSize; row++)
        {
            double sum = 0;
            for (int i = pattern.Starts[row]; i < pattern.Starts[row + 1]; i++)
            {
                double square = 0;
                foreach (double entry in b.AsSpan(i * d, d))
                    square += entry * entry;
                sum += square * inverses.Values[pattern.Columns[i]];
            }

            PressureScaling.Diagonal[row] = sum;
        }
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
        Expand(x, Momentum.ReadsRimOnly);
        if (Leaks)
            divergence.RemoveMean(dp);
        Multiply(du, dp, force, continuity);
        if (Leaks)
            divergence.SpreadNetFlux(continuity);
        Restrict(force, continuity, y);
    }

    /// <summary>y = Bᵀx</summary>
    public void MultiplyGradient(ReadOnlySpan<double> x, Span<double> y)
    {
        PressureScaling.Expand(x, dp, rimOnly: momentum.Operators.IsMatrixFree);
        force.ClearOwnCells();
        if (momentum.Operators.IsMatrixFree)
            divergence.AddGradient(dp, force);
        else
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

    private void Expand(ReadOnlySpan<double> scaled, bool rimOnly = false)
    {
        Momentum.Scaling.Expand(scaled[..VelocitySize], du, rimOnly);
        PressureScaling.Expand(scaled[VelocitySize..], dp, rimOnly);
    }
}
