using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Assembly;
using Micropolar.Formulas;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <summary>
/// Scalars whose sources read each other, solved together by Newton's method. One after another, they would hardly move
/// along the equilibrium of a fast reaction, and would not keep what it conserves. Collective.
/// </summary>
internal sealed class Reactions : IStage
{
    /// <summary>Far from a fast equilibrium, each step only halves the error.</summary>
    private const int MostSteps = 60, MostHalvings = 8;

    /// <summary>The share of the residual that a linear solve leaves, and the least residual that it aims at, in targets.</summary>
    private const double InnerReduction = 1e-6, TargetMargin = 0.3;

    /// <summary>An equation that has no size yet is judged against this share of its residual.</summary>
    private const double LeastTarget = 1e-12;

    private readonly Discretization fem;
    private readonly CarriedEquation[] members;
    private readonly BlockMatrix jacobian;
    private readonly BlockSolver solver;
    private readonly List<(int Row, int Column, CellForm Form, Batch[] Batches)> crossings = [];
    private readonly double[] weights, right, change;
    private double? mostRoundoff;

    public Reactions(Discretization fem, CarriedEquation[] members, SolverContext context)
    {
        this.fem = fem;
        this.members = members;
        jacobian = new(fem.Fluid.Operators, members.Length);
        solver = new("reactions", jacobian, context);
        weights = new double[jacobian.Size];
        right = new double[jacobian.Size];
        change = new double[jacobian.Size];
        foreach (var (row, member) in members.Index())
        {
            foreach (var (column, other) in members.Index().Where(other => other.Index != row))
                FindCrossings(row, member.Transport, column, other.Transport.Quantity);
        }
    }

    public ISolver Solver => solver;

    /// <summary>The equations that lie on a circle of sources, each of which reads the next one's field.</summary>
    public static CarriedEquation[] Among(Discretization fem, IEnumerable<CarriedEquation> equations)
    {
        var scalars = equations
            .Where(equation => equation.Transport is { Quantity.HasArbitraryZero: true, Anchor: null })
            .Where(equation => equation.Transport.Domain == fem.Fluid)
            .ToList();
        var reads = scalars.ToDictionary(one => one, one => scalars.FindAll(other => other != one && SourcesRead(one, other)));
        return [.. scalars.Where(first =>
        {
            List<CarriedEquation> reached = [.. reads[first]];
            for (int i = 0; i < reached.Count; i++)
                reached.AddRange([.. reads[reached[i]].Except(reached)]);
            return reached.Contains(first);
        })];
    }

    public SolveReport Solve(in Step step)
    {
        var current = step;
        var assemblies = Array.ConvertAll(members, member => member.Transport.Begin(current));
        var residuals = Linearize(assemblies, step);
        var report = new SolveReport(0, Excess(residuals));
        if (fem.Case.Time.Scheme == Scheme.Steady)
            RefuseRunaway(residuals);
        for (int steps = 0; Excess(residuals) > 1; steps++)
        {
            if (steps == MostSteps)
                throw new SolveException("Newton's method on the reactions did not converge");
            report = report with { Iterations = report.Iterations + FindChange(residuals, step) };
            double before = Excess(residuals);
            residuals = Move(assemblies, step);
            if (Excess(residuals) > 0.5 * before && residuals.All(residual => residual.Excess <= 1 || residual.IsNearRoundoff))
                return steps == 0 ? report with { Excess = 1 } : report;
        }

        return report;
    }

    public void BlameFormulas(in Step step)
    {
        foreach (var member in members)
            member.Transport.BlameFormulas(step);
    }

    public void Dispose() => solver.Dispose();

    private static double Excess(Residual[] residuals) => residuals.Max(residual => residual.Excess);

    private static bool SourcesRead(CarriedEquation reader, CarriedEquation other) => Formula
        .VariablesOf(reader.Transport.Equation.Terms.Where(term => term.Role == Role.Supply).SelectMany(term => term.All))
        .Any(variable => variable is FieldVariable { When: When.Latest } part && part.Quantity == other.Transport.Quantity);

    /// <summary>Fields that only grow end so large that their sources are lost in rounding, and would then pass for converged.</summary>
    private void RefuseRunaway(Residual[] residuals)
    {
        const double NotableShare = 1e-3, NotableGrowth = 1e3;
        double roundoff = residuals.Sum(residual => residual.Roundoff);
        mostRoundoff ??= Math.Max(NotableShare * residuals.Sum(residual => residual.Norm), NotableGrowth * roundoff);
        if (mostRoundoff > 0 && roundoff > mostRoundoff)
            throw new SolveException("the reacting species grow without bound, since their sources do not balance");
    }

    private void FindCrossings(int row, Transport equation, int column, Quantity other)
    {
        foreach (var alike in equation.Terms.Select(term => term.Term).GroupBy(term => term.Patches))
        {
            var form = alike.Aggregate(ScalarForm.Zero, (sum, term) => sum + ScalarForm.Derivative(term, other));
            if (form.All.Length > 0)
                crossings.Add((row, column, new(form), fem.Fluid.BatchesOf(alike.Key)));
        }
    }

    /// <summary>Fills the blocks on the diagonal, and each equation's reaction.</summary>
    private Residual[] Linearize(Action[] assemblies, in Step step)
    {
        var residuals = new Residual[members.Length];
        foreach (var (m, member) in members.Index())
        {
            assemblies[m]();
            member.Transport.Matrix.Assemble().CopyTo(jacobian[m, m], 0);
            residuals[m] = member.Inspect(step);
        }

        return residuals;
    }

    private int FindChange(Residual[] residuals, in Step step)
    {
        CompleteJacobian(step);
        double[] targets = Array.ConvertAll(residuals, residual => Math.Max(residual.Target, LeastTarget * residual.Norm));
        double leastTarget = targets.Where(target => target > 0).Min();
        foreach (var (m, member) in members.Index())
        {
            for (int node = 0, row = m; row < right.Length; node++, row += members.Length)
            {
                weights[row] = member.Scaling.ByUnknown[node] / Math.Max(targets[m], leastTarget);
                right[row] = weights[row] * member.Reaction.Values[node];
            }
        }

        double norm = Math.Sqrt(fem.Ranks.Sum(Arrays.Dot(right, right)));
        return solver.Solve(weights, right, change, Math.Max(TargetMargin, InnerReduction * norm));
    }

    /// <summary>A closed reactor has a steady state for each total. A very long pseudo-step picks the one of the first guess.</summary>
    private void CompleteJacobian(in Step step)
    {
        var current = step;
        double anchoring = fem.Case.Time.Scheme != Scheme.Steady ? 0
            : members.Min(member => MeanAnchor.SlowRate(fem, member.Transport, current) / member.Transport.Inertia);
        foreach (var (m, member) in members.Index())
            Arrays.Combine(jacobian[m, m], 1, jacobian[m, m], anchoring * member.Transport.Inertia, fem.Fluid.Operators.Mass);

        crossings.ForEach(crossing => Array.Clear(jacobian[crossing.Row, crossing.Column]));
        foreach (var (row, column, form, batches) in crossings)
            form.AddTo(jacobian[row, column], fem.Fluid.Operators.Forms, batches, step.State);
    }

    /// <summary>
    /// A good step along a curved equilibrium can raise the residual, so only one that takes a formula out of
    /// its range is halved.
    /// </summary>
    private Residual[] Move(Action[] assemblies, in Step step)
    {
        double share = 1;
        AddChange(-share, step.Next);
        for (int halvings = 0; ; halvings++)
        {
            try
            {
                return Linearize(assemblies, step);
            }
            catch (SolveException) when (halvings < MostHalvings)
            {
                share /= 2;
                AddChange(share, step.Next);
            }
        }
    }

    private void AddChange(double factor, Level level)
    {
        foreach (var (m, member) in members.Index())
        {
            var field = level[member.Transport.Quantity];
            field.Combine(1, field, factor, jacobian.Part(change, m));
        }
    }
}
