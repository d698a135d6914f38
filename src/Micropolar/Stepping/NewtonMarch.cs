using Micropolar.Algebra;
using Micropolar.Discrete;
using Micropolar.Solvers;

namespace Micropolar.Stepping;

internal enum MarchOutcome { Going, Arrived, Lost }

/// <summary>
/// Marches to a steady state in a pseudo-time, with one step of Newton's method for each implicit step. The steps are as long as the
/// linearization holds, so near the solution they grow without bound, and plain Newton's method is left. A fast flow would be unstable
/// on the way, so it starts thickened, and is thinned whenever it has nearly settled. Collective.
/// </summary>
internal sealed class NewtonMarch : Owner
{
    private const int MostSteps = 120, MostFailures = 8;

    /// <summary>The contraction that the pseudo-steps aim at.</summary>
    private const double Aim = 0.5;

    /// <summary>Bounds on the factor by which one step changes the rate.</summary>
    private const double LeastFactor = 0.1, MostFactor = 4;

    /// <summary>A rate below this share of the flow's own restrains nothing.</summary>
    private const double Slight = 0.02;

    /// <summary>The share of the tolerance that may be left, and the change below which a lack of progress is rounding.</summary>
    private const double Margin = 1e-2, NearRounding = 1e-7;

    /// <summary>The Péclet number up to which a flow needs no thickening.</summary>
    private const double MildPeclet = 100;

    /// <summary>The flow has nearly settled after a step with less than this change and this contraction.</summary>
    private const double SettledChange = 0.5, SettledContraction = 0.25;

    /// <summary>What a thinning leaves: at first, and at most. It moves a share of the way there whenever one step is too few.</summary>
    private const double BoldThinning = 0.6, WaryThinning = 0.85, Wariness = 0.4;

    private readonly Discretization fem;
    private readonly JointEquations equations;
    private readonly Timeline timeline;
    private readonly Transport momentum;
    private readonly JointNewton newton;
    private double rate, thinning = BoldThinning;
    private bool isJustThinned;
    private int steps, failures;

    /// <summary>Its first rate comes from the flow as it stands, and is slight if that <paramref name="isNear"/> the solution.</summary>
    public NewtonMarch(Discretization fem, JointEquations equations, Timeline timeline, SolverContext context, bool isNear)
    {
        this.fem = fem;
        this.equations = equations;
        this.timeline = timeline;
        momentum = equations.Members[0];
        newton = Own(new JointNewton(fem, equations, context));

        // The root, since a flow that a force drives also slows down as it thickens.
        equations.Thickening = isNear ? 1 : Math.Max(1, Math.Sqrt(Peclet() / MildPeclet));
        rate = (isNear ? Slight : 1) * FlowRate() / equations.Thickening;
    }

    /// <summary>Of the last step.</summary>
    public NewtonReport Report { get; private set; }

    public MarchOutcome Advance(double tolerance)
    {
        if (++steps > MostSteps || failures > MostFailures)
            return MarchOutcome.Lost;
        double factor;
        try
        {
            Report = newton.Advance(timeline.BeginRound(rate, tolerance));
            factor = Math.Clamp(Report.Contraction / Aim, LeastFactor, MostFactor);
            if (equations.Thickening > 1)
                ThinIfSettled();
            else if (HasArrived(tolerance))
                return MarchOutcome.Arrived;
        }
        catch (SolveException)
        {
            // Near the solution, rounding can keep the Krylov solver from its aim.
            if (equations.Thickening == 1 && Report.Change is > 0 and < NearRounding)
                return MarchOutcome.Arrived;
            failures++;
            factor = MostFactor;
        }

        rate *= factor;
        if (factor > 1)
            rate = Math.Max(rate, Slight * FlowRate());
        return MarchOutcome.Going;
    }

    private void ThinIfSettled()
    {
        bool isSettled = Report is { Change: < SettledChange, Contraction: < SettledContraction };
        if (isJustThinned && !isSettled)
            thinning += Wariness * (WaryThinning - thinning);
        isJustThinned = isSettled;
        if (!isSettled)
            return;
        equations.Thickening = Math.Max(1, thinning * equations.Thickening);
        newton.DropFactorization();
    }

    /// <summary>The largest of the flow and the scalars. The spin is held by its decay.</summary>
    private double Peclet()
    {
        var fluid = fem.Fluid.Operators;
        var carried = equations.Members.Where(member => member.Quantity != fem.Flow.Spin);
        return fluid.Size(timeline.Current.Velocity) * fluid.Diameter * carried.Max(member => member.Inertia / member.Diffusion);
    }

    private bool HasArrived(double tolerance) =>
        Report.Change <= Margin * tolerance || (Report.Change < NearRounding && Report.Contraction > Aim);

    /// <summary>Of convection and diffusion across the domain.</summary>
    private double FlowRate()
    {
        double length = fem.Fluid.Operators.Diameter;
        return (fem.Fluid.Operators.Size(timeline.Current.Velocity) + momentum.Diffusion / length) / length;
    }
}
