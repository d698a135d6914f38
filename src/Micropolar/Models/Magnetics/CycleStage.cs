using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Discrete;
using Micropolar.Equations;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Models.Magnetics;

/// <summary>
/// The periodic solution of m_t = w × m − (m − m_eq)/T for the mean spin, and the means that follow from it. It turns between the
/// field at each phase and the magnetization at each node until they agree. The level is left with both at phase zero. Collective.
/// </summary>
internal sealed class CycleStage : Owner, IStage
{
    private const int MostRounds = 2000;

    /// <summary>The field is solved for this much more closely than m.</summary>
    private const double Margin = 100;

    /// <summary>The rate at which the flow changes m, as a share of the field's angular frequency.</summary>
    private const double NotableConvection = 0.1;

    private readonly Discretization fem;
    private readonly MagneticFields fields;
    private readonly Cycle cycle;
    private readonly Demagnetization demagnetization;
    private readonly PeriodicResponse response;
    private readonly NodalMeans constants;
    private readonly NodalFormulas equilibrium;
    private readonly (NodalFormulas Formula, Quantity Mean)[] works;
    private readonly NodalFormulas torque, meanLagWork, stiffness;
    private readonly CellFormulas carrying;

    /// <summary>At each phase.</summary>
    private readonly Field[] magnetizations, proposals, equilibria, potentials, slopes, lags;

    /// <summary>The T and θ of <see cref="PeriodicResponse"/>.</summary>
    private readonly Field relaxation;
    private readonly Field scalar;

    /// <summary>The largest that the magnetization has been.</summary>
    private double largest;

    public CycleStage(Discretization fem, Magnetism magnetism, Cycle cycle, SolverContext context)
    {
        this.fem = fem;
        this.cycle = cycle;
        fields = magnetism.Fields;
        demagnetization = Own(new Demagnetization(fem, magnetism, context));
        response = new(cycle.Phases.Length, cycle.Period);
        var medium = magnetism.Medium;
        var space = Fluid.Space;
        var m = fields.Magnetization;

        Field[] AtEachPhase(Quantity quantity) => Array.ConvertAll(cycle.Phases, _ => fem.NewField(quantity));
        magnetizations = AtEachPhase(m);
        proposals = AtEachPhase(m);
        equilibria = AtEachPhase(m);
        slopes = AtEachPhase(m);
        potentials = AtEachPhase(fields.Potential);
        lags = Array.ConvertAll(cycle.Phases, phase => fem.Auxiliary(phase.Lag));
        relaxation = new(space, 2);
        scalar = new(space, 1);

        // The demagnetizing field takes back between none and χ times any change in m, so half of that makes the turns contract.
        constants = new([medium.RelaxationTime, fields.HasPotential ? medium.Susceptibility / 2 : 0], Fluid);
        equilibrium = new(medium.Equilibrium, space);
        works = [
            (new([medium.Strength * medium.Work], space), fem.Flow.ForcePotential),
            .. medium.Varying.Zip(cycle.Works, (property, mean) => (new NodalFormulas([medium.WorkPer(property)], space), mean)),
        ];
        NodalFormulas MeanOf(Func<Cycle.Phase, Formula[]> formulas) => new(medium.Strength * cycle.Mean(formulas), space);
        meanLagWork = MeanOf(phase => [0.5 * Dot(phase.Lag.Values, phase.Field.Values)]);
        stiffness = MeanOf(phase => [Norm(medium.EquilibriumIn(phase.Field) + phase.Lag.Values) * Norm(phase.Field.Values)]);
        torque = MeanOf(phase => Cross(phase.Lag.Values, phase.Field.Values));
        carrying = new([Square(fem.Geometry.Along(fem.Flow.Velocity.Values, m.Values)), Square(m.Values)], keep: false);
    }

    public ISolver Solver => demagnetization.Solver;

    private Operators Fluid => fem.Fluid.Operators;

    public void Start(Level level) => Update(level, reduction: 0);

    public SolveReport Solve(in Step step) => Update(step.Next, step.Reduction);

    public string? Doubt(Level level)
    {
        Span<double> squares = [0, 0];
        carrying.Integrate(fem.Fluid.Cells.Batches, State.Of(level), squares);
        fem.Ranks.Sum(squares);
        double share = Math.Sqrt(squares[0] / squares[1]) * cycle.Period / (2 * Math.PI);
        return !(share > NotableConvection) ? null
            : $"{cycle.Origin}: the flow changes the magnetization {share:G2} times as fast as the field does, "
                + "which a mean over a cycle leaves out. Run in time, without the period";
    }

    private SolveReport Update(Level level, double reduction)
    {
        demagnetization.FillProperties(level);
        constants.Fill(State.Of(level), relaxation);
        double allowed = Margin * demagnetization.Tolerance;
        double first = 0;
        int iterations = 0;
        for (int round = 0; ; round++)
        {
            iterations += FillPhases(level);
            response.Solve(equilibria, magnetizations, level[fem.Flow.Spin], relaxation, proposals, lags);
            double change = Change();
            if (round == 0)
                first = change;

            // A change within the tolerance is not made, so that the same spin gives the very same torque.
            if (change <= Math.Max(allowed, reduction * first))
                break;
            if (round == MostRounds || !double.IsFinite(change))
                throw new SolveException("the magnetization over a cycle does not settle");
            foreach (var (field, proposal) in magnetizations.Zip(proposals))
                field.CopyFrom(proposal);
        }

        FillMeans(level);
        return new(iterations, first / allowed);
    }

    /// <summary>Of the magnetization, as a share of its size.</summary>
    private double Change()
    {
        // Once the field is switched off, m would never settle beside its own size.
        const double ShareOfLargest = 1e-6;
        double change = magnetizations.Zip(proposals, (old, proposal) => Fluid.Distance(1, old, 1, proposal)).Max();
        double size = proposals.Max(Fluid.Size);
        largest = Math.Max(largest, size);
        return change == 0 ? 0 : change / Math.Max(size, ShareOfLargest * largest);
    }

    /// <summary>The field and the equilibrium at each phase, and the means of the work.</summary>
    private int FillPhases(Level level)
    {
        bool isSteady = fem.Case.Time.Scheme == Scheme.Steady;
        double time = level.Time;
        int iterations = 0;
        Array.ForEach(works, work => level[work.Mean].Clear());
        try
        {
            for (int n = cycle.Phases.Length - 1; n >= 0; n--)
            {
                (level.Time, var outlook) = isSteady ? (cycle.TimeOf(n, time), default) : cycle.Around(n, time);
                iterations += FillPhase(level, n, outlook);
            }
        }
        finally
        {
            level.Time = time;
        }

        return iterations;
    }

    private int FillPhase(Level level, int n, Outlook outlook)
    {
        level[fields.Magnetization].CopyFrom(magnetizations[n]);
        level[fields.Potential].CopyFrom(potentials[n]);
        level[fields.Demagnetizing].CopyFrom(slopes[n]);
        int iterations = demagnetization.FillField(level, outlook);
        potentials[n].CopyFrom(level[fields.Potential]);
        slopes[n].CopyFrom(level[fields.Demagnetizing]);
        level[cycle.Phases[n].Field].CopyFrom(level[fields.Field]);
        equilibrium.Fill(level, equilibria[n]);
        foreach (var (formula, mean) in works)
        {
            formula.Fill(level, scalar);
            level[mean].Combine(1, level[mean], 1.0 / cycle.Phases.Length, scalar);
        }

        return iterations;
    }

    private void FillMeans(Level level)
    {
        torque.Fill(level, level[cycle.Torque]);

        var potential = level[fem.Flow.ForcePotential];
        meanLagWork.Fill(level, scalar);
        potential.Combine(1, potential, 1, scalar);

        var answer = fem.Auxiliary(cycle.Stiffness);
        stiffness.Fill(level, answer);
        for (int node = 0; node < Fluid.Space.Local; node++)
            answer.Values[node] *= relaxation[node][0];
    }
}
