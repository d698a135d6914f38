using System.Numerics;
using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;
using Micropolar.Physics.Terms;

namespace Micropolar.Physics.Magnetics;

/// <summary>m_t + (u·∇)m − α Δm = w × m − (m − m_eq)/T, with relaxation and rotation implicit.</summary>
internal static class Magnetization
{
    public static Transport Transport(Discretization fem, MagneticField field)
    {
        // The demagnetizing field, taken from the last iterate, takes back between none and χ times any change in m.
        // Half of that on both sides of the equation makes the iteration contract.
        var constants = field.Constants;
        double damping = field.IsInterior ? constants.Susceptibility / 2 : 0;
        var transport = new Transport(fem, Quantity.Magnetization, inertia: 1, constants.Diffusion, (1 + damping) / constants.RelaxationTime);
        var rotation = new Rotation(fem.Cells);
        transport.Exchanges.AddRange([new Relaxation(field, damping), rotation, new Inflow(fem, field), new FrontViscosity(fem, field)]);
        transport.Matrix.Couplings.Add(rotation);
        MeanFreeConvection.AddTo(transport, fem);
        return transport;
    }

    private sealed class Relaxation(MagneticField field, double damping) : ITerm
    {
        private readonly Field target = field.Equilibrium.Blank();

        public void AddTo(Transport equation, in Step step)
        {
            target.Combine(1, field.Equilibrium, damping, step.Next[Quantity.Magnetization]);
            equation.AddMassProduct(1 / field.Constants.RelaxationTime, target);
        }
    }

    /// <summary>(m × W, z) on the left.</summary>
    private sealed class Rotation(Region cells) : ITerm, ICoupling
    {
        private readonly Sampler spins = new(), moments = new();
        private readonly Integrator integrator = new();
        private readonly Scratch scratch = new();
        private Field? spin;

        public void AddTo(Transport equation, in Step step) => spin = step.Next.Spin;

        public void AddProduct(Field x, Field y)
        {
            foreach (var batch in cells.Batches)
            {
                Samples w = spins.Values(batch, spin!), m = moments.Values(batch, x), turn = scratch.Values(x.Width, batch.Points);
                for (int c = 0; c < x.Width; c++)
                {
                    for (int q = 0; q < batch.Points; q++)
                        turn[c, q] = m.Cross(w, c, q);
                }

                integrator.AddValues(batch, turn, y);
            }
        }
    }

    /// <summary>⟨(U·n)₋ (m − m_eq), z⟩ on the left: fluid enters in equilibrium, wherever it does; in a manufactured case, with the exact m.</summary>
    private sealed class Inflow(Discretization fem, MagneticField field) : PenaltyTerm(fem.BatchesOf(Enumerable.Range(0, fem.Patches.Length)))
    {
        private readonly Field target = fem.Case.Sources.ContainsKey(Quantity.Magnetization) ? field.Equilibrium.Blank() : field.Equilibrium;
        private readonly Action<Level, Field>? setExact = fem.Case.Sources.ContainsKey(Quantity.Magnetization)
            ? BoundaryValues.Prescribe(fem.Velocity.Space, [.. Enumerable.Range(0, fem.Velocity.Space.Local)], fem.Case.Exact[Quantity.Magnetization])
            : null;

        public override void AddTo(Transport equation, in Step step)
        {
            setExact?.Invoke(step.Next, target);
            base.AddTo(equation, step);
        }

        protected override Field Weigh(Batch batch, in Step step, Samples weight)
        {
            var u = Sampler.Values(batch, step.Next.Velocity);
            for (int q = 0; q < batch.Points; q++)
                weight[0, q] = Vector.Max(-u.Dot(batch.Normals, q), Wide.Zero);
            return target;
        }
    }
}
