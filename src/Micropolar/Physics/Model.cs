using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Physics.Magnetics;
using Micropolar.Physics.Terms;
using Micropolar.Solvers;

namespace Micropolar.Physics;

/// <summary>The equations of a case, in the order in which a step solves them. Collective.</summary>
internal sealed class Model : Owner
{
    private readonly Discretization fem;

    public Model(Discretization fem, SolverContext context)
    {
        this.fem = fem;
        var (setup, momentum, spin) = (fem.Case, Momentum(), AngularMomentum());
        List<ITerm> bodyForces = [];
        if (setup.Sources.GetValueOrDefault(Quantity.Velocity) is { IsZero: false } force)
            bodyForces.Add(new FormulaSource(fem.Cells.Batches, force.Components));
        if (setup.HasHead)
            momentum.Supplies.Insert(0, new Hydrostatics(fem, bodyForces));
        Flow = Add<IBalance>(setup.Time.Splitting == Splitting.Projection ? new ProjectionFlow(fem, momentum, context) : new CoupledFlow(fem, momentum, context));
        Spin = Add(new CarriedEquation("spin", spin, context));

        if (setup.Heat is { } heat)
        {
            var temperature = WithData(new(fem, Quantity.Temperature, inertia: 1, heat.Diffusivity));
            MeanFreeConvection.AddTo(temperature, fem);
            Heat = Add(new CarriedEquation("heat", temperature, context) { Anchor = MeanAnchor.AddIfNeeded(fem, temperature) });
            if (!heat.Buoyancy.IsZero)
                bodyForces.Add(new Buoyancy(fem, heat));
        }

        if (setup.Magnetism is { } magnetism)
        {
            Field = Own(new MagneticField(fem, magnetism, context));
            Equations.Insert(0, Field);
            Add(new CarriedEquation("magnetization", WithData(Magnetization.Transport(fem, Field)), context));
            bodyForces.Add(new KelvinForce(fem, Field));
            spin.Supplies.Add(new MagneticTorque(fem, Field));
            AddIterationDamping(momentum, spin, Field);
        }
    }

    public List<IEquation> Equations { get; } = [];

    public IBalance Flow { get; }

    public IBalance Spin { get; }

    public IBalance? Heat { get; }

    public MagneticField? Field { get; }

    /// <summary>Whether a step must repeat its equations until they agree. Magnetic forces are too stiff to lag.</summary>
    public bool IsImplicitlyCoupled => Field is not null;

    private T Add<T>(T equation) where T : IEquation
    {
        Equations.Add(Own(equation));
        return equation;
    }

    private void AddIterationDamping(Transport momentum, Transport spin, MagneticField field)
    {
        var (force, torque) = (new ForceDamping(fem, field), new TorqueDamping(fem, field));
        momentum.Exchanges.Add(force);
        spin.Exchanges.Add(torque);
        if (force.Compression is { } compression)
            momentum.Matrix.Couplings.Add(compression);
        if (fem.Dimension == 3)
            spin.Matrix.Couplings.Add(torque);
    }

    /// <summary>u_t + (u·∇)u − ν0 Δu + ∇p = 2 ν_r curl w + f</summary>
    private Transport Momentum()
    {
        var material = fem.Case.Material;
        var momentum = new Transport(fem, Quantity.Velocity, inertia: 1, material.Nu0);
        if (material.NuR > 0)
            momentum.Exchanges.Add(new CurlSource(fem, Quantity.Spin));
        foreach (var (condition, patches) in fem.Case.Conditions[Quantity.Velocity])
        {
            if (condition is Condition.Open { Backflow: true })
                momentum.Exchanges.Add(new Backflow(fem.BatchesOf(patches)));
            if (condition is not Condition.Slip)
                continue;
            var wall = new SlipWall(fem.BatchesOf(patches), material.Nu, material.NuR);
            momentum.Supplies.Add(wall);
            momentum.Matrix.Couplings.Add(wall);
        }

        return momentum;
    }

    /// <summary>j (w_t + (u·∇)w) − c1 Δw − c2 ∇div w + 4 ν_r w = 2 ν_r curl u + g</summary>
    private Transport AngularMomentum()
    {
        var material = fem.Case.Material;
        var spin = WithData(new(fem, Quantity.Spin, material.J, material.C1, 4 * material.NuR));
        if (material.NuR > 0)
            spin.Exchanges.Add(new CurlSource(fem, Quantity.Velocity));
        if (fem.Dimension == 3 && material.C2 != 0)
            spin.Matrix.Couplings.Add(new GradDiv(fem.BilinearCells, material.C2));
        return spin;
    }

    /// <summary>Adds the case's source and prescribed fluxes.</summary>
    private Transport WithData(Transport equation)
    {
        if (fem.Case.Sources.GetValueOrDefault(equation.Quantity) is { IsZero: false } source)
            equation.Supplies.Add(new FormulaSource(fem.Cells.Batches, source.Components));
        foreach (var (condition, patches) in fem.Case.Conditions[equation.Quantity])
        {
            if (condition is Condition.Flux { Outward: { IsZero: false } flux })
                equation.Supplies.Add(new FormulaSource(fem.BatchesOf(patches), Calculus.Times(-1, flux.Components)));
        }

        return equation;
    }
}
