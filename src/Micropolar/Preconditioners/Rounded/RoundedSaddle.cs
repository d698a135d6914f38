using Micropolar.Algebra;
using Micropolar.Fem.Spaces;

namespace Micropolar.Preconditioners;

/// <summary>Products with a scaled <see cref="SaddleMatrix"/> in single precision. Collective.</summary>
internal sealed class RoundedSaddle(SaddleMatrix matrix, RoundedOperator momentum)
{
    private readonly RoundedDivergence b = new(matrix.Divergence, momentum.Matrix.Slices);
    private readonly PackedField u = momentum.NewPacked(), force = momentum.NewPacked();
    private readonly Field p = new(matrix.Divergence.Pressure.Space, 1);

    /// <summary>Follows the scaling.</summary>
    public void Update() => b.Set(matrix.Momentum.Scaling.Weights.Values, matrix.PressureScaling.Weights.Values);

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        int velocities = matrix.VelocitySize;
        u.Load(x);
        p.Load(x[velocities..]);
        momentum.Matrix.Multiply(u, force);
        force.Ghosts.Clear();
        b.AddProducts(u, p.Values, force, y[velocities..]);
        force.Unpack(y);
        momentum.AddCouplings(x[..velocities], y[..velocities]);
    }

    /// <summary>y = Bᵀx</summary>
    public void MultiplyGradient(ReadOnlySpan<double> x, Span<double> y)
    {
        p.Load(x);
        b.Gradient(p.Values, force);
        force.Unpack(y);
    }
}
