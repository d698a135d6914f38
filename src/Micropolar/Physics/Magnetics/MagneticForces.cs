using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics.Terms;

namespace Micropolar.Physics.Magnetics;

/// <summary>
/// μ0/ρ ((m·∇)h, v). The demagnetizing part has no curl and is written as the convection of h by v, tested with m, so that its work
/// cancels that of the convection of m. That brings in ½ (div v, h·m + h·mean m − m·mean h), which loses its interpolant in the
/// pressure space: that does no work, and would shift the pressure.
/// </summary>
internal sealed class KelvinForce(Discretization fem, MagneticField field) : ITerm
{
    private readonly Field product = new(fem.Velocity.Space, 1), ofMeans = new(fem.Velocity.Space, 1), interpolant = new(fem.Pressure.Space, 1);
    private readonly Sampler moments = new(), applied = new(), own = new(), means = new();
    private readonly Integrator integrator = new();
    private readonly Scratch forces = new(), stresses = new();

    public void AddTo(Transport equation, in Step step)
    {
        var magnetization = step.Next[Quantity.Magnetization];
        if (field.IsInterior)
            Interpolate(magnetization, field.Demagnetizing);
        foreach (var batch in fem.Cells.Batches)
        {
            Samples m = moments.Values(batch, magnetization), gradApplied = applied.Gradients(batch, field.Applied), force = forces.Values(m.Width, batch.Points);
            for (int c = 0; c < m.Width; c++)
            {
                for (int q = 0; q < batch.Points; q++)
                    force[c, q] = field.Strength * gradApplied.Along(m, c, q);
            }

            if (field.IsInterior)
                AddDemagnetizing(batch, m, force, equation.Load);
            integrator.AddValues(batch, force, equation.Load);
        }
    }

    private void Interpolate(Field m, Field h)
    {
        double[] meanM = fem.Velocity.Means.Of(m), meanH = fem.Velocity.Means.Of(h);
        for (int node = 0; node < product.Space.Local; node++)
        {
            int first = fem.Velocity.Means.PieceOf[node] * m.Width;
            ofMeans.Values[node] = Arrays.Dot(h[node], meanM.AsSpan(first)) - Arrays.Dot(m[node], meanH.AsSpan(first));
            product.Values[node] = Arrays.Dot(m[node], h[node]) + ofMeans.Values[node];
        }

        fem.ToLowerDegree.Apply(product, interpolant);
    }

    private void AddDemagnetizing(Batch batch, Samples m, Samples force, Field load)
    {
        var (h, gradH) = own.Both(batch, field.Demagnetizing);
        Samples smooth = applied.Values(batch, interpolant), stress = stresses.Gradients(m.Width, m.Width, batch.Points);
        var linear = means.Values(batch, ofMeans);
        stress.All.Clear();
        for (int c = 0; c < m.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
            {
                force[c, q] += field.Strength * gradH.Transposed(m, c, q);
                stress[c, c, q] = 0.5 * field.Strength * (h.Dot(m, q) + linear[0, q] - smooth[0, q]);
            }
        }

        integrator.AddGradients(batch, stress, load);
    }
}

/// <summary>μ0/ρ (m × h, z). The equilibrium is parallel to h, so only the lag counts, and a fast relaxation loses no digits.</summary>
internal sealed class MagneticTorque(Discretization fem, MagneticField field) : LoadTerm(fem.Cells.Batches)
{
    private readonly Sampler fields = new();

    protected override void Fill(Batch batch, in Step step, Samples density)
    {
        Samples lag = Sampler.Values(batch, field.Lag), h = fields.Values(batch, step.Next[Quantity.MagneticField]);
        for (int c = 0; c < density.Width; c++)
        {
            for (int q = 0; q < batch.Points; q++)
                density[c, q] = field.Strength * lag.Cross(h, c, q);
        }
    }
}
