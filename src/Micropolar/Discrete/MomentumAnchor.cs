using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;

namespace Micropolar.Discrete;

/// <summary>
/// A fluid that is free to move as a rigid body has a steady state for each momentum. This keeps that of the first guess, as a run in
/// time would, by a force along each free motion. In a true steady state that force vanishes. Collective.
/// </summary>
internal sealed class MomentumAnchor(Discretization fem, Transport momentum, Field[] motions, Field[] loads)
{
    private const double Rounding = 1e-12;

    private readonly Field residual = fem.NewField(fem.Flow.Velocity), continuity = fem.NewField(fem.Flow.Pressure);

    /// <summary>Along each motion: the force that holds it.</summary>
    private readonly double[] forces = new double[motions.Length];

    /// <summary>Along each motion: the first guess.</summary>
    private double[]? kept;

    /// <summary>Root mean squares: of the part along the motions, and of the whole.</summary>
    private (double Net, double Gross) bodyForce;

    /// <summary>A force that rounding leaves of a uniform magnetic stress.</summary>
    private double noise;

    /// <summary>Once released it changes nothing.</summary>
    public bool IsHolding { get; set; } = true;

    /// <summary>The share of the body forces that the holding force takes away.</summary>
    public double DroppedShare => Share(Math.Min(Density(forces), bodyForce.Net), bodyForce.Gross);

    /// <summary>Whether a force or a torque reads the solution, so that it may vanish at another momentum.</summary>
    public bool CanForcesYield => FieldsIn(Torques).Any() || !FieldsIn(momentum.Equation.WeakForm()).All(IsOfFlow);

    /// <summary>Whether anything but a body force acts from outside.</summary>
    public bool HasOtherDrive => Torques.Any() || momentum.Equation.PatchesWhere(condition => condition is Condition.Open).Length > 0;

    private IEnumerable<Term> Torques =>
        SpinEquations(fem.Case).SelectMany(spin => spin.WeakForm()).Where(term => term is { Role: Role.Supply, Patches: null });

    public static MomentumAnchor? IfNeeded(Discretization fem, Transport equation)
    {
        if (fem.Case.Time.Scheme != Scheme.Steady || equation.Quantity != fem.Flow.Velocity || HasFriction(equation))
            return null;
        var finder = new RigidMotions(fem, equation.Boundary.Constraints);
        Field[] motions = [.. finder.Find(withRotations: !ResistsRotation(fem.Case))];
        return motions.Length == 0 ? null : new(fem, equation, motions, Array.ConvertAll(motions, finder.LoadOf));
    }

    /// <summary>Gives a velocity the momentum of the first one that came here.</summary>
    public void Restore(Field velocity)
    {
        if (!IsHolding)
            return;
        kept ??= Parts(velocity, loads);
        foreach (var (motion, drift) in motions.Zip(Drifts(velocity)))
            velocity.Combine(1, velocity, -drift, motion);
    }

    public void NoteBodyForces(Field load) => bodyForce = (Density(Parts(load, motions)), momentum.Operators.Density(load));

    /// <summary>Adds to the assembled load what leaves no net force at a level.</summary>
    public void Balance(Level level)
    {
        if (!IsHolding)
            return;
        noise = Rounding * level.MagneticStress / momentum.Operators.Diameter;
        momentum.Matrix.Multiply(level.Velocity, residual);
        fem.Divergence.AddProducts(level.Velocity, level.Pressure, residual, continuity);
        residual.CombineOwned(1, residual, -1, momentum.Load);
        Parts(residual, motions).CopyTo(forces, 0);
        foreach (var (load, force) in loads.Zip(forces))
            momentum.Load.CombineOwned(1, momentum.Load, force, load);
    }

    /// <summary>The holding force, as a share of those that drive and move the fluid.</summary>
    public double HoldingShare(in Step step) =>
        Share(Density(forces), Math.Max(momentum.Operators.Density(momentum.Supply), momentum.TypicalTerm(step)));

    /// <summary>Whether the fluid has gained so much speed since its release that only the scheme's errors can have stopped it.</summary>
    public bool HasRunAway(Field velocity)
    {
        // As a share of viscosity over the diameter squared.
        const double LeastFriction = 1e-2;
        double friction = LeastFriction * momentum.Diffusion / Math.Pow(momentum.Operators.Diameter, 2);
        return !IsHolding && friction * Density(Drifts(velocity)) > Density(forces);
    }

    private static double[] Parts(Field field, Field[] along) => Array.ConvertAll(along, other => RigidMotions.Dot(other, field));

    private static bool HasFriction(Transport momentum)
    {
        static bool Brakes(Condition condition) =>
            condition is Condition.Slip { Friction.IsZero: false } or Condition.Open { Windkessel: not null };
        static bool IsDrag(Linearization term) =>
            term is { Mass.IsZero: false, Term: { Patches: null, IsHoop: false, Role: not Role.Other } };
        return momentum.Equation.PatchesWhere(Brakes).Length > 0 || momentum.Terms.Any(IsDrag);
    }

    /// <summary>A wall that holds the spin does, through the vortex viscosity.</summary>
    private static bool ResistsRotation(Case setup)
    {
        static bool Holds(Condition condition) => condition is Condition.Prescribed or Condition.Following { Share: < 0.5 };
        return !setup.Material.NuR.IsZero && SpinEquations(setup).Any(spin => spin.PatchesWhere(Holds).Length > 0);
    }

    /// <summary>None if the spin is zero throughout.</summary>
    private static IEnumerable<Equation> SpinEquations(Case setup) => setup.Equations.Where(equation => equation.Field == setup.Flow.Spin);

    private static IEnumerable<Quantity> FieldsIn(IEnumerable<Term> terms) =>
        Formula.VariablesOf(terms.SelectMany(term => term.All)).OfType<FieldVariable>().Select(part => part.Quantity);

    private double Share(double part, double whole) => part > noise ? part / whole : 0;

    private bool IsOfFlow(Quantity quantity) =>
        quantity == fem.Flow.Velocity || quantity == fem.Flow.Spin || quantity == fem.Flow.Pressure || quantity == fem.Flow.Head;

    private double[] Drifts(Field velocity) => [.. Parts(velocity, loads).Zip(kept!, (now, first) => now - first)];

    /// <summary>The root mean square of the field that has these parts along the motions.</summary>
    private double Density(double[] parts) => Math.Sqrt(parts.Sum(part => part * part) / momentum.Operators.Volume);
}
