using Micropolar.Algebra;
using Micropolar.Fem;
using Micropolar.Petsc;
using Micropolar.Solvers;

namespace Micropolar.Discrete;

/// <param name="Change">The length of Newton's correction, with each field as a share of its size.</param>
/// <param name="Contraction">The next correction over this one. It measures how nonlinear the step was.</param>
/// <param name="Iterations">Of the Krylov solver.</param>
internal readonly record struct NewtonReport(double Change, double Contraction, int Iterations);

/// <summary>
/// Damped steps of Newton's method on <see cref="JointEquations"/>. Products with the Jacobian are differences of the residual, so
/// they miss nothing that the equations do. Collective.
/// </summary>
internal sealed class JointNewton : Owner
{
    /// <summary>Up to this contraction the whole correction is taken. Beyond it, a share that would have given it (Deuflhard).</summary>
    private const double SafeContraction = 0.5;

    /// <summary>Of a correction, and the length of the difference that stands for a derivative.</summary>
    private const double Accuracy = 0.02, Nudge = 1e-6;

    /// <summary>A factorization serves again after a step that changed less than this, and took no more iterations than this.</summary>
    private const double SmallChange = 0.05, FewIterations = 6;

    /// <summary>No field counts as smaller than this share of its natural size, so that noise is not judged against itself.</summary>
    private const double LeastShare = 1e-3, LeastSpread = 1e-6;

    private readonly Discretization fem;
    private readonly JointEquations equations;
    private readonly JointJacobian jacobian;
    private readonly JointSolver solver;
    private readonly Clock clock;
    private readonly Level start;
    private readonly double[] residual, change, rest, units;
    private bool keepsFactorization;

    public JointNewton(Discretization fem, JointEquations equations, SolverContext context)
    {
        this.fem = fem;
        this.equations = equations;
        clock = context.Clock;
        jacobian = new(fem, equations);
        solver = Own(new JointSolver(jacobian.Matrix, context));
        start = new(fem);
        residual = new double[jacobian.Matrix.Size];
        change = new double[residual.Length];
        rest = new double[residual.Length];
        units = new double[residual.Length];
    }

    /// <summary>Moves the step's new level. If it throws, the level is as it was.</summary>
    public NewtonReport Advance(Step step)
    {
        using var timing = clock.Measure(Phase.Assembly);
        start.CopyFrom(step.Next);
        try
        {
            return Correct(step, FindChange(step));
        }
        catch (SolveException)
        {
            keepsFactorization = false;
            step.Next.CopyFrom(start);
            throw;
        }
    }

    /// <summary>The equations have changed.</summary>
    public void DropFactorization() => keepsFactorization = false;

    private int FindChange(Step step)
    {
        equations.FillResidual(step, residual);
        start.CopyFrom(step.Next);
        if (!keepsFactorization)
        {
            jacobian.Assemble(step.State);
            solver.Factorize();
        }

        solver.Invert(residual, change);
        ChooseUnits();
        var (outcome, iterations) = solver.Refine(change, (x, y) => Multiply(step, x, y), units, Accuracy);
        step.Next.CopyFrom(start);
        if (outcome == KspOutcome.Converged)
            return iterations;
        if (!keepsFactorization)
            throw new SolveException("the solver of Newton's method did not converge");
        keepsFactorization = false;
        return iterations + FindChange(step);
    }

    private NewtonReport Correct(Step step, int iterations)
    {
        equations.Add(step.Next, -1, change);
        equations.FillResidual(step, rest);
        solver.Invert(rest, rest);
        double length = LengthOf(change);
        double contraction = length == 0 ? 0 : LengthOf(rest) / length;
        if (!double.IsFinite(contraction))
            throw new SolveException("Newton's method gave values that are not finite");
        if (contraction > SafeContraction)
        {
            step.Next.CopyFrom(start);
            equations.Add(step.Next, -SafeContraction / contraction, change);
        }
        else
        {
            equations.Add(step.Next, -1, rest);
        }

        keepsFactorization = length < SmallChange && iterations <= FewIterations && contraction <= SafeContraction;
        return new(length, contraction, iterations);
    }

    /// <summary>The direction has a length of at most one.</summary>
    private void Multiply(Step step, ReadOnlySpan<double> direction, Span<double> product)
    {
        step.Next.CopyFrom(start);
        equations.Add(step.Next, Nudge, direction);
        try
        {
            equations.FillResidual(step, product);
        }
        catch (SolveException)
        {
            // A coefficient has left its range. An exception would leave PETSc's solver unusable, while this is a breakdown.
            product.Fill(double.NaN);
        }

        Arrays.Combine(product, 1, product, -1, residual);
        Arrays.Combine(product, 1 / Nudge, product, 0, residual);
    }

    /// <summary>So that a vector's norm is the root mean square of each field, as a share of the field's size or of its change.</summary>
    private void ChooseUnits()
    {
        var changes = equations.Split(change);
        double length = fem.Fluid.Operators.Diameter;
        double viscousSpeed = equations.Members[0].Diffusion / length;
        double speed = 0;
        foreach (var (f, quantity) in equations.Fields.Index())
        {
            var operators = fem.OperatorsOf(quantity);
            double least = quantity == fem.Flow.Velocity ? LeastShare * viscousSpeed
                : quantity == fem.Flow.Pressure ? speed * (speed + viscousSpeed)
                : quantity == fem.Flow.Spin ? LeastShare * speed / length
                : LeastSpread * operators.Size(start[quantity]);
            double size = Math.Max(least, Math.Max(fem.SizeOf(quantity, start[quantity]), operators.Size(changes[f])));
            if (quantity == fem.Flow.Velocity)
                speed = size;
            units.AsSpan(jacobian.Matrix.RangeOf(f)).Fill((size > 0 ? size : 1) * Math.Sqrt(operators.Space.GlobalCount));
        }
    }

    /// <summary>The pressure does not feed back, so its change says nothing.</summary>
    private double LengthOf(double[] vector)
    {
        int firstPressure = jacobian.Matrix.RangeOf(equations.Members.Length).Start.Value;
        double sum = 0;
        for (int i = 0; i < firstPressure; i++)
            sum += vector[i] / units[i] * (vector[i] / units[i]);
        return Math.Sqrt(fem.Ranks.Sum(sum));
    }
}
