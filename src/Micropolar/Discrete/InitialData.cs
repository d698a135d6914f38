using Micropolar.Algebra;
using Micropolar.Cases;
using Micropolar.Equations;
using Micropolar.Fem;
using Micropolar.Fem.Spaces;
using Micropolar.Formulas;
using Micropolar.Solvers;
using static Micropolar.Equations.Calculus;

namespace Micropolar.Discrete;

/// <summary>
/// Fills the first level: by interpolation, or by projections that keep the data's own values on constrained
/// boundaries. Collective.
/// </summary>
internal sealed class InitialData(Discretization fem, Stages stages, SolverContext context)
{
    /// <summary>Two digits beyond a step's, since the first step divides their error by its length.</summary>
    private double Tolerance => 1e-2 * context.Settings.Tolerance;

    private Case Case => fem.Case;

    private Means Means => fem.Fluid.Operators.Means;

    /// <summary>Fields that are <paramref name="given"/> at the nodes are taken as they are.</summary>
    public void Fill(Level level, IReadOnlyDictionary<Quantity, Field> given)
    {
        foreach (var (quantity, data) in Case.Initial)
            Interpolate(data, level[quantity]);
        if (Case.Initial.GetValueOrDefault(fem.Flow.Pressure) is { IsZero: false } pressure)
            SplitOffHead(pressure, level);
        fem.Divergence.RemoveMean(level.Pressure);
        foreach (var equation in stages.Balances.Select(balance => balance.Transport))
        {
            if (given.TryGetValue(equation.Quantity, out var field))
                level[equation.Quantity].CopyFrom(field);
            else if (!Case.Initial.ContainsKey(equation.Quantity) && equation.Quantity.HasArbitraryZero)
                Interpolate(new([DefaultValue(equation, level)], ""), level[equation.Quantity]);
            else if (Case.Start != StartMethod.Interpolation && Case.Time.Scheme != Scheme.Steady)
                Project(equation, level);
        }

        if (level.Head is { } head)
            Means.Subtract(head, [.. Means.Of(head).Select((mean, piece) => fem.Divergence.IsClosed[piece] ? mean : 0)]);
        Array.ForEach(stages.All, stage => stage.Start(level));
    }

    private static void Interpolate(Data data, Field field)
    {
        NodalData.Everywhere(field.Space, data).Set(0, field);
        field.UpdateGhosts();
    }

    /// <summary>A steady solve starts amid the prescribed values, so that its course does not depend on where their zero lies.</summary>
    private double DefaultValue(Transport equation, Level level)
    {
        var constraints = equation.Boundary.Constraints;
        if (Case.Time.Scheme != Scheme.Steady || !constraints.AnyFixed)
            return equation.Equation.DefaultValue;
        equation.Boundary.Impose(level);
        double[] values = Array.ConvertAll(constraints.Fixed, node => level[equation.Quantity].Values[node]);
        return fem.Ranks.Sum(values.Sum()) / fem.Ranks.Sum(values.Length);
    }

    /// <summary>The head takes the mean and the mean gradient of the given pressure.</summary>
    private void SplitOffHead(Data pressure, Level level)
    {
        var head = level.Head!;
        Interpolate(pressure, head);
        double[] offsets = Means.Of(head);
        Means.Subtract(head, offsets);
        var gradient = Integrate(Term.Source(fem.Geometry.GradOf(fem.Flow.Head.Value)), fem.Flow.Velocity, level);
        fem.Head.SetSlopes(head, fem.Head.PossibleSlopes(Means.OfLoad(gradient)));
        Means.Subtract(head, [.. offsets.Select(offset => -offset)]);
        var lowered = level.Pressure.Blank();
        fem.ToLowerDegree.Apply(head, lowered);
        level.Pressure.Combine(1, level.Pressure, -1, lowered);
        Wide size = new(fem.Fluid.Operators.Size(head));
        fem.CellValues[fem.Flow.HeadSize] = _ => size;
    }

    private Formula[] DataOf(Quantity quantity) => Case.Initial.GetValueOrDefault(quantity)?.Components ?? Zeros(quantity.Width);

    private void Project(Transport equation, Level level)
    {
        bool isStokes = equation.Quantity == fem.Flow.Velocity && IsElliptic(equation) && equation.ConstantDiffusion > 0;
        if (!isStokes || DataOf(fem.Flow.Pressure)[0].IsConstant)
        {
            Project(equation, level, isStokes);
            return;
        }

        Field velocity = level.Velocity.Blank(), pressure = level.Pressure.Blank();
        velocity.CopyFrom(level.Velocity);
        pressure.CopyFrom(level.Pressure);
        Project(equation, level, hasPressure: true);
        if (!IsSpoilt(equation, level.Velocity, velocity))
            return;
        level.Velocity.CopyFrom(velocity);
        level.Pressure.CopyFrom(pressure);
        Project(equation, level, hasPressure: false);
    }

    /// <summary>
    /// Stokes's projection turns the pressure's error into a flow that only viscosity holds back. In water that can outrun the
    /// data, and is no state of the true equations once its own inertia rules within a cell.
    /// </summary>
    private static bool IsSpoilt(Transport momentum, Field projected, Field interpolated)
    {
        const double NotableShare = 0.01;
        var operators = momentum.Operators;
        double error = operators.Distance(1, projected, 1, interpolated);
        return error > NotableShare * operators.Size(interpolated) && error * operators.Spacing > momentum.ConstantDiffusion;
    }

    private bool IsElliptic(Transport equation) => Case.Start == StartMethod.Projection && !equation.Equation.StartsInL2;

    /// <summary>
    /// a (Φ − φ, v) + b (∇(Φ − φ), ∇v) + c (div(Φ − φ), div v) = 0 with the equation's own constants, and for the velocity
    /// the pressure too.
    /// </summary>
    private void Project(Transport equation, Level level, bool hasPressure)
    {
        var quantity = equation.Quantity;
        var field = level[quantity];
        var data = DataOf(quantity);
        bool isElliptic = IsElliptic(equation);
        bool isFlow = quantity == fem.Flow.Velocity;
        var pressure = hasPressure ? DataOf(fem.Flow.Pressure)[0] : 0;
        if (data.Append(pressure).All(component => component.IsConstant))
            return;

        var (a, b, c) = isElliptic ? EllipticFactors(equation) : (1, 0, 0);
        var matrix = equation.Operators.NewMatrix(field.Width, equation.Boundary.Constraints, equation.Domain.SystemValues);
        matrix.Set(a, b);
        var geometry = fem.Geometry;
        var identity = geometry.Identity;
        if (c != 0)
        {
            var gradDiv = new Linearization(Term.Diffusion(c * Div(quantity.Values) * identity), quantity);
            new TermGroup(equation.Domain, [gradDiv], []).AddTo(matrix, field.Blank(), State.Of(level));
        }

        var isotropic = (c == 0 ? 0 : c * Div(data)) - (pressure.IsZero ? 0 : Head.Excess(pressure, fem.Flow));
        var normalStress = geometry.InPlane(Term.Diffusion(isotropic.IsZero ? [] : -isotropic * identity), quantity.Width);
        var left = new Term(Role.Other) { Value = -a * data, Flux = -b * Grad(data, fem.Dimension) };
        var load = Integrate(normalStress.Aggregate(left, (sum, term) => sum + term), quantity, level);
        double Allowed() => Tolerance * (a + b / Math.Pow(equation.Operators.Diameter, 2)) * fem.SizeOf(quantity, field);
        if (!isFlow)
        {
            using var solver = new TransportSolver("initial", matrix, context);
            solver.Solve(field, load, Allowed);
            return;
        }

        using var saddle = new SaddleSolver("initial", new(matrix, fem.Divergence), context);
        var outflow = isElliptic ? Integrate(Term.Source([-geometry.Div(data)]), fem.Flow.Pressure, level) : null;
        saddle.Solve(new(field, hasPressure ? level.Pressure : level.Pressure.Blank(), load, Outflow: outflow), Allowed);
    }

    /// <summary>Where the diffusion varies, any constant gives a projection of the same order.</summary>
    private static (double Mass, double Stiffness, double GradDiv) EllipticFactors(Transport equation)
    {
        var (mass, stiffness, gradDiv) = equation.ConstantDiffusion > 0
            ? (equation.ConstantDecay, equation.ConstantDiffusion, equation.ConstantGradDiv)
            : (0, 1, 0);
        bool isHeld = !equation.Operators.Means.Holds(equation.Boundary.Constraints.Fixed).Contains(false);
        bool isRegular = mass > 0 || isHeld;
        return (isRegular ? mass : stiffness / Math.Pow(equation.Operators.Diameter, 2), stiffness, gradDiv);
    }

    private Field Integrate(Term left, Quantity tested, Level level)
    {
        var load = fem.NewField(tested);
        new Load(left, fem.DomainOf(tested).Cells.Batches, keep: false).AddTo(load, State.Of(level));
        return load;
    }
}
