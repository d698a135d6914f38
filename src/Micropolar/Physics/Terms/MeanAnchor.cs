using Micropolar.Cases;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Fem.Spaces;

namespace Micropolar.Physics.Terms;

/// <summary>
/// A steady scalar that no boundary prescribes is fixed only up to a constant, and exists only if its sources balance.
/// This keeps the mean of the first guess. A very long pseudo-step makes the matrix regular; what the mean would drift in
/// it becomes a uniform sink, which in the limit is the imbalance. Collective.
/// </summary>
internal sealed class MeanAnchor : PenaltyTerm
{
    /// <summary>The pseudo-step's rate, as a share of that of diffusion and convection across the domain.</summary>
    private const double Slowness = 1e-3;

    private readonly Discretization fem;
    private readonly Transport equation;
    private readonly bool[] isHeld;
    private readonly double[] sinks;
    private double[] means = [];
    private double rate;

    private MeanAnchor(Discretization fem, Transport equation, bool[] isHeld) : base(fem.BilinearCells.Batches)
    {
        this.fem = fem;
        this.equation = equation;
        this.isHeld = isHeld;
        sinks = new double[isHeld.Length];
    }

    /// <summary>Null if the equation needs none.</summary>
    public static MeanAnchor? AddIfNeeded(Discretization fem, Transport equation)
    {
        bool[] isHeld = fem.Velocity.Means.Holds(equation.Boundary.Constraints.Fixed);
        if (fem.Case.Time.Scheme != Scheme.Steady || !isHeld.Contains(false))
            return null;
        var anchor = new MeanAnchor(fem, equation, isHeld);
        equation.Exchanges.Add(anchor);
        return anchor;
    }

    public override void AddTo(Transport equation, in Step step)
    {
        double length = fem.Velocity.Diameter;
        rate = Slowness * (equation.Diffusion / length + fem.Velocity.Size(step.Next.Velocity)) / length;
        means = fem.Velocity.Means.Of(step.Next[equation.Quantity]);
        base.AddTo(equation, step);
        fem.Velocity.Means.SubtractFromLoad(equation.Load, sinks);
    }

    /// <summary>After the solve.</summary>
    public void RemoveDrift(in Step step)
    {
        var field = step.Next[equation.Quantity];
        double[] drifts = fem.Velocity.Means.Of(field);
        for (int piece = 0; piece < drifts.Length; piece++)
            drifts[piece] = isHeld[piece] ? 0 : drifts[piece] - means[piece];
        fem.Velocity.Means.Subtract(field, drifts);
        Arrays.Combine(sinks, 1, sinks, rate + step.Rate, drifts);
    }

    /// <summary>In the worst piece: how much more enters than leaves, and that as a share of what passes through.</summary>
    public (double Net, double Share) Imbalance()
    {
        var gross = equation.Supply.Blank();
        for (int i = 0; i < gross.Values.Length; i++)
            gross.Values[i] = Math.Abs(equation.Supply.Values[i]);
        double[] supplies = fem.Velocity.Means.OfLoad(gross);
        return sinks
            .Select((sink, piece) => (Net: sink * fem.Velocity.Means.Volumes[piece], Share: ShareOf(sink, supplies[piece])))
            .MaxBy(piece => piece.Share);
    }

    protected override Field Weigh(Batch batch, in Step step, Samples weight)
    {
        weight.All.Fill(new(rate));
        return step.Next[equation.Quantity];
    }

    private static double ShareOf(double net, double gross) => gross > 0 ? 2 * Math.Abs(net) / (gross + Math.Abs(net)) : 0;
}
