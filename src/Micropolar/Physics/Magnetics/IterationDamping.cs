using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics.Terms;

namespace Micropolar.Physics.Magnetics;

/// <summary>
/// (σ (W − W_iterate), z), where σ is the torque with which the field answers a change of spin within the step.
/// It vanishes once the iteration has converged, and lets it converge in strong fields.
/// In 3D, spin about m meets no answer, so a coupling takes that part out again.
/// </summary>
internal sealed class TorqueDamping(Discretization fem, MagneticField field) : PenaltyTerm(fem.Cells.Batches), ICoupling
{
    private readonly Sampler fields = new(), spins = new();
    private readonly Integrator integrator = new();
    private readonly Scratch weights = new();
    private Step current;

    public override void AddTo(Transport equation, in Step step)
    {
        current = step;
        base.AddTo(equation, step);
        if (fem.Dimension == 3)
            AddProduct(step.Next.Spin, equation.Load);
    }

    /// <summary>y −= (σ (e·x) e, z), with e the direction of m.</summary>
    public void AddProduct(Field x, Field y)
    {
        foreach (var batch in fem.Cells.Batches)
        {
            Samples sigma = weights.Values(1, batch.Points), m = FillResponse(batch, sigma), w = spins.Values(batch, x);
            for (int q = 0; q < batch.Points; q++)
            {
                var along = -sigma[0, q] * m.Dot(w, q) / (m.Dot(m, q) + new Wide(1e-200));
                for (int c = 0; c < w.Width; c++)
                    w[c, q] = along * m[c, q];
            }

            integrator.AddValues(batch, w, y);
        }
    }

    protected override Field Weigh(Batch batch, in Step step, Samples weight)
    {
        FillResponse(batch, weight);
        return step.Next.Spin;
    }

    /// <summary>Returns m.</summary>
    private Samples FillResponse(Batch batch, Samples sigma)
    {
        Samples m = Sampler.Values(batch, current.Next[Quantity.Magnetization]), h = fields.Values(batch, current.Next[Quantity.MagneticField]);
        for (int q = 0; q < batch.Points; q++)
            sigma[0, q] = field.Response(current) * Vector.SquareRoot(m.Dot(m, q) * h.Dot(h, q));
        return m;
    }
}

/// <summary>
/// The same for the flow, which carries m and so changes the Kelvin force. Half of the largest answer is enough to make the iteration contract.
/// The discrete velocity also compresses m a little, and the demagnetizing field answers that like a bulk viscosity.
/// </summary>
internal sealed class ForceDamping : PenaltyTerm
{
    private readonly MagneticField field;
    private readonly Wide[] bulk;
    private readonly Sampler fields = new();

    public ForceDamping(Discretization fem, MagneticField field) : base(fem.Cells.Batches)
    {
        (this.field, bulk) = (field, new Wide[fem.Cells.Batches.Length]);
        Compression = field.IsInterior ? new(fem.BilinearCells, 0, bulk) : null;
    }

    public GradDiv? Compression { get; }

    public override void AddTo(Transport equation, in Step step)
    {
        base.AddTo(equation, step);
        Compression?.AddProduct(step.Next.Velocity, equation.Load);
    }

    protected override Field Weigh(Batch batch, in Step step, Samples weight)
    {
        var (m, gradM) = Sampler.Both(batch, step.Next[Quantity.Magnetization]);
        var gradH = fields.Gradients(batch, step.Next[Quantity.MagneticField]);
        bulk[batch.Index] = Wide.Zero;
        for (int q = 0; q < batch.Points; q++)
        {
            bulk[batch.Index] = Vector.Max(bulk[batch.Index], 0.25 * field.Response(step) * m.Dot(m, q));
            var square = gradM.Dot(gradM, q);
            weight[0, q] = 0.5 * field.Response(step) * (Vector.SquareRoot(square * gradH.Dot(gradH, q)) + (field.IsInterior ? square : Wide.Zero));
        }

        return step.Next.Velocity;
    }
}
