using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>
/// A steady scalar that nothing holds is fixed only up to a constant, and exists only if its sources balance.
/// This keeps the content of the first guess. A very long pseudo-step makes the matrix regular; what the mean would drift in
/// it becomes a uniform sink, which in the limit is the imbalance. Collective.
/// </summary>
internal sealed class MeanAnchor(Discretization fem, Transport equation, bool[] isHeld)
{
    /// <summary>The pseudo-step's rate, as a share of that of diffusion and convection across the domain.</summary>
    private const double Slowness = 1e-3;

    private readonly double[] sinks = new double[isHeld.Length];

    private Field? capacities;

    private Means Means => equation.Operators.Means;

    /// <summary>A piece is held where a boundary prescribes the field, or where a source or a flux reads it.</summary>
    public static MeanAnchor? IfNeeded(Discretization fem, Transport equation)
    {
        if (fem.Case.Time.Scheme != Scheme.Steady || !equation.Quantity.HasArbitraryZero || equation.Equation.IsInstant)
            return null;
        var space = equation.Operators.Space;
        IEnumerable<int> NodesOn(int[]? patches) =>
            patches is null ? Enumerable.Range(0, space.Owned) : space.OwnedNodesOn(equation.Domain.FacetsOf(patches));
        IEnumerable<int> held = equation.Boundary.Constraints.Fixed;
        foreach (var term in equation.Terms.Where(term => term.Term.Role == Role.Supply && !(term.Implicit.IsZero && term.IsLinear)))
            held = held.Concat(NodesOn(term.Term.Patches));
        bool[] isHeld = equation.Operators.Means.Holds(held);
        return isHeld.Contains(false) ? new(fem, equation, isHeld) : null;
    }

    /// <summary>The pseudo-step's factor of the mass matrix.</summary>
    public static double SlowRate(Discretization fem, Transport equation, in Step step)
    {
        double length = equation.Operators.Diameter;
        return Slowness * (equation.Diffusion / length + equation.Inertia * fem.Fluid.Operators.Size(step.Next.Velocity)) / length;
    }

    public void AddSinks(Field load) => Means.SubtractFromLoad(load, sinks);

    /// <summary>Runs a solve, and then takes the drift out of its result.</summary>
    public SolveReport Hold(in Step step, Func<SolveReport> solve)
    {
        var field = step.Next[equation.Quantity];
        capacities ??= CapacitiesAt(step.State);
        double[] meanBefore = Means.Of(field), contentBefore = Content(field);
        var report = solve();
        Arrays.Combine(sinks, 1, sinks, SlowRate(fem, equation, step) + equation.Inertia * step.Rate, Drifts(meanBefore, Means.Of(field)));
        Means.Subtract(field, Drifts(contentBefore, Content(field)));
        return report;
    }

    /// <summary>In the worst piece: how much more enters than leaves, and that as a share of what passes through.</summary>
    public (double Net, double Share) Imbalance()
    {
        var gross = equation.Supply.Blank();
        for (int i = 0; i < gross.Values.Length; i++)
            gross.Values[i] = Math.Abs(equation.Supply.Values[i]);
        double[] supplies = Means.OfLoad(gross);
        return sinks
            .Select((sink, piece) => (Net: sink * Means.Volumes[piece], Share: ShareOf(sink, supplies[piece])))
            .MaxBy(piece => piece.Share);
    }

    private Field CapacitiesAt(in State state)
    {
        var load = fem.NewField(equation.Quantity);
        new Load(Term.Source([equation.Equation.Inertia]), equation.Domain.Cells.Batches, keep: false).AddTo(load, state);
        return load;
    }

    /// <summary>Each piece's mean, weighted by the capacity.</summary>
    private double[] Content(Field field)
    {
        double[] contents = Means.OfProduct(capacities!, field);
        return [.. contents.Zip(Means.OfLoad(capacities!), (content, capacity) => capacity > 0 ? content / capacity : 0)];
    }

    private double[] Drifts(double[] before, double[] after) =>
        [.. isHeld.Select((held, piece) => held ? 0 : after[piece] - before[piece])];

    private static double ShareOf(double net, double gross) => gross > 0 ? 2 * Math.Abs(net) / (gross + Math.Abs(net)) : 0;
}
