using Micropolar.Fem;
using Micropolar.Fem.Spaces;

namespace Micropolar.Algebra;

/// <summary>A saddle matrix with a tied scalar, whose scaled unknowns follow the flow's. Collective.</summary>
internal sealed class TiedSaddle(SaddleMatrix flow, TiedMatrix tied)
{
    private readonly Field du = flow.Momentum.NewField(), forces = flow.Momentum.NewField();
    private readonly Field dv = tied.Scalar.NewField(), sources = tied.Scalar.NewField();
    private readonly double[] scaledForces = new double[flow.VelocitySize];

    public SaddleMatrix Flow => flow;

    public TiedMatrix Tied => tied;

    public int Size => flow.Size + tied.Scalar.Size;

    public Scaling[] Scalings => [flow.Momentum.Scaling, flow.PressureScaling, tied.Scalar.Scaling];

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        flow.Multiply(x[..flow.Size], y[..flow.Size]);
        Expand(x);
        tied.Multiply(du, dv, forces, sources);
        flow.Momentum.Scaling.Restrict(forces, scaledForces);
        Arrays.Combine(y[..flow.VelocitySize], 1, y, 1, scaledForces);
        tied.Scalar.Scaling.Restrict(sources, y[flow.Size..]);
    }

    /// <summary>y = C x, from the velocity among all unknowns to the scalar's equation.</summary>
    public void MultiplyTie(ReadOnlySpan<double> x, Span<double> y)
    {
        flow.Momentum.Scaling.Expand(x[..flow.VelocitySize], du);
        sources.Clear();
        tied.AddTies(du, dv, forces, sources);
        tied.Scalar.Scaling.Restrict(sources, y);
    }

    public void SubtractFromScalar(ReadOnlySpan<double> x, Field v)
    {
        tied.Scalar.Scaling.Expand(x[flow.Size..], dv);
        v.Combine(1, v, -1, dv);
    }

    private void Expand(ReadOnlySpan<double> x)
    {
        flow.Momentum.Scaling.Expand(x[..flow.VelocitySize], du);
        tied.Scalar.Scaling.Expand(x[flow.Size..], dv);
        forces.Clear();
    }
}
